/** Lists that no filter could give, since they come from the run itself: a gate's matches, and alike changes. */
import { describeFold, foldChanges } from '../../output/text/changes.js';
import type { Change } from '../../query/compare/diff.js';
import type { GateResult } from '../../query/gates.js';
import type { Capture } from './capture.js';
import type { Entry } from './entry.js';

export interface Subset {
  /** Its name in the address. */
  readonly id: string;
  readonly title: string;
  /** In the order of the list. */
  readonly entries: readonly Entry[];
  /** A filter that tells which of an entry's findings put it here. */
  readonly reason: string;
}

export function gateSubset(capture: Capture, index: number): Subset {
  const { gates, gateMatches, diff } = capture.report;
  const gate = gates[index];
  const { messages, findings } = gateMatches[index];
  const members =
    gate.gate === 'fail_on_diff'
      ? rowsOfChanges(capture, diff?.changes ?? [])
      : [...messages.map((number) => capture.row(number)), ...findings.map((each) => capture.placesOfFindings[each])];
  return { id: `gate-${index + 1}`, title: gate.name, entries: inOrder(capture, members), reason: reasonOf(gate) };
}

export function changeSubset(capture: Capture, index: number): Subset | undefined {
  const { diff } = capture.report;
  const fold = diff && foldChanges(diff)[index];
  if (!fold) return undefined;
  const entries = inOrder(capture, rowsOfChanges(capture, fold.changes));
  return { id: `change-${index + 1}`, title: describeFold(fold).split(': ')[0], entries, reason: '' };
}

export function subsetNamed(capture: Capture, id: string): Subset | undefined {
  const [, kind, number] = /^(gate|change)-([1-9]\d*)$/.exec(id) ?? [];
  const index = Number(number) - 1;
  if (kind === 'change') return changeSubset(capture, index);
  return index < capture.report.gates.length ? gateSubset(capture, index) : undefined;
}

function reasonOf({ gate, condition }: GateResult): string {
  if (gate === 'fail_on') return `finding.severity >= ${condition}`;
  return gate === 'fail_if' || gate === 'require' ? condition : '';
}

function rowsOfChanges(capture: Capture, changes: readonly Change[]): (Entry | undefined)[] {
  return changes.map(({ message }) => (message === null ? undefined : capture.row(message)));
}

function inOrder({ entries }: Capture, members: readonly (Entry | undefined)[]): Entry[] {
  const set = new Set(members);
  return entries.filter((entry) => set.has(entry));
}
