import { KIB } from '../../base/limits.js';
import type { Decompressor } from './decompressor.js';
import { XxHash32 } from './xxhash32.js';

const MAGIC = 0x184d2204;
/** Its last four bits may be anything. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const VERSION = 1;
const HAS_BLOCK_CHECKSUMS = 0x10;
const HAS_CONTENT_SIZE = 0x08;
const HAS_CONTENT_CHECKSUM = 0x04;
const HAS_DICTIONARY = 0x01;
const IS_STORED = 0x8000_0000;
/** How far back a match can reach. */
const WINDOW = 64 * KIB;
const SHORTEST_MATCH = 4;
/** Up to this length, a loop copies faster than a call. */
const SHORT_COPY = 32;

/** Asks for so many bytes, or gives a piece of output. */
type Steps = Generator<number | Buffer, void, Buffer>;

/** Decompresses LZ4 frames, a block at a time. */
export class Lz4Stream implements Decompressor {
  private isBetweenFrames = true;
  private readonly steps = this.readFrames();
  private step = this.steps.next().value as number | Buffer;
  private held: Buffer[] = [];
  private heldBytes = 0;

  get atFrameEnd(): boolean {
    return this.isBetweenFrames && this.heldBytes === 0;
  }

  *write(chunk: Buffer): Generator<Buffer> {
    for (let rest = chunk; ; this.step = this.steps.next(this.take()).value as number | Buffer) {
      if (typeof this.step !== 'number') {
        yield this.step;
        continue;
      }
      const part = rest.subarray(0, this.step - this.heldBytes);
      rest = rest.subarray(part.length);
      this.heldBytes += part.length;
      const isShort = this.heldBytes < this.step;
      this.held.push(isShort ? Buffer.from(part) : part);
      if (isShort) return;
    }
  }

  private take(): Buffer {
    const parts = this.held.splice(0);
    this.heldBytes = 0;
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  private *readFrames(): Steps {
    for (;;) {
      this.isBetweenFrames = true;
      const magic = (yield 4).readUInt32LE();
      this.isBetweenFrames = false;
      if (magic === MAGIC) yield* readFrame();
      else if ((magic & ~0xf) !== SKIPPABLE_MAGIC) throw new Error('other bytes follow the compressed data');
      else for (let left = (yield 4).readUInt32LE(); left > 0; left -= WINDOW) yield Math.min(left, WINDOW);
    }
  }
}

function* readFrame(): Steps {
  const start = yield 2;
  const [flags, sizeCode] = [start[0], (start[1] >> 4) & 7];
  const header = new XxHash32().update(start);
  if (flags >> 6 !== VERSION || sizeCode < 4) throw new Error('a frame header is of an unknown version');
  if (flags & HAS_DICTIONARY) throw new Error('a frame needs a dictionary');
  if (flags & HAS_CONTENT_SIZE) header.update(yield 8);
  if ((yield 1)[0] !== ((header.digest() >> 8) & 0xff)) throw new Error("a frame header's checksum does not match");
  const blockBytes = 4 ** (sizeCode + 4);
  const output = Buffer.alloc(WINDOW + blockBytes);
  const content = flags & HAS_CONTENT_CHECKSUM ? new XxHash32() : undefined;
  let kept = 0;
  for (let size = (yield 4).readUInt32LE(); size !== 0; size = (yield 4).readUInt32LE()) {
    const length = size % IS_STORED;
    if (length > blockBytes) throw corrupt();
    const whole = yield length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
    const block = whole.subarray(0, length);
    if (flags & HAS_BLOCK_CHECKSUMS) verify(new XxHash32().update(block), whole.subarray(length));
    const end = size >= IS_STORED ? kept + block.copy(output, kept) : expand(block, output, kept);
    content?.update(output.subarray(kept, end));
    yield output.subarray(kept, end);
    kept = output.copy(output, 0, Math.max(0, end - WINDOW), end);
  }
  if (content) verify(content, yield 4);
}

function verify(hash: XxHash32, checksum: Buffer): void {
  if (hash.digest() !== checksum.readUInt32LE()) throw new Error('the checksum does not match');
}

function corrupt(): Error {
  return new Error('the compressed data is corrupt');
}

/** Writes a block's bytes after the `start` earlier ones that it may refer to, and returns where they end. */
function expand(block: Buffer, output: Buffer, start: number): number {
  let at = 0;
  let end = start;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at] ?? 0;
    return length;
  };
  for (;;) {
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    if (at + literals > block.length || end + literals > output.length) throw corrupt();
    if (literals > SHORT_COPY) block.copy(output, end, at, at + literals);
    else for (let index = 0; index < literals; index++) output[end + index] = block[at + index];
    at += literals;
    end += literals;
    if (at === block.length) return end;
    const distance = block[at] | (block[at + 1] << 8);
    at += 2;
    const length = lengthFrom(token & 15) + SHORTEST_MATCH;
    if (distance === 0 || distance > end || end + length > output.length) throw corrupt();
    if (length > SHORT_COPY && distance >= length) output.copyWithin(end, end - distance, end - distance + length);
    else for (let index = end; index < end + length; index++) output[index] = output[index - distance];
    end += length;
  }
}
