/** `--budget`: a gate on a statistic of a field. */
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { NumberSet } from '../base/number-set.js';
import { printable } from '../base/printable.js';
import { alternatives, didYouMean } from '../base/suggest.js';
import { clip, plural } from '../base/words.js';
import type { Message } from '../model/message.js';
import type { MessageHead } from '../model/message-head.js';
import {
  type Column,
  compileColumn,
  compileFilter,
  type FieldCatalog,
  type Filter,
  type Filterable,
  FilterError,
  type Value,
} from './filter/index.js';
import { numberOf } from './filter/operand.js';
import { convert } from './filter/tree.js';
import { type Gate, type GateResult, type Offence, shellQuoted } from './gates.js';
import { type LateFact, matchesLate, readsLateFacts, subjectAlone, subjectWithFact } from './late-facts.js';
import { Distribution } from './statistics/distribution.js';

const STATISTICS: Readonly<Record<string, (values: Distribution) => number>> = {
  count: ({ count }) => count,
  sum: ({ sum }) => sum,
  min: ({ min }) => min,
  max: ({ max }) => max,
  mean: ({ sum, count }) => sum / count,
  median: (values) => values.percentile(50),
  p95: (values) => values.percentile(95),
  p99: (values) => values.percentile(99),
};
const PERCENTILES = ['median', 'p95', 'p99'];

const OPERATORS: Readonly<Record<string, (figure: number, limit: number) => boolean>> = {
  '<': (figure, limit) => figure < limit,
  '<=': (figure, limit) => figure <= limit,
  '>': (figure, limit) => figure > limit,
  '>=': (figure, limit) => figure >= limit,
  '==': (figure, limit) => figure === limit,
  '!=': (figure, limit) => figure !== limit,
};

/** The field ends at the first bracket that an operator follows, since a field holds no comparison. */
const BUDGET = /^\s*(\w+)\s*\(((?:"(?:[^"\\]|\\.)*"|[^"<>=!])*)\)\s*([<>=!]=?)\s*(\S+)(?:\s+where\s+(\S.*))?\s*$/s;
/** A protocol's field of an earlier message is read from the real one, so nothing shows whether it would be redacted. */
const LOOKS_BACK = /\b(?:request|first)\.(?!msg\.|frame\.|tcp\.)/;
const NUMBER = /^(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|0x[\da-f]+)$/i;
const FORM = 'write STAT(FIELD) OP NUMBER [where FILTER], such as p95(msg.latency_ms) < 50 where msg.type == "GET"';

/** A budget that is given twice is one gate. Throws InputError. */
export function createBudgets(budgets: readonly string[], catalog: FieldCatalog): Gate[] {
  return [...new Set(budgets)].map((text) => {
    try {
      return new Budget(text, catalog);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reason = error instanceof FilterError ? error.message.replace(/^column \d+: /, '') : error.message;
      throw new InputError(`--budget ${printable(shellQuoted(clip(text, 200)))}: ${reason}`);
    }
  });
}

class Budget implements Gate {
  readonly needsTimes: boolean;
  readonly fieldNames: ReadonlySet<string>;
  readonly readsLateFacts: boolean;
  private readonly condition: string;
  private readonly statistic: string;
  /** As it was written, such as `p95(msg.latency_ms)`. */
  private readonly subject: string;
  /** Null for `count(msg)`. */
  private readonly column: Column | null;
  private readonly operator: string;
  private readonly limit: number;
  private readonly filter: Filter;
  private readonly values: Distribution;
  private notNumbers = 0;
  /** The requests that were never answered, by whether their wait is among the values. */
  private readonly unanswered = { taken: 0, leftOut: 0 };
  /** The messages that were taken, and by code those whose late finding was, since a fact can come more than once. */
  private readonly taken = new NumberSet();
  private readonly takenFindings = new Map<string, NumberSet>();
  private pastLimit = 0;
  /** The value that is furthest on the wrong side of the limit. */
  private worst: { readonly value: number; readonly offence: Offence } | null = null;
  /** The figure would tell of values that `--redact` hides. */
  private isSecret = false;

  constructor(condition: string, catalog: FieldCatalog) {
    const match = BUDGET.exec(condition);
    if (!match) throw new InputError(FORM);
    const [, statistic, field, operator, limit, where = ''] = match;
    const names = Object.keys(STATISTICS);
    if (!names.includes(statistic))
      throw new InputError(`the statistics are ${alternatives(names)}${didYouMean(statistic, names)}`);
    if (!Object.hasOwn(OPERATORS, operator))
      throw new InputError(`compare with ${alternatives(Object.keys(OPERATORS))}`);
    if (!NUMBER.test(limit)) throw new InputError(`${printable(limit)} is no number; write it without a unit`);
    const isMessages = field.trim() === 'msg';
    if (isMessages && statistic !== 'count') throw new InputError(`${statistic} needs a field, such as msg.length`);
    this.column = isMessages ? null : compileColumn(field, catalog);
    if (statistic !== 'count' && !['integer', 'float', 'any'].includes(this.column?.kind ?? ''))
      throw new InputError(
        `${printable(field)} is no number; try count(${printable(field)}) or ${statistic}(len(${printable(field)}))`,
      );
    this.filter = compileFilter(where, catalog);
    this.needsTimes = this.filter.needsTimes || this.column?.needsTimes === true;
    this.fieldNames = new Set([...this.filter.fieldNames, ...(this.column?.fieldNames ?? [])]);
    this.condition = condition;
    this.readsLateFacts = readsLateFacts(condition);
    this.statistic = statistic;
    this.subject = `${statistic}(${field.trim()})`;
    this.operator = operator;
    this.limit = Number(limit);
    this.values = new Distribution(PERCENTILES.includes(statistic) ? LIMITS.exactBudgetValues : 0);
  }

