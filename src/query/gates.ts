import { InputError } from '../base/errors.js';
import { NumberSet } from '../base/number-set.js';
import { clip, duration, plural } from '../base/words.js';
import { type CaptureFinding, type Finding, isAtLeast, type Severity } from '../model/finding.js';
import type { Message } from '../model/message.js';
import { compileFilter, type FieldCatalog, type Filter } from './filter/index.js';
import { type LateFact, matchesLate, readsLateFacts } from './late-facts.js';

/** A message that broke a gate, or a finding on a stream or on the capture. */
export interface Offence {
  readonly message: number | null;
  readonly stream: number | null;
  readonly text: string;
}

export interface GateResult {
  readonly gate: 'fail_on' | 'fail_if' | 'require' | 'budget' | 'fail_on_diff';
  /** The severity, the filter, the budget, or the baseline's name. */
  readonly condition: string;
  /** As the command line spells it. */
  readonly name: string;
  readonly passed: boolean;
  /** How many messages or findings matched, how many of a budget's values are past its limit, or how many exchanges differ. */
  readonly matches: number;
  /** A budget's figure. It is null if there was no value. */
  readonly value?: number | null;
  /** The verdict in words. */
  readonly text: string;
  /** The first few. */
  readonly offenders: readonly Offence[];
}

/** A condition for CI. It sees the messages that the display filter lets through, and says which are its matches. */
export interface Gate {
  /** The fields that it reads. */
  readonly fieldNames?: ReadonlySet<string>;
  /** Its pass would say nothing of an input without times. */
  readonly needsTimes?: boolean;
  /** It also reads those fields of a request when a late fact about it comes. */
  readonly readsLateFacts?: boolean;
  /** `shown` is the message as it may be quoted. */
  message(message: Message, shown: Message): boolean;
  /** A finding that belongs to no message, or comes after its message. */
  finding?(finding: CaptureFinding): boolean;
  lateFact?(fact: LateFact, shown: LateFact): boolean;
  /** The verdict on what it saw. `Coverage` then overrules a pass if that was not all there is. */
  result(): GateResult;
}

export interface Conditions {
  readonly failOn?: Severity;
  readonly failIf?: readonly string[];
  readonly require?: readonly string[];
}

export const KEPT_OFFENDERS = 10;
export const LONGEST_OFFENCE = 300;

/** A condition that is given twice is one gate. Throws InputError. */
export function createGates({ failOn, failIf, require }: Conditions, catalog: FieldCatalog): Gate[] {
  const filterGates = (kind: FilterGate['kind'], texts: readonly string[] = []): Gate[] =>
    [...new Set(texts)].map((text) => {
      // A shell variable that is not set must not make a gate that any message passes.
      if (text.trim() === '') throw new InputError(`${flagOf(kind)} needs a filter, and got an empty one`);
      return new FilterGate(kind, text, compileFilter(text, catalog));
    });
  return [
    ...(failOn ? [new SeverityGate(failOn)] : []),
    ...filterGates('fail_if', failIf),
    ...filterGates('require', require),
  ];
}

function flagOf(kind: GateResult['gate']): string {
  return `--${kind.replaceAll('_', '-')}`;
}

export function shellQuoted(condition: string): string {
  return `'${condition.replaceAll("'", `'\\''`)}'`;
}

/** Counts matches, and keeps the first few. */
class Offenders {
  count = 0;
  readonly first: Offence[] = [];

  add(message: number | null, stream: number | null, describe: () => string): void {
    if (this.count++ < KEPT_OFFENDERS) this.first.push({ message, stream, text: clip(describe(), LONGEST_OFFENCE) });
  }
}

class SeverityGate implements Gate {
  private readonly offenders = new Offenders();
  private readonly severity: Severity;

  constructor(severity: Severity) {
    this.severity = severity;
  }

  message(_: Message, { number, stream, type, findings }: Message): boolean {
    const before = this.offenders.count;
    for (const finding of findings)
      if (this.isOffence(finding)) this.offenders.add(number, stream, () => `${type}: ${describe(finding)}`);
    return this.offenders.count > before;
  }

  finding(finding: CaptureFinding): boolean {
    const { message, stream } = finding;
    if (!this.isOffence(finding)) return false;
    this.offenders.add(
      message?.number ?? null,
      stream,
      () => `${message ? `${message.type}: ` : ''}${describe(finding)}`,
    );
    return true;
  }

  result(): GateResult {
    const { severity: condition } = this;
    const { count: matches, first: offenders } = this.offenders;
    const text = `${plural(matches, 'finding')} of this severity or above`;
    return {
      gate: 'fail_on',
      condition,
      name: `--fail-on ${condition}`,
      passed: matches === 0,
      matches,
      text,
      offenders,
    };
  }

  private isOffence({ kind }: Finding): boolean {
    return isAtLeast(kind.severity, this.severity);
  }
}

class FilterGate implements Gate {
  readonly kind: 'fail_if' | 'require';
  private readonly condition: string;
  private readonly filter: Filter;
  private readonly offenders = new Offenders();
  /** A request can match again by what is learnt of it later, and counts once. */
  private readonly matchedMessages = new NumberSet();

  constructor(kind: FilterGate['kind'], condition: string, filter: Filter) {
    this.kind = kind;
    this.condition = condition;
    this.filter = filter;
  }

  get needsTimes(): boolean {
    return this.filter.needsTimes;
  }

  get fieldNames(): ReadonlySet<string> {
    return this.filter.fieldNames;
  }

  get readsLateFacts(): boolean {
    return readsLateFacts(this.condition);
  }

  message(message: Message, shown: Message): boolean {
    if (!this.filter.matches(message)) return false;
    this.matchedMessages.add(message.number);
    this.offenders.add(message.number, message.stream, () => `${shown.type} ${shown.info}`.trimEnd());
    return true;
  }

  lateFact(fact: LateFact, shown: LateFact): boolean {
    // A wait is only the least that a response could have taken, so it satisfies no requirement.
    if (!matchesLate(this.filter, this.kind === 'require' ? { ...fact, waitedMs: null } : fact)) return false;
    const { number = null, stream = null } = fact.subject;
    if (number === null || this.matchedMessages.add(number))
      this.offenders.add(number, stream, () => describeFact(shown));
    return true;
  }

  result(): GateResult {
    const { kind: gate, condition } = this;
    const { count: matches, first } = this.offenders;
    const messages = this.matchedMessages.size;
    const counts = [plural(messages, 'message'), plural(matches - messages, 'finding')];
    const text = `${matches === messages ? counts[0] : messages === 0 ? counts[1] : counts.join(' and ')} matched`;
    const name = `${flagOf(gate)} ${shellQuoted(condition)}`;
    const isRequired = gate === 'require';
    return {
      gate,
      condition,
      name,
      passed: matches > 0 === isRequired,
      matches,
      text,
      offenders: isRequired ? [] : first,
    };
  }
}

function describe({ kind, text, advice }: Finding): string {
  return `${kind.code}: ${text}${advice ? `; ${advice}` : ''}`;
}

function describeFact({ subject, findings, waitedMs }: LateFact): string {
  const request = `${subject.type ?? ''} ${subject.info ?? ''}`.trim();
  const what = waitedMs === null ? findings.map(describe).join('; ') : `no response in ${duration(waitedMs)}`;
  return request ? `${request}: ${what}` : what;
}
