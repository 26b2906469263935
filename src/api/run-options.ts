import type { LiveOptions } from '../input/live/options.js';
import type { Input } from '../input/source.js';
import type { Severity } from '../model/finding.js';
import type { Write } from '../output/files/writer.js';
import type { OutputFormat } from '../output/formats/names.js';
import type { Presentation } from '../output/renderer.js';
import type { Diff } from '../query/compare/diff.js';
import type { GateResult } from '../query/gates.js';
import type { StatisticsResults } from '../query/statistics/index.js';
import type { Summary } from '../query/tally.js';
import type { ReadOptions } from './options.js';

/** All that the command line can ask for. */
export interface RunOptions extends ReadOptions, LiveOptions, Presentation {
  /** Takes the main output. Without it there is none. */
  readonly write?: Write;
  /** `table` by default. */
  readonly format?: OutputFormat;
  readonly reports?: readonly { readonly format: OutputFormat; readonly path: string }[];
  /** What `SSLKEYLOGFILE` names. It may be set for another program, so a file of no use is only remarked on. */
  readonly defaultKeyLog?: string;
  /** The `-z` values, such as `conv` and `io,0.5`. */
  readonly statistics?: readonly string[];
  readonly failOn?: Severity;
  readonly failIf?: readonly string[];
  readonly require?: readonly string[];
  /** Gates on statistics, such as `p95(msg.latency_ms) < 50`. */
  readonly budgets?: readonly string[];
  /** An earlier run to compare with: any input, or a JSON report. */
  readonly baseline?: Input;
  /** Further fields that the comparison leaves out. */
  readonly diffIgnore?: readonly string[];
  readonly failOnDiff?: boolean;
  /** A folder for every stream's bytes. */
  readonly exportStreams?: string;
  /** A folder for the blobs that the matching messages carry. */
  readonly exportObjects?: string;
  /** A path or a function, for a pcapng file of the streams that have a matching message. */
  readonly writePackets?: string | Write;
  /** With `writePackets`: messages and findings become packet comments. */
  readonly annotate?: boolean;
  /** Paths or descriptors of files that no output may replace. Those that other options name are safe anyway. */
  readonly filesInUse?: readonly (string | number)[];
  /** Takes the lines for a person that the main output has no place for. */
  readonly onRemark?: (line: string) => void;
  /** The width of the terminal that shows the remarks. Longer ones come as several lines. */
  readonly remarkWidth?: number;
  /** Called often while files are read. */
  readonly onProgress?: (bytesRead: number, bytesInAll: number) => void;
}

export interface Outcome {
  readonly summary: Summary;
  readonly gates: readonly GateResult[];
  readonly statistics: StatisticsResults;
  /** Only with a baseline. */
  readonly diff?: Diff;
  /** Why inputs, or parts of them, could not be read. What could be read is in the outputs. */
  readonly errors: readonly string[];
  /** The exit status of `command`, as a shell would give it. It is absent if none was run. */
  readonly commandStatus?: number;
}
