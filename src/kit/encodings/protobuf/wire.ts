import { LIMITS } from '../../../base/limits.js';
import { Cursor } from '../../cursor.js';

export const VARINT = 0;
export const FIXED64 = 1;
export const LENGTH = 2;
export const GROUP = 3;
const END_GROUP = 4;
export const FIXED32 = 5;

export const WIRE_TYPE_NAMES = ['a varint', '8 bytes', 'a length and bytes', 'a group', 'an end of group', '4 bytes'];
export const LARGEST_FIELD_NUMBER = 2 ** 29 - 1;

/** Why bytes are no record. Each continues a sentence about the field. */
export const PROBLEMS = {
  cut: 'runs past the end of its message',
  cutContent: 'is longer than the rest of its message',
  number: 'has no valid field number',
  wireType: 'has a wire type that does not exist',
  varint: 'has a varint of more than 64 bits',
  strayEnd: 'has the end of a group that is not open',
  groups: 'holds more groups, or deeper ones, than the limits allow',
} as const;

const LONGEST_VARINT = 10;

/**
 * Finds the bounds of one record: a tag and its value. It never throws, since a guess tries it on any bytes. All
 * offsets are positions of the reader that it was made from.
 */
export class RecordScanner {
  start = 0;
  /** 0 if the tag is not valid. */
  number = 0;
  wireType = 0;
  /** The value without its tag, its length, or the tag that ends its group. */
  valueStart = 0;
  valueEnd = 0;
  end = 0;
  /** After `cutContent`, the length that the record claims. */
  claimedLength = 0;
  problem: string | null = null;
  private readonly buffer: Buffer;
  private readonly origin: number;
  private readonly cursor: Cursor;
  private varintValue = 0;
  /** By their start: where the content of inner groups ends, so that no level of nesting walks them again. */
  private groupEnds: Map<number, number> | null = null;

  constructor({ buffer, origin, limit }: Cursor) {
    this.buffer = buffer;
    this.origin = origin;
    // Fixed-size values are little-endian in any protocol.
    this.cursor = new Cursor('little', false).reset(buffer, origin, limit, limit);
  }

  byteAt(position: number): number {
    return this.buffer[this.origin + position];
  }

  /** A cursor for a value that was found to be whole. */
  cursorAt(position: number): Cursor {
    this.cursor.position = position;
    return this.cursor;
  }

  /** False sets `problem`. After `cutContent`, the bounds are those of the part that is there. */
  scan(start: number, limit: number): boolean {
    this.problem = null;
    return this.scanAtDepth(start, limit, 0) && (this.wireType !== END_GROUP || this.refuse(PROBLEMS.strayEnd));
  }

  /** Where a value that has no length and no tag ends, or -1, which sets `problem`. */
  endOfPacked(wireType: number, start: number, limit: number): number {
    if (wireType === VARINT) return this.endOfVarint(start, limit);
    const end = start + (wireType === FIXED32 ? 4 : 8);
    if (end <= limit) return end;
    this.problem = PROBLEMS.cut;
    return -1;
  }

  private scanAtDepth(start: number, limit: number, depth: number): boolean {
    this.start = start;
    this.number = 0;
    const tagEnd = this.endOfVarint(start, limit);
    if (tagEnd < 0) return false;
    const tag = this.varintValue;
    if (tag < 8 || tag >= 2 ** 32) return this.refuse(PROBLEMS.number);
    this.number = tag >>> 3;
    this.wireType = tag & 7;
    this.valueStart = this.valueEnd = this.end = tagEnd;
    if (this.wireType === LENGTH) return this.scanContent(limit);
    if (this.wireType === GROUP) return this.scanGroup(limit, depth);
    if (this.wireType === END_GROUP) return true;
    if (this.wireType > FIXED32) return this.refuse(PROBLEMS.wireType);
    this.valueEnd = this.end = this.endOfPacked(this.wireType, tagEnd, limit);
    return this.end >= 0;
  }

  private scanContent(limit: number): boolean {
    this.valueStart = this.endOfVarint(this.valueStart, limit);
    if (this.valueStart < 0) return false;
    this.claimedLength = this.varintValue;
    this.valueEnd = this.end = Math.min(this.valueStart + this.claimedLength, limit);
    return this.claimedLength <= limit - this.valueStart || this.refuse(PROBLEMS.cutContent);
  }

  private scanGroup(limit: number, depth: number): boolean {
    const { start, number, valueStart } = this;
    if (depth >= LIMITS.nestingDepth || (this.groupEnds?.size ?? 0) > LIMITS.fieldsPerMessage) {
      return this.refuse(PROBLEMS.groups);
    }
    let at = this.groupEnds?.get(start) ?? valueStart;
    while (this.scanAtDepth(at, limit, depth + 1) && this.wireType !== END_GROUP) at = this.end;
    if (this.problem === PROBLEMS.cutContent) this.problem = PROBLEMS.cut;
    if (this.number !== number) this.problem ??= PROBLEMS.strayEnd;
    this.start = start;
    this.number = number;
    this.wireType = GROUP;
    this.valueStart = valueStart;
    this.valueEnd = at;
    if (this.problem !== null) return false;
    if (depth > 0) {
      this.groupEnds ??= new Map();
      this.groupEnds.set(start, at);
    }
    return true;
  }

  /** Leaves the value in `varintValue`, rounded if it is very large. */
  private endOfVarint(start: number, limit: number): number {
    let value = 0;
    for (let length = 1, weight = 1; start + length <= limit; length++, weight *= 128) {
      const byte = this.byteAt(start + length - 1);
      if (length === LONGEST_VARINT && byte > 1) {
        this.problem = PROBLEMS.varint;
        return -1;
      }
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) {
        this.varintValue = value;
        return start + length;
      }
    }
    this.problem = PROBLEMS.cut;
    return -1;
  }

  private refuse(problem: string): false {
    this.problem = problem;
    return false;
  }
}
