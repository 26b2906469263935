import type { MemoryBudget } from '../base/memory-budget.js';
import { plural } from '../base/words.js';
import { MEMORY_EXCEEDED } from '../model/finding.js';
import type { Downstream } from '../model/stream.js';
import type { Time } from '../model/time.js';
import { type OuterStream, WORTH } from './outer-stream.js';
import { RecencyList } from './recency-list.js';

/** A scan or a flood must not fill the whole budget. Nothing is lost with these: their handshake is remembered. */
const MOST_UNANSWERED = 32_768;
const IDLE_SECONDS = 60;
/** New connections need room to show their protocol, so streams without one may keep this share of the budget. */
const NEWCOMERS_SHARE = 1 / 16;
/** An evicted stream is picked up again only below this share, or it would at once push out another. */
const ROOMY_SHARE = 0.9;

type Rank = RecencyList<OuterStream>;

/** Charges the open streams to the memory budget, and closes the least valuable when that is exceeded. */
export class OpenStreams<T extends OuterStream> {
  /** By `worth`. */
  private readonly ranks: readonly Rank[] = Object.values(WORTH).map(() => new RecencyList<OuterStream>());
  private readonly downstream: Downstream;
  private readonly memory: MemoryBudget;
  private readonly streamBytes: number;
  private readonly close: (stream: T) => void;
  private seconds = 0;
  private lostDecoded = 0;
  private lostUndecoded = 0;
  private skippedBytes = 0;
  private hasForgotten = false;

  /** `streamBytes` is what an idle stream takes in this stage. `close` must close the stream and remove it. */
  constructor(downstream: Downstream, memory: MemoryBudget, streamBytes: number, close: (stream: T) => void) {
    this.downstream = downstream;
    this.memory = memory;
    this.streamBytes = streamBytes;
    this.close = close;
    memory.onPressure('empty streams', () => this.evictWhileOver(() => this.surplusNewcomer(WORTH.empty)));
    memory.onPressure('undecoded streams', () => this.evictWhileOver(() => this.surplusNewcomer(WORTH.undecoded)));
    // Among streams that take turns the oldest is the next to be needed, so evicting by age would lose all of them.
    const decoded = this.ranks[WORTH.decoded];
    memory.onPressure('streams', () =>
      this.evictWhileOver(() => this.idlest() ?? decoded.newest ?? this.oldestUpTo(WORTH.undecoded)),
    );
  }

  hasRoom(time: Time | null): boolean {
    if (time) this.seconds = time.seconds;
    return this.memory.used < this.memory.limit * ROOMY_SHARE || this.idlest() !== null;
  }

  /** Adds the stream, or notes that it is in use. */
  touch(stream: T, time: Time | null): void {
    if (time) this.seconds = time.seconds;
    stream.usedAt = this.seconds;
    if (!stream.list) this.memory.charge(this.streamBytes);
    this.ranks[stream.worth].touch(stream);
  }

  remove(stream: T): void {
    if (stream.list) this.memory.charge(-this.streamBytes);
    stream.list?.remove(stream);
  }

  limitUnanswered(): void {
    const { size, oldest } = this.ranks[WORTH.unanswered];
    if (oldest && size > MOST_UNANSWERED) this.evict(oldest);
  }

  /** Counts bytes of an evicted stream for which there was no room. */
  skip(length: number): void {
    this.skippedBytes += length;
  }

  /** Notes that an evicted stream would be taken for a new one if it went on. */
  forget(): void {
    this.hasForgotten = true;
  }

  /** Reports what was lost since the last call. */
  finish(): void {
    const { lostDecoded, lostUndecoded, skippedBytes, hasForgotten } = this;
    const losses = [
      lostDecoded > 0 &&
        `${plural(lostDecoded, 'decoded stream')} closed early, with any open requests and partial messages`,
      lostUndecoded > 0 && `${plural(lostUndecoded, 'stream')} closed before a protocol was found`,
      skippedBytes > 0 && `${plural(skippedBytes, 'later byte')} of those not decoded`,
    ].filter(Boolean);
    this.lostDecoded = this.lostUndecoded = this.skippedBytes = 0;
    this.hasForgotten = false;
    if (losses.length === 0) return;
    if (hasForgotten) losses.push('not all of them could be remembered, so a stream may be counted several times');
    this.downstream.report(
      MEMORY_EXCEEDED,
      `the memory budget ran out: ${losses.join('; ')}; raise --max-memory`,
      null,
    );
  }

  private evictWhileOver(next: () => OuterStream | null): void {
    while (this.memory.used > this.memory.limit) {
      this.rankClaimed();
      const victim = next();
      if (!victim) return;
      this.evict(victim);
    }
  }

  private evict(stream: OuterStream): void {
    this.close(stream as T);
    // It may have ended by itself, with the segments that were still waiting.
    if (!stream.evicted) return;
    if (stream.worth === WORTH.decoded) this.lostDecoded++;
    else if (stream.worth === WORTH.undecoded) this.lostUndecoded++;
  }

  /** A dissector may have taken a stream since it was last used. */
  private rankClaimed(): void {
    const undecoded = this.ranks[WORTH.undecoded];
    while (undecoded.oldest?.worth === WORTH.decoded) this.ranks[WORTH.decoded].touch(undecoded.oldest);
  }

  private surplusNewcomer(worth: number): OuterStream | null {
    const newcomers = this.ranks.slice(0, worth + 1).reduce((sum, rank) => sum + rank.size, 0);
    return newcomers * this.streamBytes > this.memory.limit * NEWCOMERS_SHARE ? this.oldestUpTo(worth) : null;
  }

  private oldestUpTo(worth: number): OuterStream | null {
    return this.ranks.find((rank, index) => index <= worth && rank.size > 0)?.oldest ?? null;
  }

  private idlest(): OuterStream | null {
    const { oldest } = this.ranks[WORTH.decoded];
    return oldest && this.seconds - oldest.usedAt >= IDLE_SECONDS ? oldest : null;
  }
}
