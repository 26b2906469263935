import { duration, unixTime } from '../../base/words.js';
import { foldDetails } from '../../output/text/changes.js';
import { describeCarriers } from '../../output/text/stream-words.js';
import type { Change } from '../../query/compare/diff.js';
import { type Finding, isRow, type LoneFinding, type Row } from '../data/entry.js';
import { fieldAtFault } from '../data/fields.js';
import { addressText, counted, describeTiming, grouped, line, streamFacts, wireDelay } from '../text.js';
import type { Opened, Viewer } from '../viewer.js';
import { button, type Child, el, fill, titled } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { roving } from '../widgets/roving.js';

const LINKED_RESPONSES = 4;

function clockTime({ time }: Row): string {
  const date = time && unixTime(time.seconds * 1000);
  return time && date ? `${date.slice(0, -4).replace('T', ' ')}${`${time.nanoseconds}`.padStart(9, '0')} UTC` : '';
}

function pairLinks(viewer: Viewer, row: Row): Child[] {
  const link = (number: number, label: string, latencyMs: number | null): HTMLElement => {
    const latency = latencyMs !== null && el('small', '', duration(latencyMs));
    return button('pill pair', `Go to message ${number}`, () => viewer.jumpToNumber(number), label, latency);
  };
  if (row.responseTo !== null) return [link(row.responseTo, `← Request #${row.responseTo}`, row.latencyMs)];
  const responses = viewer.capture.responsesTo(row);
  const all = (): void => void viewer.narrow(`msg.number == ${row.number} || msg.response_to == ${row.number}`);
  return [
    ...responses
      .slice(0, LINKED_RESPONSES)
      .map(({ number, latencyMs }, index) => link(number, `${index ? '' : '→ Response '}#${number}`, latencyMs)),
    responses.length > LINKED_RESPONSES &&
      button('pill pair', 'List the request and its responses', all, `all ${grouped(responses.length)}`),
    row.role === 'request' &&
      responses.length === 0 &&
      el('span', 'aside', viewer.capture.isPartial ? 'no response in this file' : 'no response'),
  ];
}

function rowFacts(viewer: Viewer, row: Row): string[] {
  const record = viewer.capture.streamRecord(row.stream);
  const carriers = record ? describeCarriers(record.layers, record.original_client, record.target) : [];
  const ends = row.source ? `${addressText(row.source)} → ${addressText(row.destination)}` : `from the ${row.from}`;
  const packet = row.packet === null ? '' : `packet ${row.packet}`;
  return [[row.protocol, row.role, ...carriers].join(' '), `stream ${row.stream}`, ends, packet, clockTime(row)];
}

function loneTitle(viewer: Viewer, { stream }: LoneFinding): Child[] {
  if (stream === null) return [el('h2', '', 'On the capture')];
  const list = (): void => void viewer.narrow(`tcp.stream == ${stream}`);
  return [
    el('h2', '', `On stream ${stream}`),
    button('pill pair', 'List its messages and findings', list, 'List the stream'),
  ];
}

function loneFacts(viewer: Viewer, { stream }: LoneFinding): string[] {
  const record = viewer.capture.streamRecord(stream);
  if (!record) return [];
  const { protocol, client, server, label, client_bytes, server_bytes } = record;
  const sent = `the client sent ${counted(client_bytes, 'byte')}, the server ${grouped(server_bytes)}`;
  return [protocol ?? 'not decoded', client ? `${client} → ${server}` : (label ?? ''), sent, ...streamFacts(record)];
}

function banner(className: string, image: Element, ...content: readonly Child[]): HTMLElement {
  return el('div', `finding ${className}`, image, el('span', '', ...content));
}

function findingBanner(viewer: Viewer, { body }: Opened, finding: Finding): HTMLElement {
  const { kind, text, advice, cause } = finding;
  const field = body && fieldAtFault(body, finding);
  return banner(
    kind.severity,
    severityIcon(kind.severity),
    el('b', '', kind.severity),
    ` ${text} `,
    titled(el('code', '', kind.code), kind.about),
    field && button('link', 'Choose the field at fault', () => viewer.chooseField(field), line(field.name)),
    advice && el('p', 'advice', el('b', '', 'advice'), ` ${advice} `, cause && el('code', '', cause)),
  );
}

function changeBanner(change: Change): HTMLElement {
  const isChanged = change.kind === 'changed';
  const details = isChanged ? foldDetails({ changes: [change], varies: false }) : [];
  const text = isChanged ? ` from the baseline's #${change.baseline_message}` : ': the baseline has no such exchange';
  return banner(
    'changed',
    icon('swap'),
    el('b', '', change.kind),
    text,
    ...details.map((each) => el('p', '', el('code', '', each))),
  );
}

/** What is worth saying of a message beside its findings. */
function remarks(row: Row, change: Change | undefined): Child[] {
  const cut =
    `This message (${counted(row.length, 'byte')}) is too large to hold whole. Long values have only their ` +
    'beginning here, and filters on this page see no more. Only the capture has all of it.';
  const timing = describeTiming(row);
  return [
    change && changeBanner(change),
    timing && banner(`timing ${wireDelay(row) && 'note'}`, icon('clock'), timing),
    row.isCut && banner('cut', severityIcon('note'), cut),
  ];
}

/** Above the tree and the bytes: which entry this is, its request or responses, and its findings. */
export function messageHead(viewer: Viewer): HTMLElement {
  const head = roving(el('div', 'message-head'));
  const draw = (): void => {
    const opened = viewer.opened.value;
    if (!opened) return;
    const { entry, finding: sought } = opened;
    const isHidden = !viewer.shown.value.includes(entry);
    const facts = (isRow(entry) ? rowFacts(viewer, entry) : loneFacts(viewer, entry)).filter(Boolean).join('  ·  ');
    const summary = el(
      'div',
      `summary ${isRow(entry) ? `from-${entry.from}` : ''}`,
      ...(isRow(entry)
        ? [el('h2', '', `#${entry.number} `, el('span', 'peer', line(entry.type))), ...pairLinks(viewer, entry)]
        : loneTitle(viewer, entry)),
      isHidden && button('pill unlisted', 'Clear the filter', () => void viewer.narrow(''), 'hidden by the filter'),
      titled(el('span', 'facts', facts), facts),
    );
    // The finding that the reader came for leads, since the others may have to be scrolled to.
    const findings = entry.findings.toSorted((a, b) => Number(b === sought) - Number(a === sought));
    const banners = [
      ...findings.map((finding) => findingBanner(viewer, opened, finding)),
      ...(isRow(entry) ? remarks(entry, viewer.capture.changeOf(entry)) : []),
    ];
    fill(head, summary, el('div', 'scroller message-findings', ...banners));
  };
  viewer.opened.follow(draw);
  viewer.shown.follow(draw);
  return head;
}
