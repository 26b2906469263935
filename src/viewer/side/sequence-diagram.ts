import { duration } from '../../base/words.js';
import { arePaired } from '../data/capture.js';
import { isRow, type Row, severityOf } from '../data/entry.js';
import { type Bar, lanesOwedTo, type Step, sequenceOf } from '../data/sequence.js';
import { describeTiming, line, wireDelay } from '../text.js';
import type { Viewer } from '../viewer.js';
import { el, titled, withAttributes } from '../widgets/dom.js';
import { severityIcon } from '../widgets/icons.js';
import { VirtualList } from '../widgets/virtual-list.js';
import { StreamHead } from './stream-head.js';
import type { SideContent, SideView } from './view.js';

export const SEQUENCE: SideView = { title: 'Sequence', key: 's', create: sequenceDiagram };

function rowOf(step: Step): Row | null {
  return step.finding ? null : step.entry;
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
  if (step.finding) {
    const { severity, code } = step.finding.kind;
    const label = el('span', 'label', severityIcon(severity), el('span', '', line(code)));
    const track = titled(el('span', 'track', label, ...bars), line(step.finding.text));
    return withAttributes(el('div', `row ${severity}`, el('span', 'side'), track, el('span', 'side')), attributes);
  }
  const { number, from, role, type, info, latencyMs } = step.entry;
  const [severity, delay] = [severityOf(step.entry), wireDelay(step.entry)];
  const label = el(
    'span',
    'label',
    severity && severityIcon(severity),
    el('span', '', line(type), info && el('small', '', `  ${line(info)}`)),
    delay && el('em', 'delay', delay),
  );
  const element = el(
    'div',
    `row from-${from} ${role}`,
    el('span', 'side', `${number}`),
    titled(el('span', 'track', el('i', 'arrow'), label, el('i', 'arrow'), ...bars), line(info)),
    titled(el('span', 'side', latencyMs === null ? '' : duration(latencyMs)), describeTiming(step.entry)),
  );
  return withAttributes(element, attributes);
}

/** The whole stream of the chosen entry, whatever the filter. */
function sequenceDiagram(viewer: Viewer): SideContent {
  const head = new StreamHead();
  /** A request with late findings has several steps, so the chosen entry alone does not tell which is current. */
  let current: Step | undefined;
  let stream: number | null | undefined;
  const choose = (step: Step): void => {
    current = step;
    void viewer.choose(step.entry, step.finding);
  };
  const list = new VirtualList<Step>('steps', 'listbox', 'Sequence diagram', {
    draw,
    mark(element, step) {
      const chosen = viewer.chosen.value;
      const request = isRow(chosen) ? (chosen.responseTo ?? chosen.number) : null;
      element.ariaSelected = String(step === current);
      element.classList.toggle('paired', arePaired(rowOf(step), chosen));
      for (const bar of element.querySelectorAll<HTMLElement>('.bar'))
        bar.classList.toggle('current', Number(bar.dataset.request) === request);
    },
    click: choose,
  });
  const position = (): number => (current ? list.items.indexOf(current) : -1);
  list.onMove(position, choose);
  const element = el('div', 'view sequence', head.element, list.element);
  const update = (): void => {
    const chosen = viewer.chosen.value;
    if ((chosen?.stream ?? null) !== stream) {
      stream = chosen?.stream ?? null;
      head.show(viewer.capture, stream);
      list.show(stream === null ? [] : sequenceOf(viewer.capture, stream));
      for (const peer of ['client', 'server'] as const)
        element.style.setProperty(`--lanes-${peer}`, String(lanesOwedTo(peer, list.items)));
    }
    if (current?.entry !== chosen || position() < 0) current = list.items.find(({ entry }) => entry === chosen);
    list.refreshMarks();
    list.reveal(position());
  };
  return { heading: head.heading, element, update };
}
