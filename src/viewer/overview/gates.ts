import type { GateResult } from '../../query/gates.js';
import { isRow, type LoneFinding } from '../data/entry.js';
import { gateSubset, type Subset } from '../data/subsets.js';
import { COMPARISON } from '../side/comparison.js';
import { line } from '../text.js';
import type { Viewer } from '../viewer.js';
import { button, type Child, el, sentence } from '../widgets/dom.js';
import { icon } from '../widgets/icons.js';
import { messageLink } from '../widgets/message-links.js';

const LINKED_FINDINGS = 3;

function findingLink(viewer: Viewer, entry: LoneFinding): HTMLElement {
  const [{ kind, text }] = entry.findings;
  const place = entry.stream === null ? 'the capture' : `stream ${entry.stream}`;
  return button('link', line(text), () => viewer.jump(entry), `${line(kind.code)} on ${place}`);
}

function offenderLinks(viewer: Viewer, { gate, passed, offenders }: GateResult, { entries, reason }: Subset): Child[] {
  if (passed) return [];
  const named = new Map(offenders.toReversed().map(({ message, text }) => [message, text]));
  const numbers = [...new Set(offenders.flatMap(({ message }) => message ?? []))];
  const lone = entries.filter((entry): entry is LoneFinding => !isRow(entry));
  // A gate also fails when not all was checked, and that is none of its matches.
  const unlinked = lone.length === 0 && gate !== 'fail_on_diff' && named.get(null);
  return [
    ...numbers.map((number) => messageLink(viewer, number, line(named.get(number) ?? ''), reason)),
    ...lone.slice(0, LINKED_FINDINGS).map((entry) => findingLink(viewer, entry)),
    unlinked && el('span', 'aside', line(unlinked)),
  ];
}

function gateLine(viewer: Viewer, gate: GateResult, index: number): HTMLElement {
  const { name, passed, text } = gate;
  const subset = gateSubset(viewer.capture, index);
  const listAll = (): void => void viewer.narrow(subset);
  return sentence(
    `gate ${passed ? 'passed' : 'error'}`,
    icon(passed ? 'passed' : 'error'),
    el('b', '', passed ? 'passed' : 'failed'),
    el('code', '', name),
    el('span', 'aside', text),
    ...offenderLinks(viewer, gate, subset),
    subset.entries.length > 0 && button('link all', 'List what this gate matched', listAll, 'List all'),
    gate.gate === 'fail_on_diff' &&
      button('link', 'Show the comparison', () => viewer.side.set(COMPARISON.title), 'Comparison'),
  );
}

export function gateLines(viewer: Viewer, passed: boolean): HTMLElement[] {
  return viewer.capture.report.gates.flatMap((gate, index) =>
    gate.passed === passed ? gateLine(viewer, gate, index) : [],
  );
}