  message(message: Message, shown: Message): boolean {
    const { column, values, pastLimit } = this;
    // As in the statistics, a request with many responses has one latency.
    if ((column?.isLatency && !message.isFirstResponse) || !this.filter.matches(message)) return false;
    this.taken.add(message.number);
    const found = column?.values(message);
    if (!column || !found || this.statistic === 'count') {
      values.count += found?.length ?? 1;
      return found?.length !== 0;
    }
    const numbers = found.map(toNumber);
    if (shown !== message) this.checkSecrecy(message, shown);
    for (const number of numbers) this.add(number, shown);
    return this.statistic === 'sum' ? numbers.length > 0 : this.pastLimit > pastLimit;
  }

  lateFact(fact: LateFact, shown: LateFact): boolean {
    const { column, filter } = this;
    if (!filter.matches(subjectWithFact(fact))) return false;
    if (shown !== fact && this.statistic !== 'count') this.checkSecrecy(subjectWithFact(fact), subjectWithFact(shown));
    const addsValues = (part: Partial<LateFact>): boolean =>
      column !== null &&
      column.values(subjectWithFact({ ...fact, ...part })).length > column.values(subjectAlone(fact)).length;
    if (this.statistic !== 'count' && addsValues({ findings: [] })) return this.addWait(fact, shown);
    const { number } = fact.subject;
    const isFirst = (seen: NumberSet): boolean => number === undefined || seen.add(number);
    if (!addsValues({ waitedMs: null }))
      return matchesLate(filter, fact) && isFirst(this.taken) && this.take(fact, shown);
    const findings = fact.findings.filter((finding) => {
      const { code } = finding.kind;
      if (!filter.matches(subjectWithFact({ ...fact, findings: [finding] }))) return false;
      const seen = this.takenFindings.get(code) ?? new NumberSet();
      this.takenFindings.set(code, seen);
      return isFirst(seen);
    });
    return findings.length > 0 && this.take({ ...fact, findings }, shown);
  }

  result(): GateResult {
    const { condition, statistic, values, subject, notNumbers, worst, isSecret } = this;
    const isTotal = statistic === 'count' || statistic === 'sum';
    const figure = values.count > 0 || isTotal ? withoutNoise(STATISTICS[statistic](values)) : null;
    const passed = figure !== null && OPERATORS[this.operator](figure, this.limit);
    const about = PERCENTILES.includes(statistic) && !values.isExact ? 'about ' : '';
    const over = statistic === 'count' ? '' : ` over ${plural(values.count, 'value')}`;
    const { taken, leftOut } = this.unanswered;
    const caveats = [
      taken > 0 ? `, counting the wait of ${plural(taken, 'unanswered request')}` : '',
      leftOut > 0 ? `, leaving out ${plural(leftOut, 'unanswered request')}` : '',
      notNumbers > 0 ? `, leaving out ${notNumbers} that ${notNumbers === 1 ? 'is' : 'are'} no number` : '',
    ];
    const text =
      figure === null ? `${subject} has no value` : `${subject} is ${isSecret ? 'redacted' : about + figure}${over}`;
    return {
      gate: 'budget',
      condition,
      name: `--budget ${shellQuoted(condition)}`,
      passed,
      matches: isTotal ? values.count : this.pastLimit,
      value: isSecret ? null : figure,
      text: text + caveats.join(''),
      offenders: !passed && !isTotal && worst ? [worst.offence] : [],
    };
  }

  /** A wait is only the least that the response could have taken, so it can break an upper limit but never help to keep one. */
  private addWait(fact: LateFact, shown: LateFact): boolean {
    const waits = this.column?.values(subjectWithFact(fact)).map(toNumber) ?? [];
    const isPast = waits.some((wait) => !OPERATORS[this.operator](wait, this.limit));
    const counts = this.operator[0] === '<' && (isPast || this.statistic === 'sum');
    this.unanswered[counts ? 'taken' : 'leftOut']++;
    return counts && this.take(fact, shown);
  }

  private checkSecrecy(real: Filterable, shown: Filterable): void {
    const numbersIn = (message: Filterable): string => String(this.column?.values(message).map(toNumber));
    this.isSecret ||= LOOKS_BACK.test(this.subject) || numbersIn(real) !== numbersIn(shown);
  }

  private take(fact: LateFact, shown: LateFact): boolean {
    const found = this.column?.values(subjectWithFact(fact));
    if (!found || this.statistic === 'count') this.values.count += found?.length ?? 1;
    else for (const value of found) this.add(toNumber(value), shown.subject);
    return found?.length !== 0;
  }

  private add(value: number, head: Partial<MessageHead>): void {
    if (Number.isNaN(value)) {
      this.notNumbers++;
      return;
    }
    const { number = null, stream = null, type = '', info = '' } = head;
    this.values.add(value);
    if (OPERATORS[this.operator](value, this.limit)) return;
    this.pastLimit++;
    const direction = this.operator[0] === '<' ? 1 : this.operator[0] === '>' ? -1 : 0;
    if (direction === 0 || (this.worst && (value - this.worst.value) * direction <= 0)) return;
    const text = `the ${direction > 0 ? 'highest' : 'lowest'}: ${type} ${clip(info, 200)}`.trimEnd();
    this.worst = { value, offence: { message: number, stream, text } };
  }
}

function toNumber(value: Value): number {
  return Number(convert(value, numberOf));
}

/** Adding decimals leaves digits that would make 0.1 + 0.2 <= 0.3 fail. */
function withoutNoise(figure: number): number {
  return Number.isInteger(figure) ? figure : Number(figure.toPrecision(12));
}
