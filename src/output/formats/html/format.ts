/**
 * What the renderer writes and the page reads. The file holds deflated blocks of three kinds: one `report`, the
 * `heads` that the list needs at once, and the `bodies` (bytes and trees), which are unpacked when they are wanted.
 */

import type { FieldTypes } from '../../../kit/field-types.js';
import type { Shape, Use } from '../../../model/field.js';
import type { Finding, MessageFinding } from '../../../model/finding.js';
import type { MessageHead } from '../../../model/message-head.js';
import type { Diff } from '../../../query/compare/diff.js';
import type { GateResult } from '../../../query/gates.js';
import type { StatisticsResults } from '../../../query/statistics/index.js';
import type { Summary } from '../../../query/tally.js';
import type { StreamRecord } from '../../records/record.js';
import type { OwnStatisticText } from '../../renderer.js';
import type { CauseGroup } from '../../text/causes.js';

export type BlockKind = 'report' | 'heads' | 'bodies';

/** A finding on a stream or on the capture, or a late one on a request. */
export interface StreamFinding extends Finding {
  /** What filters test it with: the request's head, what is known of the stream, or nothing. */
  subject: Partial<MessageHead>;
  /** The number of the last message before it, or 0. */
  readonly after: number;
}

/** What a gate matched. */
export interface GateMatches {
  readonly messages: number[];
  /** Indexes of the report's `streamFindings`. */
  readonly findings: number[];
}

export interface LeftOut {
  readonly messages: number;
  readonly withFindings: number;
  /** No message up to this number is left out. */
  readonly completeUpTo: number;
}

export interface Report {
  readonly inputs: readonly string[];
  readonly filter: string | null;
  readonly isRedacted: boolean;
  readonly summary: Summary;
  readonly protocols: readonly string[];
  /** Lines on the streams that no dissector took. */
  readonly undecoded: readonly string[];
  readonly diff?: Diff;
  readonly gates: readonly GateResult[];
  /** For each gate. */
  readonly gateMatches: readonly GateMatches[];
  readonly causes: readonly CauseGroup[];
  readonly statistics: Required<Omit<StatisticsResults, 'types'>>;
  readonly ownStatistics: readonly OwnStatisticText[];
  /** The first 10,000 streams, as the JSON report has them. */
  readonly streams: readonly StreamRecord[];
  /** The first 1,000 of each code, in the order found. */
  readonly streamFindings: readonly StreamFinding[];
  readonly streamFindingsLeftOut: number;
  readonly leftOut: LeftOut;
  readonly catalog: readonly (readonly [protocol: string, fields: FieldTypes | null])[];
  readonly findingCodes: readonly string[] | undefined;
  readonly causeNames: readonly string[] | undefined;
  readonly messageTypes: readonly string[] | undefined;
  readonly headKeys: readonly string[];
  /** The names that bodies give by number. */
  readonly words: readonly string[];
}

export interface HeadFinding extends Omit<MessageFinding, 'target'> {
  /** The place of the field at fault in the tree, counted depth first. */
  readonly node: number | null;
}

/** A block of heads is a JSON array of these. `values` are those of a MessageHead, named by the report's `headKeys`. */
export type Head = readonly [
  values: readonly unknown[],
  findings: readonly HeadFinding[],
  bodyLength: number,
  isCut: boolean,
];

/*
 * A body is binary, since a tree as JSON is several times as large and as slow to search. Counts are LEB128.
 *
 *   body   = run fields
 *   fields = count field*
 *   field  = word(name) count(flags) [word(key as JSON)] [text(mask)] [offset] count(length) kind value
 *            [word(enum name)] [text(display)] [word(source) run] [fields]
 *   run    = count(whole length) count(kept length) byte*
 *   text   = count(2 × length + is JSON) byte*
 *   word   = count(index + 1) | 0 text
 *
 * `kind` is one byte: the value's tag × 16 + the use × 4 + the shape. An offset is a signed distance from the end of
 * the field before, which is nearly always 0.
 */
export const HAS = { range: 1, children: 2, enumName: 4, display: 8, source: 16, key: 32, mask: 64 } as const;

/** `bytesAt` and `textAt` point into the bytes that the field was read from: a signed distance from it, and a length. */
export const TAG = {
  none: 0,
  null: 1,
  false: 2,
  true: 3,
  count: 4,
  float: 5,
  smallBigint: 6,
  bigint: 7,
  text: 8,
  textAt: 9,
  bytes: 10,
  bytesAt: 11,
} as const;

export const SHAPES: readonly Shape[] = ['scalar', 'object', 'array', 'wrapper'];
export const USES: readonly Use[] = ['data', 'framing', 'annotation'];
