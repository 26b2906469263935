/** The result of a comparison, as the JSON report has it. */
import { plural } from '../../base/words.js';
import type { Role } from '../../model/message-head.js';

export type JsonScalar = number | string | boolean | null;
export type Json = JsonScalar | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

export interface FieldChange {
  /** In the message's `values`, written as in a filter. `msg.type` stands for a whole response. */
  readonly path: string;
  /** The role of the message that has the field. */
  readonly role: Role;
  /**
   * `reference`: an id refers to something else. `encoding`: the value is written otherwise, and `baseline` and `value`
   * say how. For a field that was `added` or `removed`, the side that lacks it is null.
   */
  readonly kind: 'changed' | 'added' | 'removed' | 'reference' | 'encoding';
  readonly baseline: Json;
  readonly value: Json;
  /** For a `reference`: the id that this run has for what the baseline referred to, if it has one. */
  readonly expected?: JsonScalar;
}

/** One exchange that differs. An exchange is a request with its responses, or a message that stands alone. */
export interface Change {
  readonly kind: 'added' | 'removed' | 'changed';
  readonly protocol: string;
  readonly type: string;
  /** The exchange's first message and its stream, in each run that has it. */
  readonly message: number | null;
  readonly stream: number | null;
  readonly baseline_message: number | null;
  readonly baseline_stream: number | null;
  /** That message's Info. */
  readonly info: string;
  readonly fields: readonly FieldChange[];
  readonly fields_left_out: number;
}

export interface Traffic {
  readonly exchanges: number;
  /** Of the requests and their responses. */
  readonly bytes: number;
  readonly median_ms: number | null;
  readonly p95_ms: number | null;
}

export interface TrafficRow {
  readonly protocol: string;
  readonly type: string;
  readonly baseline: Traffic;
  readonly current: Traffic;
}

/** How many warnings or errors of one code each run has. */
export interface FindingCount {
  readonly code: string;
  readonly baseline: number;
  readonly current: number;
}

export interface Diff {
  /** The baseline's name, without its folder. */
  readonly baseline: string;
  /** These four count exchanges. */
  readonly same: number;
  readonly added: number;
  readonly removed: number;
  readonly changed: number;
  readonly changes: readonly Change[];
  readonly changes_left_out: number;
  /** The messages of both runs that are past a limit, and so were not compared in full. */
  readonly partial_messages: number;
  /** Only the codes whose counts differ. */
  readonly findings: readonly FindingCount[];
  readonly types: readonly TrafficRow[];
  /** What limits the comparison, in sentences. */
  readonly notes: readonly string[];
}

/** Hides captured text in a diff. A path has the real keys of `values` from the top, and an array's item as `[0]`. */
export interface Concealer {
  /** What to show for the path's last step. */
  name(protocol: string, path: readonly string[]): string;
  type(protocol: string, type: string): string;
  value(protocol: string, path: readonly string[], value: JsonScalar): JsonScalar;
}

export function countChanges({ added, removed, changed }: Diff): number {
  return added + removed + changed;
}

/** The warnings and errors that this run has more of than the baseline. */
export function countNewFindings({ findings }: Diff): number {
  return findings.reduce((sum, { baseline, current }) => sum + Math.max(0, current - baseline), 0);
}

/** `12 added, 13 changed, 2 the same`. */
export function describeDiff(diff: Diff): string {
  const counts = (['added', 'removed', 'changed'] as const).flatMap((kind) =>
    diff[kind] > 0 ? `${diff[kind]} ${kind}` : [],
  );
  const more = countNewFindings(diff);
  if (more === 0) return `${counts.join(', ') || 'no change'}, ${diff.same} the same`;
  return `${[...counts, `${diff.same} the same`].join(', ')}, and ${plural(more, 'new finding')}`;
}
