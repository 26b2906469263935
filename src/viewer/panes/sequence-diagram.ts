import { duration } from '../../base/words.js';
import { arePaired } from '../data/capture.js';
import type { Row } from '../data/row.js';
import { type Bar, lanesOwedTo, type Step, sequenceOf } from '../data/sequence.js';
import { addressText, line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el, fill, titled, withAttributes } from '../widgets/dom.js';
import { icon, severityIcon } from '../widgets/icons.js';
import { VirtualList } from '../widgets/virtual-list.js';

function rowOf(step: Step): Row | null {
  return 'row' in step ? step.row : null;
}

function barOf({ request, last, lane }: Bar, row: Row | null): HTMLElement {
  const part = row === request ? 'starts' : row === last ? 'stops' : '';
  const element = el('i', `bar owed-to-${request.from} ${part}`);
  element.style.setProperty('--lane', String(lane));
  element.dataset.request = String(request.number);
  return element;
}

function draw(step: Step, index: number): HTMLElement {
  const bars = step.bars.map((bar) => barOf(bar, rowOf(step)));
  const attributes = { role: 'option', id: `step-${index}` };
  if ('finding' in step) {
    const { severity, code, text } = step.finding;
    const label = el('span', 'label', severityIcon(severity), el('span', '', line(code)));
    const track = titled(el('span', 'track', label, ...bars), text);
    return withAttributes(el('div', `row ${severity}`, el('span', 'side'), track, el('span', 'side')), attributes);
  }
  const { number, from, role, type, info, latencyMs, worst } = step.row;
  const label = el(
    'span',
    'label',
    worst && severityIcon(worst.kind.severity),
    el('span', '', line(type), info && el('small', '', `  ${line(info)}`)),
  );
  const element = el(
    'div',
    `row from-${from} ${role}`,
    el('span', 'side', `${number}`),
    titled(el('span', 'track', el('i', 'arrow'), label, el('i', 'arrow'), ...bars), line(info)),
    el('span', 'side', latencyMs === null ? '' : duration(latencyMs)),
  );
  return withAttributes(element, attributes);
}

/** The whole stream of the chosen message, whatever the filter. */
export function sequenceDiagram(viewer: Viewer): HTMLElement {
  const title = el('h2');
  const ends = el('div', 'ends');
  const choose = (step: Step): void => {
    if ('row' in step) void viewer.choose(step.row);
    else viewer.tell(`${step.finding.text} [${step.finding.code}]`, step.finding.severity);
  };
  const list = new VirtualList<Step>('steps', 'listbox', 'Sequence diagram', {
    draw,
    mark(element, step) {
      const [row, chosen] = [rowOf(step), viewer.chosen.value];
      if (!chosen) return;
      element.ariaSelected = String(row === chosen);
      element.classList.toggle('paired', row !== null && row !== chosen && arePaired(row, chosen));
      for (const bar of element.querySelectorAll<HTMLElement>('.bar'))
        bar.classList.toggle('current', Number(bar.dataset.request) === (chosen.responseTo ?? chosen.number));
    },
    click: choose,
  });
  const position = (): number => list.items.findIndex((step) => rowOf(step) === viewer.chosen.value);
  // Keys pass over the findings between messages.
  list.onMove(position, (step) => {
    const index = list.items.indexOf(step);
    const onward = index > position() ? list.items.slice(index) : list.items.slice(0, index + 1).reverse();
    choose(onward.find(rowOf) ?? step);
  });
  const close = button('tool', 'Close the diagram (s)', () => viewer.showsSequence.set(false), icon('close'));
  const pane = el('section', 'pane sequence', el('div', 'titles', title, close), ends, list.element);
  let stream: number | null = null;
  const update = (): void => {
    const row = viewer.chosen.value;
    pane.hidden = !viewer.showsSequence.value || !row;
    if (!row || pane.hidden) return;
    if (row.stream !== stream) {
      stream = row.stream;
      const [client, server] = row.from === 'client' ? [row.source, row.destination] : [row.destination, row.source];
      fill(title, `Stream ${stream} · ${row.protocol}`);
      fill(
        ends,
        el('span', 'from-client', el('b', 'peer', 'client'), ` ${addressText(client)}`),
        el('span', 'from-server', `${addressText(server)} `, el('b', 'peer', 'server')),
      );
      list.show(sequenceOf(viewer.capture, stream));
      for (const peer of ['client', 'server'] as const)
        pane.style.setProperty(`--lanes-${peer}`, String(lanesOwedTo(peer, list.items)));
    }
    list.refreshMarks();
    list.reveal(position());
  };
  viewer.chosen.follow(update);
  viewer.showsSequence.follow(update);
  return pane;
}
