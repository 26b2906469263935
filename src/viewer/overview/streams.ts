import { byteSize } from '../../base/words.js';
import type { Endpoint } from '../../model/endpoint.js';
import type { ConversationRow } from '../../query/statistics/index.js';
import { SEQUENCE } from '../side/sequence-diagram.js';
import { addressText, counted, grouped, line, streamFacts } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { actionRow, table } from '../widgets/table.js';
import { card, hint } from './card.js';

/** A narrow card drops the addresses, and keeps the ports. */
function route(client: Endpoint, server: Endpoint): HTMLElement {
  const host = (end: Endpoint): HTMLElement => el('span', 'host', addressText(end).replace(/:\d+$/, ''));
  return el('span', '', host(client), `:${client.port} → `, host(server), `:${server.port}`);
}

function streamRow(viewer: Viewer, row: ConversationRow): HTMLElement {
  const { stream, client, server, label, protocol, layers, errors, warnings, closed_by: closer, close } = row;
  const record = viewer.capture.streamRecord(stream);
  const ends = line(client && server ? `${addressText(client)} → ${addressText(server)}` : (label ?? ''));
  const follow = (): void => {
    viewer.side.set(viewer.side.value ?? SEQUENCE.title);
    void viewer.narrow(`tcp.stream == ${stream}`);
  };
  const kind = [protocol ?? 'unknown', ...layers.toReversed()].join('/');
  return actionRow(
    `${[ends, ...(record ? streamFacts(record) : [])].join(', ')}. List this stream`,
    follow,
    el('td', 'badge', errors + warnings > 0 && severityIcon(errors > 0 ? 'error' : 'warning')),
    el('td', 'figure', `${stream}`),
    el(
      'td',
      'rest',
      el('span', protocol ? '' : 'aside', kind),
      el('span', 'aside', client && server ? route(client, server) : ends),
    ),
    el('td', close === 'rst' || closer === 'server' ? '' : 'aside', close && `${closer} ${close.toUpperCase()}`),
    el('td', 'figure', grouped(row.messages)),
    el('td', 'figure', byteSize(row.client_bytes + row.server_bytes)),
  );
}

export function streamsCard(viewer: Viewer): HTMLElement {
  const { rows, left_out: rest } = viewer.capture.report.statistics.conv;
  const lines = rows.map((row) => streamRow(viewer, row));
  viewer.chosen.follow((chosen) => {
    for (const [index, { stream }] of rows.entries())
      lines[index].classList.toggle('current', stream === chosen?.stream);
  });
  return card(
    'streams',
    'Streams',
    'closed by, messages, bytes',
    rows.length > 0 ? table(lines) : hint('No streams.'),
    rest.streams > 0 && hint(`And ${counted(rest.streams, 'stream')} with ${counted(rest.messages, 'message')}.`),
  );
}
