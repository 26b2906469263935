import { asBuffer, utf8Text } from '../base/bytes.js';
import { plural } from '../base/words.js';
import { Fault } from './fault.js';
import { MALFORMED, TRUNCATED } from './findings.js';
import { FrameProgress } from './frame-progress.js';

export type ByteOrder = 'little' | 'big';

/** The reads that can give the length of what follows them. */
export type LengthPrefix = 'u8' | 'u16' | 'u24' | 'u32' | 'varint';

export type Delimiter = number | string | Uint8Array;

const NO_BYTES: Buffer = Buffer.alloc(0);
/** A loop that waits for a delimiter would read zeros for ever. */
const MOST_STARVED_READS = 64;
const LONGEST_VARINT = 10;
/** A number holds an integer of so many bits exactly. */
const EXACT_BITS = 53;

/**
 * Reads numbers and bytes with bounds checks, and records nothing.
 *
 * In `frame` and `probe` the bytes may not all have arrived. Reading past them gives zeros, and the engine then
 * discards the answer and asks again when there are enough, so neither function needs to count what is there.
 */
export class Cursor {
  /** @internal */ buffer: Buffer = NO_BYTES;
  /** @internal Indices into `buffer`: position 0, the next byte, the declared end, and the end of what is there. */
  origin = 0;
  /** @internal */ at = 0;
  /** @internal */ end = 0;
  /** @internal */ limit = 0;
  /** @internal The field being read, for the text of a fault. */
  label: string | null = null;
  /** @internal When peeking: how many bytes the first read past `limit` needed; otherwise 0. */
  needed = 0;
  /** @internal In `frame`: what earlier calls on the same message have learnt. */
  progress: FrameProgress | null = null;
  /** `buffer.buffer`, which is slow to get. */
  private memory: ArrayBufferLike | null = null;
  private starvedReads = 0;
  /** So many bits of the byte before `bitsAt` are unread. A read of whole bytes moves on, and so drops them. */
  private bitsLeft = 0;
  private bitsAt = 0;
  private little: boolean;
  private readonly usualOrder: ByteOrder;
  private readonly peeking: boolean;

  /** @internal */
  constructor(byteOrder: ByteOrder, peeking: boolean) {
    this.usualOrder = byteOrder;
    this.little = byteOrder === 'little';
    this.peeking = peeking;
  }

  /** @internal `end` lies past `limit` when the message is incomplete. */
  reset(buffer: Buffer, start: number, limit: number, end: number): this {
    if (buffer !== this.buffer) this.memory = null;
    this.buffer = buffer;
    this.origin = this.at = start;
    this.limit = limit;
    this.end = end;
    this.little = this.usualOrder === 'little';
    this.label = this.progress = null;
    this.needed = this.starvedReads = this.bitsLeft = 0;
    return this;
  }

  /** The offset of the next byte from the start of the message. Set it to go back. */
  get position(): number {
    return this.at - this.origin;
  }

  set position(position: number) {
    this.at = this.origin + Math.max(0, position);
    this.bitsLeft = 0;
  }

  /** Set it for numbers in the other order. Each message starts in the protocol's. */
  get byteOrder(): ByteOrder {
    return this.little ? 'little' : 'big';
  }

  set byteOrder(byteOrder: ByteOrder) {
    this.little = byteOrder === 'little';
  }

  /** Bytes left according to the message's declared length; Infinity while that is unknown. */
  get remaining(): number {
    return this.end - this.at;
  }

  /** How many of the remaining bytes are there: fewer when the stream ends or has a gap inside the message. */
  get available(): number {
    return this.limit - this.at;
  }

  /** The byte so far ahead, without moving. */
  peek(ahead = 0): number {
    return this.at + ahead < this.limit ? (this.buffer[this.at + ahead] as number) : this.overrun(ahead + 1);
  }

  u8(): number {
    return this.at < this.limit ? (this.buffer[this.at++] as number) : this.overrun(1);
  }

  u16(): number {
    const { buffer, at } = this;
    if (at + 2 > this.limit) return this.overrun(2);
    this.at = at + 2;
    const first = buffer[at] as number;
    const second = buffer[at + 1] as number;
    return this.little ? first | (second << 8) : (first << 8) | second;
  }

