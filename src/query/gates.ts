import { InputError } from '../base/errors.js';
import { clip, plural } from '../base/words.js';
import type { CaptureFinding } from '../model/finding.js';
import { SEVERITIES, type Severity } from '../model/finding.js';
import type { Message } from '../model/message.js';
import { compileFilter, type FieldCatalog, type Filter } from './filter/index.js';

/** A message that broke a gate, or a finding on a stream or on the capture. */
export interface Offence {
  readonly message: number | null;
  readonly stream: number | null;
  readonly text: string;
}

export interface GateResult {
  readonly gate: 'fail_on' | 'fail_if' | 'require';
  /** The severity or the filter. */
  readonly condition: string;
  /** As the command line spells it. */
  readonly name: string;
  readonly passed: boolean;
  /** How many messages or findings matched. */
  readonly matches: number;
  /** The verdict in words. */
  readonly text: string;
  /** The first few. */
  readonly offenders: readonly Offence[];
}

export interface Conditions {
  readonly failOn?: Severity;
  readonly failIf?: readonly string[];
  readonly require?: readonly string[];
}

const KEPT_OFFENDERS = 10;
const LONGEST_OFFENCE = 300;

/** A condition that is given twice is one gate. Throws InputError. */
export function createGates({ failOn, failIf, require }: Conditions, catalog: FieldCatalog): Gate[] {
  const filterGates = (kind: GateResult['gate'], texts: readonly string[] = []): Gate[] =>
    [...new Set(texts)].map((text) => {
      // A shell variable that is not set must not make a gate that any message passes.
      if (text.trim() === '') throw new InputError(`${flagOf(kind)} needs a filter, and got an empty one`);
      return new Gate(kind, text, compileFilter(text, catalog));
    });
  return [
    ...(failOn ? [new Gate('fail_on', failOn, null)] : []),
    ...filterGates('fail_if', failIf),
    ...filterGates('require', require),
  ];
}

function flagOf(kind: GateResult['gate']): string {
  return `--${kind.replace('_', '-')}`;
}

/** A condition for CI. It sees the messages that the display filter lets through. */
export class Gate {
  private matches = 0;
  private readonly offenders: Offence[] = [];
  private readonly kind: GateResult['gate'];
  private readonly condition: string;
  /** Null for `fail_on`, whose condition is a severity. */
  private readonly filter: Filter | null;

  constructor(kind: GateResult['gate'], condition: string, filter: Filter | null) {
    this.kind = kind;
    this.condition = condition;
    this.filter = filter;
  }

  get fieldNames(): ReadonlySet<string> {
    return this.filter?.fieldNames ?? new Set();
  }

  message(message: Message): void {
    const { number, stream, type } = message;
    if (this.filter?.matches(message)) this.match(number, stream, () => `${type} ${message.info}`.trimEnd());
    for (const { kind, text } of message.findings) {
      if (this.isBarred(kind.severity)) this.match(number, stream, () => `${type}: ${kind.code}: ${text}`);
    }
  }

  finding({ kind, text, stream }: CaptureFinding): void {
    if (this.isBarred(kind.severity)) this.match(null, stream, () => `${kind.code}: ${text}`);
  }

  /** `decoded` counts the messages before any display filter. A capture without one must not pass. */
  result(decoded: number, readToEnd: boolean): GateResult {
    const { kind, condition, matches, offenders } = this;
    const quoted = kind === 'fail_on' ? condition : `'${condition.replaceAll("'", `'\\''`)}'`;
    const [passed, text] = this.verdict(decoded, readToEnd);
    return { gate: kind, condition, name: `${flagOf(kind)} ${quoted}`, passed, matches, text, offenders };
  }

  private verdict(decoded: number, readToEnd: boolean): [passed: boolean, text: string] {
    const { kind, matches } = this;
    if (decoded === 0) return [false, 'no message was decoded'];
    const text =
      kind === 'fail_on'
        ? `${plural(matches, 'finding')} of this severity or above`
        : `${plural(matches, 'message')} matched`;
    if (kind === 'require') return [matches > 0, text];
    // What was not read may hold an offender.
    return matches === 0 && !readToEnd ? [false, 'the input was not read to its end'] : [matches === 0, text];
  }

  private isBarred(severity: Severity): boolean {
    return this.kind === 'fail_on' && SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(this.condition as Severity);
  }

  private match(message: number | null, stream: number | null, describe: () => string): void {
    if (this.matches++ < KEPT_OFFENDERS && this.kind !== 'require')
      this.offenders.push({ message, stream, text: clip(describe(), LONGEST_OFFENCE) });
  }
}
