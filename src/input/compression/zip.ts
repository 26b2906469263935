import { crc32 } from 'node:zlib';
import { Inflater } from './inflater.js';

const FILE_HEADER = 0x04034b50;
const DESCRIPTOR = 0x08074b50;
/** The central directory only repeats what the file headers have said. */
const DIRECTORY = 0x02014b50;
const FIXED_HEADER_LENGTH = 30;
/** A signature, a checksum, two sizes of eight bytes, and the first half of the next signature. */
const LONGEST_DESCRIPTOR = 26;
const IS_ENCRYPTED = 0x01;
const HAS_DESCRIPTOR = 0x08;
const STORED = 0;
const DEFLATED = 8;
const ZIP64_EXTRA = 1;
const IN_ZIP64_EXTRA = 0xffff_ffff;

/** A file of the archive is sound, but is kept in a way that only a full unzip reads. */
export class UnsupportedZip extends Error {}

/** The name of the file whose bytes follow, some of them, or null once they have all come and are verified. */
export type ZipEvent = string | Buffer | null;

interface Entry {
  /** Undefined if a descriptor after the data has it. */
  readonly checksum: number | undefined;
  readonly inflater: Inflater | undefined;
  /** Of a stored file: how many bytes are still to come, and the checksum of those before. */
  left: number;
  sum: number;
}

/** Reads a zip archive from front to back, so that it may come through a pipe. */
export class ZipStream {
  private part: 'header' | 'body' | 'trailer' | 'directory' = 'header';
  private held: Buffer = Buffer.alloc(0);
  private entry: Entry = { checksum: 0, inflater: undefined, left: 0, sum: 0 };

  /** Whether every file has come. */
  get isWhole(): boolean {
    return this.part === 'directory';
  }

  async *write(chunk: Buffer): AsyncGenerator<ZipEvent> {
    let rest = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    while (rest.length > 0 && !this.isWhole) {
      const { part } = this;
      let used: number;
      if (part === 'body') used = yield* this.readBody(rest);
      else used = yield* part === 'header' ? this.readHeader(rest) : this.readTrailer(rest);
      if (used === 0 && part === this.part) break;
      rest = rest.subarray(used);
    }
    this.held = Buffer.from(this.isWhole ? [] : rest);
  }

  /** Each step returns the bytes used, which are none until its part is whole. */
  private *readHeader(bytes: Buffer): Generator<ZipEvent, number> {
    if (bytes.length < FIXED_HEADER_LENGTH) return 0;
    if (bytes.readUInt32LE(0) === DIRECTORY) {
      this.part = 'directory';
      return 0;
    }
    if (bytes.readUInt32LE(0) !== FILE_HEADER) throw new Error('a file header is missing');
    const nameEnd = FIXED_HEADER_LENGTH + bytes.readUInt16LE(26);
    const length = nameEnd + bytes.readUInt16LE(28);
    if (bytes.length < length + 4) return 0;
    const [flags, method] = [bytes.readUInt16LE(6), bytes.readUInt16LE(8)];
    const size = bytes.readUInt32LE(22);
    const left = size === IN_ZIP64_EXTRA ? zip64Size(bytes.subarray(nameEnd, length)) : size;
    if (flags & IS_ENCRYPTED) throw new UnsupportedZip('a password');
    if (method !== STORED && method !== DEFLATED) throw new UnsupportedZip(`compression method ${method}`);
    if (method === STORED && flags & HAS_DESCRIPTOR && left === 0 && bytes.readUInt32LE(length) !== DESCRIPTOR)
      throw new UnsupportedZip('a stored file of unstated length');
    const checksum = flags & HAS_DESCRIPTOR ? undefined : bytes.readUInt32LE(14);
    this.entry = { checksum, inflater: method === DEFLATED ? new Inflater() : undefined, left, sum: 0 };
    this.part = 'body';
    yield bytes.toString('utf8', FIXED_HEADER_LENGTH, nameEnd);
    return length;
  }

  private async *readBody(bytes: Buffer): AsyncGenerator<ZipEvent, number> {
    const { entry } = this;
    const used = entry.inflater ? yield* entry.inflater.write(bytes) : Math.min(entry.left, bytes.length);
    if (!entry.inflater && used > 0) {
      entry.left -= used;
      entry.sum = crc32(bytes.subarray(0, used), entry.sum);
      yield bytes.subarray(0, used);
    }
    if (used < bytes.length) this.part = 'trailer';
    return used;
  }

  private *readTrailer(bytes: Buffer): Generator<ZipEvent, number> {
    let { checksum } = this.entry;
    let length = 0;
    if (checksum === undefined) {
      if (bytes.length < LONGEST_DESCRIPTOR) return 0;
      // The descriptor's signature is optional, and only the next signature shows how wide its sizes are.
      const start = bytes.readUInt32LE(0) === DESCRIPTOR ? 4 : 0;
      checksum = bytes.readUInt32LE(start);
      length = start + ([FILE_HEADER, DIRECTORY].includes(bytes.readUInt32LE(start + 12)) ? 12 : 20);
    }
    if (checksum !== (this.entry.inflater?.checksum ?? this.entry.sum)) throw new Error('the checksum does not match');
    this.part = 'header';
    yield null;
    return length;
  }
}

function zip64Size(extra: Buffer): number {
  for (let at = 0; at + 12 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) === ZIP64_EXTRA) return Number(extra.readBigUInt64LE(at + 4));
  }
  throw new Error('a file header has no size');
}