  u24(): number {
    if (this.at + 3 > this.limit) return this.overrun(3);
    return this.little ? this.u16() | (this.u8() << 16) : (this.u16() << 8) | this.u8();
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  u64(): bigint {
    if (this.at + 8 > this.limit) return BigInt(this.overrun(8));
    const first = this.u32();
    const second = this.u32();
    const high = this.little ? second : first;
    const low = BigInt(this.little ? first : second);
    return high === 0 ? low : (BigInt(high) << 32n) | low;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  i24(): number {
    return (this.u24() << 8) >> 8;
  }

  i32(): number {
    const { buffer, at } = this;
    if (at + 4 > this.limit) return this.overrun(4);
    this.at = at + 4;
    const a = buffer[at] as number;
    const b = buffer[at + 1] as number;
    const c = buffer[at + 2] as number;
    const d = buffer[at + 3] as number;
    return this.little ? a | (b << 8) | (c << 16) | (d << 24) : (a << 24) | (b << 16) | (c << 8) | d;
  }

  i64(): bigint {
    return BigInt.asIntN(64, this.u64());
  }

  f32(): number {
    if (!this.take(4)) return 0;
    return this.little ? this.buffer.readFloatLE(this.at - 4) : this.buffer.readFloatBE(this.at - 4);
  }

  f64(): number {
    if (!this.take(8)) return 0;
    return this.little ? this.buffer.readDoubleLE(this.at - 8) : this.buffer.readDoubleBE(this.at - 8);
  }

  /** Seven bits a byte, lowest first, as in protobuf and MQTT. One that a number cannot hold exactly is a fault. */
  varint(): number {
    const start = this.at;
    const value = this.roundedVarint();
    return value <= Number.MAX_SAFE_INTEGER ? value : this.badVarint(start, `does not fit in ${EXACT_BITS} bits`);
  }

  varint64(): bigint {
    const start = this.at;
    const rounded = this.roundedVarint();
    if (rounded <= Number.MAX_SAFE_INTEGER) return BigInt(rounded);
    let value = 0n;
    for (let at = this.at - 1; at >= start; at--) value = (value << 7n) | BigInt((this.buffer[at] as number) & 0x7f);
    return value >> 64n === 0n ? value : this.badVarint(start, 'does not fit in 64 bits');
  }

  /** A signed varint, which counts 0, -1, 1, -2 and so on. */
  zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  zigzag64(): bigint {
    const value = this.varint64();
    return (value >> 1n) ^ -(value & 1n);
  }

  /** How many bits of the last byte `bits` has yet to read. */
  get unreadBits(): number {
    return this.bitsAt === this.at ? this.bitsLeft : 0;
  }

  /** Up to 53 bits. `big` takes each byte's highest first, and `little` its lowest. Other reads start at a new byte. */
  bits(count: number, order: ByteOrder = 'big'): number {
    if (!(count >= 1 && count <= EXACT_BITS)) throw new RangeError(`bits reads 1 to ${EXACT_BITS} bits, not ${count}`);
    let left = this.unreadBits;
    const length = (count - left + 7) >> 3;
    if (this.at + length > this.limit && length > 0) return this.overrun(length);
    let value = 0;
    for (let done = 0; done < count; ) {
      if (left === 0) {
        this.at++;
        left = 8;
      }
      const taken = Math.min(left, count - done);
      const piece =
        ((this.buffer[this.at - 1] as number) >> (order === 'big' ? left - taken : 8 - left)) & ((1 << taken) - 1);
      value = order === 'big' ? value * (1 << taken) + piece : value + piece * 2 ** done;
      left -= taken;
      done += taken;
    }
    this.bitsLeft = left;
    this.bitsAt = this.at;
    return value;
  }

  /** Like `bits`, for up to 64. */
  bits64(count: number, order: ByteOrder = 'big'): bigint {
    if (count <= EXACT_BITS) return BigInt(this.bits(count, order));
    const first = BigInt(this.bits(32, order));
    const second = BigInt(this.bits(count - 32, order));
    return order === 'big' ? (first << BigInt(count - 32)) | second : (second << 32n) | first;
  }

  /** A view, valid only while this message is handled: copy what goes into state or a memo. */
  bytes(length: number): Uint8Array {
    return this.take(length) ? this.since(this.position - length) : NO_BYTES;
  }

  /** UTF-8; bytes that are not valid become U+FFFD. */
  text(length: number): string {
    return this.take(length) ? utf8Text(this.buffer, this.at - length, this.at) : '';
  }

  /** The text before the next delimiter, which is read too. */
  terminatedText(delimiter: Delimiter = 0): string {
    const text = this.text(this.find(delimiter));
    this.skip(lengthOf(delimiter));
    return text;
  }

  prefixedText(prefix: LengthPrefix): string {
    return this.text(this[prefix]());
  }

  prefixedBytes(prefix: LengthPrefix): Uint8Array {
    return this.bytes(this[prefix]());
  }

  /** In `frame` and `probe` the skipped bytes need not have arrived. */
  skip(length: number): void {
    if (this.peeking && length >= 0) this.at += length;
    else this.take(length);
  }

  /** How far ahead the next delimiter begins, without moving. In `frame`, no byte is searched twice for want of it. */
  find(delimiter: Delimiter): number {
    const { position, progress, origin } = this;
    const length = lengthOf(delimiter);
    const isRepeat = progress?.searchFrom === position && progress.delimiter === delimiter;
    const start = origin + (isRepeat ? Math.max(position, progress.searchedTo - length + 1) : position);
    const found = start < this.limit ? this.buffer.subarray(start, this.limit).indexOf(delimiter) : -1;
    if (found >= 0) return start + found - this.at;
    if (!this.peeking && this.limit === this.end)
      throw new Fault(MALFORMED, `${this.label ?? 'the field'} at offset ${position} has no end mark`, this.label);
    if (this.peeking && this.needed === 0) {
      this.progress ??= new FrameProgress();
      Object.assign(this.progress, { searchFrom: position, searchedTo: this.limit - origin, delimiter });
    }
    return this.overrun(Math.max(0, this.available) + 1);
  }

  /** In `frame`: should the bytes run out after this, `resume` comes back here with `value`, which must not change. */
  checkpoint(value?: unknown): void {
    if (this.needed > 0) return;
    this.progress ??= new FrameProgress();
    this.progress.position = this.position;
    this.progress.value = value;
  }

  /** In `frame`: moves to this message's last checkpoint and returns its value. With none yet, it returns `initial`. */
  resume<T>(initial: T): T {
    const { progress } = this;
    if (!progress || progress.position < 0) return initial;
    this.position = progress.position;
    return progress.value as T;
  }

  /** The bytes read since a position, as for a hash over several fields. */
  since(position: number): Uint8Array {
    const end = Math.min(this.at, this.limit);
    const start = Math.min(this.origin + position, end);
    this.memory ??= this.buffer.buffer;
    return new Uint8Array(this.memory, this.buffer.byteOffset + start, end - start);
  }

  private roundedVarint(): number {
    const { buffer, at, limit } = this;
    let value = 0;
    for (let length = 1, weight = 1; length <= LONGEST_VARINT; length++, weight *= 128) {
      if (at + length > limit) return this.overrun(length);
      const byte = buffer[at + length - 1] as number;
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) {
        this.at = at + length;
        return value;
      }
    }
    return this.badVarint(at, `is longer than ${LONGEST_VARINT} bytes`);
  }

  private badVarint(start: number, problem: string): never {
    this.at = start;
    throw new Fault(MALFORMED, `${this.label ?? 'a varint'} at offset ${this.position} ${problem}`, this.label);
  }

  private take(length: number): boolean {
    if (!(length >= 0)) throw new Fault(MALFORMED, `${this.label ?? 'a field'} has the length ${length}`, this.label);
    if (this.at + length > this.limit) {
      this.overrun(length);
      return false;
    }
    this.at += length;
    return true;
  }

  private overrun(length: number): number {
    if (this.peeking) {
      this.needed ||= this.position + length;
      if (++this.starvedReads < MOST_STARVED_READS) return 0;
    }
    const field = this.label ?? 'the next field';
    if (this.at + length <= this.end) throw new Fault(TRUNCATED, field, this.label);
    const text = `${field} at offset ${this.position} needs ${plural(length, 'byte')}, but has ${this.remaining}`;
    throw new Fault(MALFORMED, text, this.label);
  }
}

/** A cursor over bytes that are no message, such as decompressed ones. */
export function cursorOver(bytes: Uint8Array, byteOrder: ByteOrder = 'big'): Cursor {
  return new Cursor(byteOrder, false).reset(asBuffer(bytes), 0, bytes.length, bytes.length);
}

/** @internal */
export function lengthOf(delimiter: Delimiter): number {
  return typeof delimiter === 'number' ? 1 : Buffer.byteLength(delimiter);
}

/** @internal */
export type CreateCursor = (byteOrder: ByteOrder, peeking: boolean) => Cursor;

/** @internal */
export const plainCursor: CreateCursor = (byteOrder, peeking) => new Cursor(byteOrder, peeking);
