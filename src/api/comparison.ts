import { LIMITS } from '../base/limits.js';
import type { Needs } from '../engine/index.js';
import type { Input } from '../input/source.js';
import type { Comparison } from '../kit/comparison.js';
import type { CaptureFinding } from '../model/finding.js';
import type { Message } from '../model/message.js';
import { Spool } from '../output/files/spool.js';
import { diffGateResult } from '../output/text/changes.js';
import type { Concealer, Diff } from '../query/compare/diff.js';
import { compareRuns, Recording, Rules } from '../query/compare/index.js';
import type { GateResult } from '../query/gates.js';
import { type BaselineOptions, baselineName, readBaseline, recordMessage } from './baseline.js';

export interface ComparisonOptions extends BaselineOptions {
  readonly diffIgnore?: readonly string[];
  readonly failOnDiff?: boolean;
}

/** `--baseline`: keeps both runs, and compares them at the end. It takes the real messages that the filter lets through. */
export class BaselineComparison {
  readonly needs: Partial<Needs> = { fields: 'all', info: true };
  private readonly spool = new Spool();
  private readonly rules: Rules;
  private readonly baseline: Recording;
  private readonly current: Recording;
  private readonly name: string;
  private readonly input: Input;
  private readonly options: ComparisonOptions;

  /** Throws InputError. */
  constructor(input: Input, options: ComparisonOptions, comparisons: ReadonlyMap<string, Comparison>) {
    this.input = input;
    this.options = options;
    this.name = baselineName(input);
    this.rules = new Rules(comparisons, options.diffIgnore ?? []);
    const memoryBytes = (options.maxMemory ?? LIMITS.memoryBytes) / 2;
    this.baseline = new Recording(this.name, this.rules, this.spool, memoryBytes);
    this.current = new Recording('the input', this.rules, this.spool, memoryBytes);
  }

  /** Call it before the inputs are read, so that a bad baseline starts no command. Throws InputError. */
  async load(): Promise<void> {
    await readBaseline(this.input, this.options, this.baseline);
    this.baseline.finish();
  }

  message(message: Message): void {
    recordMessage(message, this.current);
  }

  finding({ kind, message }: CaptureFinding): void {
    this.current.addFinding(kind, message?.number ?? null);
  }

  /** Throws InputError. */
  finish(concealer?: Concealer): { diff: Diff; gates: GateResult[] } {
    this.current.finish();
    const diff = compareRuns(this.name, this.baseline, this.current, this.rules, concealer);
    return { diff, gates: this.options.failOnDiff ? [diffGateResult(diff)] : [] };
  }

  close(): void {
    this.spool.close();
  }
}
