import { KIB } from '../../base/limits.js';
import type { Decompressor } from './decompressor.js';
import { Inflater } from './inflater.js';

const MAGIC = Buffer.from([0x1f, 0x8b, 0x08]);
const FIXED_HEADER_LENGTH = 10;
const TRAILER_LENGTH = 8;
/** The longest extra field, and room for a name and a comment. */
const LONGEST_HEADER = 128 * KIB;
const HAS_HEADER_CRC = 0x02;
const HAS_EXTRA = 0x04;
const HAS_NAME = 0x08;
const HAS_COMMENT = 0x10;

/**
 * Decompresses gzip members in flat memory. Their headers and trailers are read here because Node's Gunzip, on a bad
 * checksum or stray bytes after a member, drops the good output that came just before.
 */
export class GzipStream implements Decompressor {
  private part: 'header' | 'body' | 'trailer' = 'header';
  /** The start of a header or trailer that the last chunk ended in. */
  private held: Buffer = Buffer.alloc(0);
  private body = new Inflater();

  /** Whether the input so far is whole members. */
  get atFrameEnd(): boolean {
    return this.part === 'header' && this.held.length === 0;
  }

  /** Bad data throws, after the pieces before it have been yielded. */
  async *write(chunk: Buffer): AsyncGenerator<Buffer> {
    let rest = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    while (rest.length > 0) {
      let used: number;
      if (this.part === 'body') {
        used = yield* this.body.write(rest);
        if (used < rest.length) this.part = 'trailer';
      } else {
        used = this.part === 'header' ? this.readHeader(rest) : this.readTrailer(rest);
        if (used === 0) break;
      }
      rest = rest.subarray(used);
    }
    this.held = Buffer.from(rest);
  }

  /** Returns the bytes used, which are none until the header is whole. */
  private readHeader(bytes: Buffer): number {
    // Tapes and block devices pad a file with zeros.
    if (bytes[0] === 0) {
      const padding = bytes.findIndex((byte) => byte !== 0);
      return padding < 0 ? bytes.length : padding;
    }
    if (!MAGIC.subarray(0, bytes.length).equals(bytes.subarray(0, MAGIC.length))) {
      throw new Error('other bytes follow the compressed data');
    }
    const length = headerLength(bytes);
    if (length <= bytes.length) {
      this.part = 'body';
      return length;
    }
    if (bytes.length > LONGEST_HEADER) throw new Error('a header has no end');
    return 0;
  }

  private readTrailer(bytes: Buffer): number {
    if (bytes.length < TRAILER_LENGTH) return 0;
    if (bytes.readUInt32LE(0) !== this.body.checksum) throw new Error('the checksum does not match');
    this.part = 'header';
    this.body = new Inflater();
    return TRAILER_LENGTH;
  }
}

/** More than `bytes.length` while the header is incomplete. */
function headerLength(bytes: Buffer): number {
  const flags = bytes[3];
  let length = FIXED_HEADER_LENGTH;
  if (flags & HAS_EXTRA) length += 2 + (bytes.length < length + 2 ? 0 : bytes.readUInt16LE(length));
  for (const text of [HAS_NAME, HAS_COMMENT]) {
    if (flags & text) length = bytes.indexOf(0, length) + 1 || bytes.length + 1;
  }
  return flags & HAS_HEADER_CRC ? length + 2 : length;
}
