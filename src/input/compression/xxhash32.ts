const PRIMES = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1] as const;
const STRIPE = 16;

function rotate(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits));
}

/** XXH32 with a seed of 0: the checksum of the LZ4 frame format. */
export class XxHash32 {
  private readonly lanes = Int32Array.of(PRIMES[0] + PRIMES[1], PRIMES[1], 0, -PRIMES[0]);
  private rest: Buffer = Buffer.alloc(0);
  private length = 0;

  update(chunk: Buffer): this {
    const { lanes } = this;
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const whole = bytes.length - (bytes.length % STRIPE);
    for (let at = 0; at < whole; at += 4) {
      const lane = (at >> 2) & 3;
      lanes[lane] = Math.imul(rotate(lanes[lane] + Math.imul(bytes.readInt32LE(at), PRIMES[1]), 13), PRIMES[0]);
    }
    this.rest = Buffer.from(bytes.subarray(whole));
    this.length += chunk.length;
    return this;
  }

  digest(): number {
    const { lanes, rest, length } = this;
    const merged = rotate(lanes[0], 1) + rotate(lanes[1], 7) + rotate(lanes[2], 12) + rotate(lanes[3], 18);
    let hash = ((length >= STRIPE ? merged : PRIMES[4]) + length) | 0;
    let at = 0;
    for (; at + 4 <= rest.length; at += 4)
      hash = Math.imul(rotate(hash + Math.imul(rest.readInt32LE(at), PRIMES[2]), 17), PRIMES[3]);
    for (; at < rest.length; at++) hash = Math.imul(rotate(hash + Math.imul(rest[at], PRIMES[4]), 11), PRIMES[0]);
    hash = Math.imul(hash ^ (hash >>> 15), PRIMES[1]);
    hash = Math.imul(hash ^ (hash >>> 13), PRIMES[2]);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
