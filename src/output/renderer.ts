import type { Needs } from '../engine/index.js';
import type { CaptureFinding, Severity } from '../model/finding.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import type { Diff } from '../query/compare/diff.js';
import type { FieldCatalog } from '../query/filter/index.js';
import type { GateResult } from '../query/gates.js';
import type { StatisticsResults } from '../query/statistics/index.js';
import type { Summary, Undecoded } from '../query/tally.js';
import type { Writer } from './files/writer.js';

/** A dissector's own statistic, such as `-z cxdb,contexts`. */
export interface OwnStatisticText {
  /** `PROTOCOL,NAME`. */
  readonly name: string;
  /** False if it was made only for the viewer. */
  readonly isRequested: boolean;
  /** They may hold captured text. */
  readonly lines: readonly string[];
}

/** What is known when the input has ended. */
export interface Totals {
  readonly summary: Summary;
  /** Messages before the display filter. */
  readonly decoded: number;
  /** Of the messages shown. */
  readonly byProtocol: ReadonlyMap<string, number>;
  readonly undecoded: Undecoded;
  readonly gates: readonly GateResult[];
  /** Those that `-z` asked for. A dissector's own are under `PROTOCOL,NAME`. */
  readonly statistics: StatisticsResults;
  readonly ownStatistics: readonly OwnStatisticText[];
  /** Only with `--baseline`. */
  readonly diff?: Diff;
}

/** As in tshark: relative, local, local with the date, UTC, UTC with the date, epoch, delta, and delta of those shown. */
export const TIME_FORMATS = ['r', 'a', 'ad', 'u', 'ud', 'e', 'd', 'dd'] as const;

export type TimeFormat = (typeof TIME_FORMATS)[number];

/** How the user wants things shown. Each format takes what applies to it. */
export interface Presentation {
  /** `-V`. Left unset, a dump of a few messages gets it. */
  readonly verbose?: boolean;
  /** `-O`: only these protocols' messages get their fields. */
  readonly verboseProtocols?: readonly string[];
  /** `-t`. */
  readonly timeFormat?: TimeFormat;
  /** `-x`. */
  readonly showBytes?: boolean;
  /** `-q`: no message list. */
  readonly quiet?: boolean;
  /** False for `--no-tree`. */
  readonly tree?: boolean;
  /** The `-e` and `-E` values. */
  readonly columns?: readonly string[];
  readonly columnSettings?: readonly string[];
  /** `--redact`: leave users' content out of every output. */
  readonly redact?: boolean;
  readonly color?: boolean;
  /** The width of the terminal, if the output is one. */
  readonly width?: number;
}

export interface RenderContext extends Presentation {
  readonly catalog: FieldCatalog;
  /** The inputs' names without their folders, and the display filter. */
  readonly inputs: readonly string[];
  readonly filter: string | null;
  readonly failOn?: Severity;
  /** Call it after changing `needs`. */
  needsChanged(): void;
}

/** Writes one output. It gets the messages that the display filter lets through, and all other results. */
export interface Renderer extends Partial<Listener> {
  readonly needs: Partial<Needs>;
  /** A message that the display filter hides. It is not redacted, so only its time may be read. */
  filteredOut?(message: Pick<Message, 'time'>): void;
  /**
   * A finding with no message of its own that the display filter matches; without a filter, every one. One on a stream
   * comes just before `streamEnded`.
   */
  findingMatched?(finding: CaptureFinding): void;
  /**
   * Each match of the gate at this index of `Totals.gates`: a message's number, or a finding that has no message.
   * A message's own match comes just before the message.
   */
  gateMatched?(gate: number, match: number | CaptureFinding): void;
  /** A live input has fallen quiet: write what was held back. */
  idle?(): void;
  finish?(totals: Totals): void;
  /** Lines that tell a person what was written, once all files are in place. */
  receipt?(): string[];
  /** Frees files, whether or not the run was finished. */
  close?(): void;
}

/** It may throw InputError, and writes nothing before the first result, since the input may prove unreadable. */
export type CreateRenderer = (out: Writer, context: RenderContext) => Renderer;
