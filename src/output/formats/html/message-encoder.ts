import { sameBytes } from '../../../base/bytes.js';
import { KIB } from '../../../base/limits.js';
import { clip } from '../../../base/words.js';
import { type Field, NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import { copyHead } from '../../../model/message-head.js';
import { LONGEST_VALUE_BYTES } from '../../text/long-values.js';
import { ByteWriter, isWellFormed } from './byte-writer.js';
import { HAS, type Head, type HeadFinding, SHAPES, TAG, USES } from './format.js';

/** A message's body, then its head. */
export interface EncodedMessage {
  readonly bytes: Uint8Array;
  readonly bodyLength: number;
}

/** Captured keys are names too, so the table of words needs bounds. */
const MOST_WORDS = 16_000;
const LONGEST_WORD = 64;
/** Shorter text is cheaper to repeat than to look for. */
const SHORTEST_SHARED_TEXT = 12;
/** What is kept of a value that does not fit, so that it leaves room for those after it. */
const CUT_VALUE_BYTES = 256 * KIB;

/** Encodes messages as format.ts lays them out, with every value whole, so that the page's filters agree with `-Y`. */
export class MessageEncoder {
  /** The names of a head's values, in their order. They are known from the first message on. */
  headKeys: readonly string[] = [];
  private readonly out = new ByteWriter();
  private readonly indexes = new Map<string, number>();
  private readonly mostBytes: number;
  private targets = new Map<Field | null, number | null>();
  private nodes = 0;
  private isCut = false;

  /** Past `mostBytes` in one message, its long values are cut. */
  constructor(mostBytes: number) {
    this.mostBytes = mostBytes;
  }

  get words(): string[] {
    return [...this.indexes.keys()];
  }

  /** The result is valid until the next call. */
  encode(message: Message): EncodedMessage {
    const { out } = this;
    out.length = this.nodes = 0;
    this.isCut = false;
    if (this.targets.size + message.findings.length > 0)
      this.targets = new Map(message.findings.map(({ target }) => [target, null]));
    this.fields(message.fields, this.run(message.bytes), 0);
    const bodyLength = out.length;
    out.utf8(JSON.stringify(this.head(message, bodyLength)));
    return { bytes: out.written, bodyLength };
  }

  private head(message: Message, bodyLength: number): Head {
    const head = copyHead(message);
    if (this.headKeys.length === 0) this.headKeys = Object.keys(head);
    const findings = message.findings.map(
      ({ target, ...rest }): HeadFinding => ({ ...rest, node: this.targets.get(target) ?? null }),
    );
    return [Object.values(head), findings, bodyLength, this.isCut];
  }

  private fields(fields: readonly Field[], source: Uint8Array, start: number): void {
    this.out.count(fields.length);
    let position = start;
    for (const field of fields) {
      this.field(field, source, position);
      if (field.offset !== NO_OFFSET) position = field.offset + field.length;
    }
  }

  private field(field: Field, source: Uint8Array, position: number): void {
    const { out } = this;
    const { enumName, children } = field;
    const display = enumName === undefined ? field.display : undefined;
    const hasRange = field.offset !== NO_OFFSET;
    const start = hasRange ? field.offset : position;
    if (this.targets.has(field)) this.targets.set(field, this.nodes);
    this.nodes++;
    this.word(field.name);
    out.count(
      (hasRange ? HAS.range : 0) |
        (children ? HAS.children : 0) |
        (enumName === undefined ? 0 : HAS.enumName) |
        (display === undefined ? 0 : HAS.display) |
        (field.source ? HAS.source : 0) |
        (field.key === undefined ? 0 : HAS.key) |
        (field.mask === undefined ? 0 : HAS.mask),
    );
    if (field.key !== undefined) this.word(JSON.stringify(field.key));
    if (field.mask !== undefined) this.text(field.mask);
    if (hasRange) out.signed(start - position);
    out.count(field.length);
    this.value(field, source, start);
    if (enumName !== undefined) this.word(enumName);
    if (display !== undefined) this.text(display);
    if (field.source) this.word(field.source.name);
    const decoded = field.source && this.run(field.source.bytes);
    if (children) this.fields(children, decoded ?? source, decoded ? 0 : start);
  }

  private value(field: Field, source: Uint8Array, start: number): void {
    const { out } = this;
    const { value } = field;
    if (value === undefined) this.kind(field, TAG.none);
    else if (value === null) this.kind(field, TAG.null);
    else if (typeof value === 'boolean') this.kind(field, value ? TAG.true : TAG.false);
    else if (typeof value === 'number' || typeof value === 'bigint') this.number(field, value);
    else {
      const isText = typeof value === 'string';
      const bytes = isText ? sharableText(value, source) : value;
      const at = bytes ? placeOf(bytes, source, start, field.length) : -1;
      if (bytes && at >= 0) {
        this.kind(field, isText ? TAG.textAt : TAG.bytesAt);
        out.signed(at - start);
        out.count(bytes.length);
      } else {
        this.kind(field, isText ? TAG.text : TAG.bytes);
        if (isText) this.text(value);
        else this.run(value);
      }
    }
  }

  private number(field: Field, value: number | bigint): void {
    const number = Number(value);
    const isCount = Number.isSafeInteger(number) && number >= 0 && !Object.is(number, -0);
    if (typeof value === 'number') this.kind(field, isCount ? TAG.count : TAG.float);
    else this.kind(field, isCount ? TAG.smallBigint : TAG.bigint);
    if (isCount) this.out.count(number);
    else if (typeof value === 'number') this.out.float(value);
    else this.out.text(value.toString());
  }

  private kind({ use, shape }: Field, tag: number): void {
    this.out.byte(tag * 16 + USES.indexOf(use) * 4 + SHAPES.indexOf(shape));
  }

  /** Returns the part that was kept. */
  private run(bytes: Uint8Array): Uint8Array {
    const kept = bytes.subarray(0, this.roomFor(bytes.length));
    this.out.count(bytes.length);
    this.out.count(kept.length);
    this.out.bytes(kept);
    return kept;
  }

  private text(text: string): void {
    this.out.text(clip(text, this.roomFor(text.length)));
  }

  private roomFor(length: number): number {
    const room = Math.max(LONGEST_VALUE_BYTES, this.mostBytes - this.out.length);
    if (length <= room) return length;
    this.isCut = true;
    return Math.min(room, CUT_VALUE_BYTES);
  }

  private word(word: string): void {
    const { indexes } = this;
    let index = indexes.get(word);
    if (index === undefined && indexes.size < MOST_WORDS && word.length <= LONGEST_WORD) {
      index = indexes.size;
      // A copy, since a slice of captured text would keep all of that text alive.
      indexes.set(structuredClone(word), index);
    }
    this.out.count(index === undefined ? 0 : index + 1);
    if (index === undefined) this.text(word);
  }
}

function sharableText(text: string, source: Uint8Array): Uint8Array | null {
  const isWorthIt = text.length >= SHORTEST_SHARED_TEXT && text.length <= source.length;
  return isWorthIt && isWellFormed(text) ? Buffer.from(text) : null;
}

/** Where the source already holds these bytes: as the very same memory, or at the field's end, or before a quote. */
function placeOf(bytes: Uint8Array, source: Uint8Array, start: number, length: number): number {
  const fits = (at: number): boolean => at >= 0 && at + bytes.length <= source.length;
  const inMemory = bytes.byteOffset - source.byteOffset;
  if (bytes.buffer === source.buffer && fits(inMemory)) return inMemory;
  const atEnd = start + length - bytes.length;
  return [atEnd, atEnd - 1].find((at) => fits(at) && sameBytes(bytes, source.subarray(at, at + bytes.length))) ?? -1;
}
