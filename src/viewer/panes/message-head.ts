import { duration, unixTime } from '../../base/words.js';
import { fieldAtFault } from '../data/fields.js';
import type { Row } from '../data/row.js';
import { addressText, counted, grouped, line } from '../text.js';
import type { Opened, Viewer } from '../viewer.js';
import { button, type Child, el, fill } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';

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
    row.role === 'request' && responses.length === 0 && el('span', 'aside', 'no response in this file'),
  ];
}

function facts(row: Row): string {
  const ends = row.source ? `${addressText(row.source)} → ${addressText(row.destination)}` : `from the ${row.from}`;
  const packet = row.packet === null ? '' : `packet ${row.packet}`;
  return [`${row.protocol} ${row.role}`, `stream ${row.stream}`, ends, packet, clockTime(row)]
    .filter(Boolean)
    .join('  ·  ');
}

function findingBanners(viewer: Viewer, { row, body }: Opened): Child[] {
  const findings = row.findings.map((finding) => {
    const { severity, code } = finding.kind;
    const field = fieldAtFault(body, finding);
    const text = el('span', '', el('b', '', severity), ` ${finding.text} `, el('code', '', code));
    const element = el('div', `finding ${severity}`, severityIcon(severity), text);
    if (field)
      element.append(button('link', 'Choose the field at fault', () => viewer.field.set(field), line(field.name)));
    return element;
  });
  const cut =
    `This message (${counted(row.length, 'byte')}) is too large to hold whole. Long values have only their ` +
    'beginning here, and filters on this page see no more. --export-objects or -T json gives all of it.';
  return [...findings, row.isCut && el('div', 'finding cut', severityIcon('note'), el('span', '', cut))];
}

/** Above the tree and the bytes: which message this is, its request or responses, and its findings. */
export function messageHead(viewer: Viewer): HTMLElement {
  const head = el('div', 'message-head');
  const draw = (): void => {
    const opened = viewer.opened.value;
    if (!opened) return;
    const { row } = opened;
    const isHidden = !viewer.shown.value.includes(row);
    const summary = el(
      'div',
      `summary from-${row.from}`,
      el('h2', '', `#${row.number} `, el('span', 'peer', line(row.type))),
      ...pairLinks(viewer, row),
      isHidden && button('pill unlisted', 'Clear the filter', () => void viewer.narrow(''), 'hidden by the filter'),
      el('span', 'facts', facts(row)),
    );
    fill(head, summary, el('div', 'message-findings', ...findingBanners(viewer, opened)));
  };
  viewer.opened.follow(draw);
  viewer.shown.follow(draw);
  return head;
}
