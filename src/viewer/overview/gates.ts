import type { GateResult } from '../../query/gates.js';
import { line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, el } from '../widgets/dom.js';
import { icon } from '../widgets/icons.js';

function gateLine(viewer: Viewer, { name, passed, text, offenders, matches }: GateResult): HTMLElement {
  const numbers = [...new Set(offenders.flatMap(({ message }) => message ?? []))];
  const links = numbers.map((number) => {
    const why = offenders.find(({ message }) => message === number)?.text ?? '';
    return button('link', line(why), () => viewer.jumpToNumber(number), `#${number}`);
  });
  return el(
    'div',
    `gate ${passed ? 'passed' : 'error'}`,
    icon(passed ? 'passed' : 'error'),
    el('b', '', passed ? 'passed' : 'failed'),
    el('code', '', line(name)),
    el('span', 'aside', text),
    ...links,
    links.length > 0 && matches > offenders.length && '…',
  );
}

/** Those that failed come first. */
export function gatesStrip(viewer: Viewer): HTMLElement | null {
  const gates = viewer.capture.report.gates.toSorted((a, b) => Number(a.passed) - Number(b.passed));
  return gates.length === 0 ? null : el('div', 'gates', ...gates.map((gate) => gateLine(viewer, gate)));
}
