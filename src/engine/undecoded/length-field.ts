import { KIB, MIB } from '../../base/limits.js';
import type { Side } from '../../model/endpoint.js';
import type { LengthField } from '../../model/stream-summary.js';

const LAST_OFFSET = 15;
/** The most bytes after a length field that it may leave uncounted. */
const MOST_UNCOUNTED = 16;
const WIDEST = 4;
const LONGEST_MESSAGE = 16 * MIB;
/** Long deliveries are read in slices, so that the guesses can be thinned out in between. */
const SLICE_BYTES = 4 * KIB;
/** After so many steps, only the best few guesses are followed. */
const OPEN_STEPS = 500_000;
const FINALISTS = 8;
/** A guess is dropped after so many messages in a row that end inside a segment, unless its field is convincing. */
const MOST_MISSES = 4096;
const FEWEST_MESSAGES = 3;
const MOSTLY = 0.75;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** One possible length field, and how it has fared. */
class Guess implements LengthField {
  readonly offset: number;
  readonly width: number;
  readonly byteOrder: 'little' | 'big';
  readonly adjustment: number;
  messages = 0;
  /** By side, where the next message starts. */
  readonly next: [number, number] = [0, 0];
  /** How many messages ended where a segment did, and how many in a row have not. */
  hits = 0;
  misses = 0;
  zeros = 0;
  firstLength = 0;
  varies = false;

  constructor(offset: number, width: number, byteOrder: Guess['byteOrder'], adjustment: number) {
    this.offset = offset;
    this.width = width;
    this.byteOrder = byteOrder;
    this.adjustment = adjustment;
  }

  /** Any byte reads as a length, and so does a run of zeros. Wider values seldom lead from one to the next by chance. */
  get isConvincing(): boolean {
    return this.width > 1 && this.zeros <= (1 - MOSTLY) * this.messages;
  }

  /** Follows the messages whose field lies in `window`, which begins at `base` in the side's bytes. */
  follow(side: Side, window: Buffer, base: number): boolean {
    const { offset, width } = this;
    for (let at = this.next[side] + offset - base; at + width <= window.length; at = this.next[side] + offset - base) {
      const value = this.byteOrder === 'big' ? window.readUIntBE(at, width) : window.readUIntLE(at, width);
      const length = value + this.adjustment;
      if (length < offset + width || length > LONGEST_MESSAGE) return false;
      this.next[side] += length;
      this.firstLength ||= length;
      this.varies ||= length !== this.firstLength;
      this.zeros += value === 0 ? 1 : 0;
      this.messages++;
      this.misses++;
    }
    return this.misses < MOST_MISSES || this.isConvincing;
  }
}

/** Looks for a length field that cuts both directions of a stream into whole messages, in bounded time and memory. */
export class LengthFieldFinder {
  private guesses = allGuesses();
  private readonly totals = [0, 0];
  /** By side, the last bytes, which a field may begin in. */
  private readonly tails = [NO_BYTES, NO_BYTES];
  private deliveries = 0;
  private steps = 0;

  data(side: Side, bytes: Buffer): void {
    for (let at = 0; at < bytes.length && this.guesses.length > 0; at += SLICE_BYTES)
      this.read(side, bytes.subarray(at, at + SLICE_BYTES));
    this.deliveries++;
    for (const guess of this.guesses) {
      if (guess.next[side] !== this.totals[side]) continue;
      guess.hits++;
      guess.misses = 0;
    }
  }

  /** The likeliest field, after the stream's last byte. */
  result(): LengthField | null {
    const fitsSegments = ({ hits, messages }: Guess): boolean =>
      hits > FEWEST_MESSAGES && hits >= MOSTLY * Math.min(this.deliveries, messages);
    const [best] = this.guesses
      .filter(({ next }) => next[0] === this.totals[0] && next[1] === this.totals[1])
      .filter((guess) => guess.messages >= FEWEST_MESSAGES && guess.varies)
      .filter((guess) => guess.isConvincing || fitsSegments(guess))
      .sort(likelierFirst);
    if (!best) return null;
    const { offset, width, byteOrder, adjustment, messages } = best;
    return { offset, width, byteOrder, adjustment, messages };
  }

  private read(side: Side, slice: Buffer): void {
    const window = Buffer.concat([this.tails[side], slice]);
    const base = this.totals[side] - this.tails[side].length;
    this.guesses = this.guesses.filter((guess) => {
      const before = guess.messages;
      const holds = guess.follow(side, window, base);
      this.steps += 1 + guess.messages - before;
      return holds;
    });
    this.totals[side] += slice.length;
    this.tails[side] = Buffer.from(window.subarray(-WIDEST));
    if (this.steps > OPEN_STEPS && this.guesses.length > FINALISTS)
      this.guesses = this.guesses.sort(likelierFirst).slice(0, FINALISTS);
  }
}

function allGuesses(): Guess[] {
  const guesses: Guess[] = [];
  for (const width of [1, 2, WIDEST])
    for (const byteOrder of width === 1 ? (['big'] as const) : (['big', 'little'] as const))
      for (let offset = 0; offset <= LAST_OFFSET; offset++)
        for (let adjustment = 0; adjustment <= offset + width + MOST_UNCOUNTED; adjustment++)
          guesses.push(new Guess(offset, width, byteOrder, adjustment));
  return guesses;
}

/** Short lengths also fit a part of the true field, or the field with a zero beside it, so the usual shapes go first. */
function likelierFirst(a: Guess, b: Guess): number {
  const isUsual = ({ offset, width, adjustment }: Guess): number => Number(adjustment === offset + width);
  const isEarned = (guess: Guess): number => Number(guess.isConvincing && guess.messages >= FEWEST_MESSAGES);
  return (
    b.hits - a.hits || isEarned(b) - isEarned(a) || b.width - a.width || isUsual(b) - isUsual(a) || a.offset - b.offset
  );
}
