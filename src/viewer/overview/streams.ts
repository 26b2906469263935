import { byteSize } from '../../base/words.js';
import type { Endpoint } from '../../model/endpoint.js';
import type { ConversationRow } from '../../query/statistics/index.js';
import { addressText, counted, grouped, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { actionRow, card, hint, table } from './card.js';

/** A narrow card drops the addresses, and keeps the ports. */
function route(client: Endpoint, server: Endpoint): HTMLElement {
  const host = (end: Endpoint): HTMLElement => el('span', 'host', addressText(end).replace(/:\d+$/, ''));
  return el('span', '', host(client), `:${client.port} → `, host(server), `:${server.port}`);
}

function streamRow(viewer: Viewer, row: ConversationRow): HTMLElement {
  const { stream, client, server, label, protocol, tls, errors, warnings } = row;
  const ends = line(client && server ? `${addressText(client)} → ${addressText(server)}` : (label ?? ''));
  const follow = (): void => {
    if (viewer.capture.stream(stream).length > 0) {
      viewer.showsSequence.set(true);
      void viewer.narrow(`tcp.stream == ${stream}`);
    } else viewer.tell(`No message of stream ${stream} is in this file.`);
  };
  const kind = protocol ? `${protocol}${tls ? '/TLS' : ''}` : tls === 'encrypted' ? 'TLS' : 'unknown';
  return actionRow(
    `${ends}: list this stream and draw its sequence`,
    follow,
    el('td', 'badge', errors + warnings > 0 && severityIcon(errors > 0 ? 'error' : 'warning')),
    el('td', 'figure', `${stream}`),
    el('td', protocol ? '' : 'aside', kind),
    el('td', 'rest aside', client && server ? route(client, server) : ends),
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
    'messages, bytes',
    rows.length > 0 ? table(lines) : hint('No streams.'),
    rest.streams > 0 && hint(`And ${counted(rest.streams, 'stream')} with ${counted(rest.messages, 'message')}.`),
  );
}
