import type { Time } from '../../model/time.js';

const END_OF_YEAR_9999 = 253_402_300_799;

/** Turns an interface's 64-bit timestamps into times, exactly. */
export class InterfaceClock {
  private readonly ticksPerSecond: bigint;
  /** `ticksPerSecond` as a number if a tick is a whole number of nanoseconds. Otherwise it is 0, and BigInt is used. */
  private readonly fastTicksPerSecond: number;
  private readonly offsetSeconds: number;

  /** `resolution` is if_tsresol: a negative power of ten, or of two when its top bit is set. */
  constructor(resolution: number, offsetSeconds: number) {
    this.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    this.fastTicksPerSecond = 1_000_000_000n % this.ticksPerSecond === 0n ? Number(this.ticksPerSecond) : 0;
    this.offsetSeconds = offsetSeconds;
  }

  /** Returns null for a time before 1970 or after 9999, which can only be damage. */
  time(high: number, low: number): Time | null {
    const perSecond = this.fastTicksPerSecond;
    if (perSecond === 0) {
      const ticks = (BigInt(high) << 32n) | BigInt(low);
      const nanoseconds = ((ticks % this.ticksPerSecond) * 1_000_000_000n) / this.ticksPerSecond;
      return this.withOffset(Number(ticks / this.ticksPerSecond), Number(nanoseconds));
    }
    // Long division in two steps keeps every term below 2^53 without a BigInt for each packet.
    const upper = high * 0x10000 + (low >>> 16);
    const upperSeconds = Math.floor(upper / perSecond);
    const lower = (upper - upperSeconds * perSecond) * 0x10000 + (low & 0xffff);
    const lowerSeconds = Math.floor(lower / perSecond);
    return this.withOffset(
      upperSeconds * 0x10000 + lowerSeconds,
      (lower - lowerSeconds * perSecond) * (1e9 / perSecond),
    );
  }

  private withOffset(rawSeconds: number, nanoseconds: number): Time | null {
    const seconds = rawSeconds + this.offsetSeconds;
    return seconds >= 0 && seconds <= END_OF_YEAR_9999 ? { seconds, nanoseconds } : null;
  }
}
