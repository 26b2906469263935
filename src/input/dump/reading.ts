import type { Report } from '../../model/finding.js';
import { DUMP_ASSUMED } from './findings.js';
import type { DumpError } from './lines.js';

/** What the text of a dump can leave open. */
export type Doubt =
  | 'count'
  | 'titles'
  | 'direction'
  | 'unknown mark'
  | 'escapes'
  | 'connection'
  | 'word order'
  | 'padding'
  | 'radix'
  | 'sign'
  | 'charset'
  | 'plus'
  | 'base64'
  | 'base32'
  | `final zero ${number}`;

type Choices = Readonly<Partial<Record<Doubt, number>>>;

/** One way to read a dump: an answer to each doubt that its readers meet. */
export class Reading {
  /** The doubts met so far, with the number of answers to each. */
  readonly doubts = new Map<Doubt, number>();
  /** Set by a doubt that has no usual answer. It is thrown unless the content decides. */
  refusal: DumpError | undefined;
  /** The dump has had several connections at once. The trial finds that out ahead of the reader that follows it. */
  interleaves = false;
  private readonly choices: Choices;
  private readonly assumptions = new Map<string, string>();
  private report: Report | undefined;

  constructor(choices: Choices = {}) {
    this.choices = choices;
  }

  /** The first answer is the usual one. */
  choose<Answer>(doubt: Doubt, answers: readonly Answer[]): Answer {
    if (!this.report) this.doubts.set(doubt, answers.length);
    return answers[this.choices[doubt] ?? 0] ?? answers[0];
  }

  /** Settles a doubt whose usual answer is no, and tells the user of a yes. */
  isSo(doubt: Doubt, assumption: string): boolean {
    const answer = this.choose(doubt, [false, true]);
    if (answer) this.assume(doubt, `${assumption}, since that gives messages`);
    return answer;
  }

  /** False once it is settled that a doubt has its usual answer, so that a reader need not look for it. */
  mayChoose(doubt: Doubt): boolean {
    return doubt in this.choices || !(this.report || this.doubts.has(doubt));
  }

  /** Tells the user of an answer, once for each subject. */
  assume(subject: string, text: string): void {
    if (this.assumptions.has(subject)) return;
    this.assumptions.set(subject, text);
    this.report?.(DUMP_ASSUMED, text);
  }

  /** The trial is over and this reading has won, so its assumptions are reported. */
  adopt(report: Report): void {
    this.report = report;
    for (const text of this.assumptions.values()) report(DUMP_ASSUMED, text);
  }

  /** The readings that also answer a later doubt in an unusual way. Each combination is reached once. */
  variants(): Reading[] {
    const doubts = [...this.doubts];
    return doubts
      .slice(doubts.findLastIndex(([doubt]) => doubt in this.choices) + 1)
      .flatMap(([doubt, count]) =>
        Array.from({ length: count - 1 }, (_, index) => new Reading({ ...this.choices, [doubt]: index + 1 })),
      );
  }
}

/** What the start of a dump gives under one reading. */
export interface Trial {
  readonly reading: Reading;
  /** The share of its bytes that are clean messages. */
  share(): number;
}

const MOST_TRIALS = 12;

/** The usual trial, unless another reading leaves less than half as much unexplained. */
export function bestTrial<Result extends Trial>(attempt: (reading: Reading) => Result): Result {
  let best = attempt(new Reading());
  if (best.reading.doubts.size === 0) return best;
  let unexplained = 1 - best.share();
  const readings = best.reading.variants();
  for (let index = 0; index < Math.min(readings.length, MOST_TRIALS) && unexplained > 0; index++) {
    const trial = attempt(readings[index]);
    const left = 1 - trial.share();
    if (left < unexplained / 2) [best, unexplained] = [trial, left];
    readings.push(...trial.reading.variants());
  }
  if (best.reading.refusal && unexplained >= 0.5) throw best.reading.refusal;
  return best;
}

/** Whether a number that counts the bytes after it, as in `recv 12 08 00 …`, is only a count and no byte. */
export function isCount(reading: Reading): boolean {
  return !reading.isSo('count', 'a number that counts the bytes after it was read as a byte too');
}

/** Whether words are little-endian, where no text column shows it. A doubt with no `usual` answer needs a `refusal`. */
export function isLittleEndian(reading: Reading, usual: boolean, refusal?: DumpError): boolean {
  const little = reading.choose('word order', [usual, !usual]);
  reading.refusal ??= refusal;
  if (refusal || little !== usual) {
    const [order, other] = little ? ['as little-endian', 'hex'] : ['in wire order', 'hex-le'];
    reading.assume(
      'word order',
      `words were read ${order}, since that gives messages; if not, use --input-format ${other}`,
    );
  }
  return little;
}
