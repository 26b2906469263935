import { asBuffer, textOrBytes } from '../base/bytes.js';
import { float32Text } from '../base/float32.js';
import { LIMITS } from '../base/limits.js';
import { plural, quote } from '../base/words.js';
import { type Format, NO_OFFSET, type Scalar, type Shape, type Use } from '../model/field.js';
import type { Diagnosis, MessageFinding } from '../model/finding.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../model/finding.js';
import type { OfferedObject } from '../model/message.js';
import { maskOf } from './bit-mask.js';
import {
  type ByteOrder,
  type CreateCursor,
  type Cursor,
  type Delimiter,
  type LengthPrefix,
  lengthOf,
  plainCursor,
} from './cursor.js';
import { Fault } from './fault.js';
import { MALFORMED, TRAILING_BYTES, TRUNCATED, UNKNOWN_TYPE } from './findings.js';
import type { TreeBuilder } from './tree-builder.js';

export type Decode<T> = (r: Reader) => T;

type Info = string | (() => string) | undefined;

/** Looks a name up among the types of a run. */
export type FindType = (
  name: string,
) => { readonly byteOrder: ByteOrder; readonly isObject?: boolean; read(r: Reader): Info } | undefined;

export interface Unpacking {
  /** The field's bytes after decompression, and the name of the method, such as `zstd`. */
  readonly source?: { readonly name: string; readonly bytes: Uint8Array };
  /** The content's byte order, where it is not the protocol's. */
  readonly byteOrder?: ByteOrder;
  /** The finding for content that does not decode, in place of `malformed`. `ignore` leaves the field as plain bytes. */
  readonly onFault?: FindingKind | 'ignore';
  /** The content is an object even if it has just one field, or none. */
  readonly isObject?: boolean;
  /** May name the mistake behind that finding. It is called only if there is one. */
  diagnose?(): Diagnosis | undefined;
}

/**
 * Reads a message field by field. Each call names a field, records its range if anyone wants it, and returns its value.
 * A read past the end stops the message with `malformed`, and keeps the fields read so far.
 */
export class Reader {
  /** Reads without recording, for values made of several parts: see `field` and `emit`. */
  raw: Cursor;
  /** @internal */ findings: MessageFinding[] = [];
  /** @internal Null unless objects are being exported. */ objects: OfferedObject[] | null = null;
  /** @internal */ findType: FindType | undefined;
  private readonly tree: TreeBuilder;
  private byteOrder: ByteOrder;
  private readonly createCursor: CreateCursor;

  /** @internal */
  constructor(byteOrder: ByteOrder, tree: TreeBuilder, createCursor: CreateCursor = plainCursor) {
    this.createCursor = createCursor;
    this.raw = createCursor(byteOrder, false);
    this.byteOrder = byteOrder;
    this.tree = tree;
  }

  get position(): number {
    return this.raw.position;
  }

  /** Bytes left in the message, or in the enclosing `within` or `unpack`. */
  get remaining(): number {
    return this.raw.remaining;
  }

  u8(name: string, format?: Format<number>): number {
    return this.sized(name, 1, this.reading(name).u8(), format);
  }

  u16(name: string, format?: Format<number>): number {
    return this.sized(name, 2, this.reading(name).u16(), format);
  }

  u24(name: string, format?: Format<number>): number {
    return this.sized(name, 3, this.reading(name).u24(), format);
  }

  u32(name: string, format?: Format<number>): number {
    return this.sized(name, 4, this.reading(name).u32(), format);
  }

  u64(name: string, format?: Format<bigint>): bigint {
    return this.sized(name, 8, this.reading(name).u64(), format);
  }

  i8(name: string, format?: Format<number>): number {
    return this.sized(name, 1, this.reading(name).i8(), format);
  }

  i16(name: string, format?: Format<number>): number {
    return this.sized(name, 2, this.reading(name).i16(), format);
  }

  i24(name: string, format?: Format<number>): number {
    return this.sized(name, 3, this.reading(name).i24(), format);
  }

  i32(name: string, format?: Format<number>): number {
    return this.sized(name, 4, this.reading(name).i32(), format);
  }

  i64(name: string, format?: Format<bigint>): bigint {
    return this.sized(name, 8, this.reading(name).i64(), format);
  }

  f32(name: string, format: Format<number> = float32Text): number {
    return this.sized(name, 4, this.reading(name).f32(), format);
  }

  f64(name: string, format?: Format<number>): number {
    return this.sized(name, 8, this.reading(name).f64(), format);
  }

  varint(name: string, format?: Format<number>): number {
    return this.emit(name, this.position, this.reading(name).varint(), format);
  }

  varint64(name: string, format?: Format<bigint>): bigint {
    return this.emit(name, this.position, this.reading(name).varint64(), format);
  }

  zigzag(name: string, format?: Format<number>): number {
    return this.emit(name, this.position, this.reading(name).zigzag(), format);
  }

  zigzag64(name: string, format?: Format<bigint>): bigint {
    return this.emit(name, this.position, this.reading(name).zigzag64(), format);
  }

  /** A bit field, shown with its mask. See `Cursor.bits`. */
  bits(name: string, count: number, format?: Format<number>, order: ByteOrder = 'big'): number {
    return this.emitBits(name, count, order, this.reading(name).bits(count, order), format);
  }

  /** One bit, as a boolean. */
  flag(name: string, order: ByteOrder = 'big'): boolean {
    return this.emitBits(name, 1, order, this.reading(name).bits(1, order) === 1);
  }

  /** A view, valid only while this message is handled: copy what goes into state or a memo. */
  bytes(name: string, length: number, format?: (value: Uint8Array) => string): Uint8Array {
    return this.sized(name, length, this.reading(name).bytes(length), format);
  }

  /** UTF-8. If it is not valid, the tree has the bytes and the result has U+FFFD in their place. */
  text(name: string, length: number): string {
    return this.emitText(name, this.position, length);
  }

  /** The text before the next delimiter. The field takes in the delimiter. */
  terminatedText(name: string, delimiter: Delimiter = 0): string {
    return this.emitText(name, this.position, this.reading(name).find(delimiter), lengthOf(delimiter));
  }

  /** The field takes in the length before the text. */
  prefixedText(name: string, prefix: LengthPrefix): string {
    return this.emitText(name, this.position, this.reading(name)[prefix]());
  }

  prefixedBytes(name: string, prefix: LengthPrefix): Uint8Array {
    return this.emit(name, this.position, this.reading(name).prefixedBytes(prefix));
  }

  /** Shown like `text`, but returns the bytes, for `unpack`. */
  textBytes(name: string, length: number): Uint8Array {
    const bytes = this.reading(name).bytes(length);
    this.sized(name, length, this.wants(name) ? textOrBytes(bytes) : null);
    return bytes;
  }

  /** One value that takes several raw reads, such as a number with a unit. */
  field<T extends Scalar>(name: string, read: (raw: Cursor) => T, format?: Format<T>): T {
    const start = this.position;
    const value = read(this.reading(name));
    return this.sized(name, this.position - start, value, format);
  }

  /** `raw`, after naming the field that a fault would be in. */
  reading(name: string): Cursor {
    this.raw.label = name;
    return this.raw;
  }

  /** Records what was read through `raw` since `start` as one field. */
  emit<T extends Scalar>(name: string, start: number, value: T, format?: Format<T>): T {
    return this.sized(name, this.position - start, value, format);
  }

  /** Records the last `count` bits that were read through `raw` as one field. */
  emitBits<T extends Scalar>(name: string, count: number, order: ByteOrder, value: T, format?: Format<T>): T {
    const { unreadBits } = this.raw;
    const isWanted = this.wants(name);
    const length = (count + unreadBits + 7) >> 3;
    this.sized(name, length, value, format);
    if (isWanted) this.tree.maskLatest(maskOf(this.raw.since(this.position - length), count, unreadBits, order));
    return value;
  }

  /** @internal Reads text and then `ending` more bytes, and records all from `start` on as one field. */
  emitText(name: string, start: number, length: number, ending = 0): string {
    const raw = this.reading(name);
    const text = raw.text(length);
    const value = text.includes('\ufffd') ? textOrBytes(raw.since(raw.position - length)) : text;
    if (ending > 0) raw.skip(ending);
    this.emit(name, start, value);
    return text;
  }

  /** A field that has no bytes of its own. */
  computed<T extends Scalar>(name: string, value: T, format?: Format<T>): T {
    this.tree.add(name, NO_OFFSET, 0, value, format);
    return value;
  }

  /** Whether a field of this name would be recorded. For encodings, to skip building a value that only the tree needs. */
  wants(name: string): boolean {
    return this.tree.wants(name);
  }

  /** False if no field at all is recorded. A decoder may then pass over bytes whose fields it knows to be sound. */
  get wantsAny(): boolean {
    return !this.tree.wantsNone;
  }

  /** How many fields the message has had so far, recorded or not. */
  get fieldCount(): number {
    return this.tree.count;
  }

  /** Passes over so many bytes. Their fields count towards the limit, which must not depend on the output. */
  omit(length: number, fieldCount: number): void {
    this.raw.skip(length);
    this.tree.count += fieldCount;
  }

  /** Counts one value that the decoder would hold until the message ends. False once it holds too many. */
  mayKeep(): boolean {
    return ++this.tree.keptValues <= LIMITS.fieldsPerMessage;
  }

  /** The fields that `decode` reads become the children of one. */
  group<T>(name: string, decode: Decode<T>, shape: Shape = 'object'): T {
    this.open(name, shape);
    const result = decode(this);
    this.close();
    return result;
  }

  /** An array of `count` items. `decodeItem` reads one field or group. */
  list(name: string, count: number, decodeItem: (r: Reader, index: number) => void): void {
    this.open(name, 'array');
    for (let index = 0; index < count; index++) {
      const start = this.raw.at;
      decodeItem(this, index);
      // Items without bytes never run into the end of the message.
      if (this.raw.at === start && Math.max(index, this.tree.count) > LIMITS.fieldsPerMessage) {
        this.fail(`${name} claims ${count} empty items, past the limit of ${LIMITS.fieldsPerMessage}`, LIMIT_EXCEEDED);
      }
    }
    this.close();
  }

  /** `group` in two steps, for recursive encodings. The group may begin at bytes that `raw` has already read. */
  open(name: string, shape: Shape, start: number = this.position): void {
    this.tree.open(name, shape, start);
  }

  /** Opens a group that has no bytes of its own. */
  openComputed(name: string, shape: Shape): void {
    this.open(name, shape, NO_OFFSET);
  }

  close(): void {
    this.tree.close(this.position);
  }

  /** Gives the open group a meaning, and optionally a value of its own. */
  describe(display: string | (() => string), value?: Scalar): void {
    const group = this.tree.innermost;
    if (!group) return;
    group.format = typeof display === 'string' ? (): string => display : display;
    group.value = value;
  }

  /** Says under which key the map entry that was just read was sent. Call it only if `wants` its name. */
  sentUnder(key: number | string): void {
    const entry = this.tree.siblings.at(-1);
    if (entry) entry.key = key;
  }

  /** The fields that `decode` reads are in the tree, but not in `values`: counts, tags, padding. */
  framing<T>(decode: Decode<T>): T {
    return this.usedAs('framing', decode);
  }

  /** The fields that `decode` reads say something about the data around them. Their keys in `values` start with `$`. */
  annotation<T>(decode: Decode<T>): T {
    return this.usedAs('annotation', decode);
  }

  /** Reads fields that must fill the next `length` bytes. Bytes left over are `trailing_bytes`. */
  within<T>(length: number, decode: Decode<T>): T {
    const { raw } = this;
    const { end, limit } = raw;
    if (!(length >= 0 && length <= raw.remaining)) raw.skip(length);
    raw.end = raw.at + length;
    raw.limit = Math.min(limit, raw.end);
    try {
      const result = decode(this);
      if (raw.remaining > 0) {
        const left = this.bytes('trailing_bytes', raw.remaining).length;
        this.report(TRAILING_BYTES, `${plural(left, 'byte')} after the last field`, 'trailing_bytes');
      }
      return result;
    } finally {
      raw.end = end;
      raw.limit = limit;
    }
  }

  /** Like `within`, but a fault ends only these bytes: the rest of them is shown as it is, and the result is undefined. */
  section<T>(length: number, decode: Decode<T>, onFault?: FindingKind): T | undefined {
    const { depth } = this.tree;
    return this.within(length, () => {
      try {
        return decode(this);
      } catch (fault) {
        if (!(fault instanceof Fault) || fault.kind === TRUNCATED || fault.isLimit) throw fault;
        this.report(onFault ?? fault.kind, fault.text, fault.field ?? undefined);
        this.unwind(depth);
        if (this.remaining > 0) this.bytes('undecoded', this.remaining);
        return undefined;
      }
    });
  }

  /** Drops the findings that `decode` raises, for bytes that repeat an earlier message. */
  quietly<T>(decode: Decode<T>): T {
    const { length } = this.findings;
    try {
      return decode(this);
    } finally {
      this.findings.length = length;
    }
  }

  /**
   * Decodes the content of a field that `bytes` or `textBytes` has read in the open group. In `values` the content takes
   * the field's place. A fault in it ends only the content, and gives undefined.
   */
  unpack<T>(bytes: Uint8Array, decode: Decode<T>, how: Unpacking = {}): T | undefined {
    const { raw: outer, tree, byteOrder } = this;
    const start = bytes.byteOffset - outer.buffer.byteOffset;
    const offset = start - outer.origin;
    const field = tree.siblingAt(offset, bytes.length);
    const { depth, count } = tree;
    const siblingCount = tree.siblings.length;
    const findingCount = this.findings.length;
    const name = field?.name ?? outer.label;
    tree.checkDepth(name);
    this.byteOrder = how.byteOrder ?? byteOrder;
    this.raw = this.createCursor(this.byteOrder, false);
    if (how.source) {
      this.raw.reset(asBuffer(how.source.bytes), 0, how.source.bytes.length, how.source.bytes.length);
    } else {
      this.raw.reset(outer.buffer, start, start + bytes.length, start + bytes.length).origin = outer.origin;
    }
    tree.enter(field);
    try {
      const result = decode(this);
      if (this.remaining > 0) this.fail(`${plural(this.remaining, 'byte')} after the content`, TRAILING_BYTES);
      if (field && how.isObject) field.shape = 'object';
      else if (field?.children?.length) field.shape = dataCount(field.children) === 1 ? 'wrapper' : 'object';
      return result;
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      this.unwind(depth + 1);
      if (how.onFault === 'ignore' && !fault.isLimit) {
        tree.siblings.length = field ? 0 : siblingCount;
        tree.count = count;
        this.findings.length = findingCount;
      } else {
        if (this.remaining > 0) this.bytes('undecoded', this.remaining);
        const kind = !fault.isLimit && typeof how.onFault === 'object' ? how.onFault : fault.kind;
        this.findings.push({
          kind,
          text: fault.text,
          field: outer.label,
          target: field,
          ...(!fault.isLimit && how.diagnose?.()),
        });
      }
      return undefined;
    } finally {
      this.unwind(depth + 1);
      tree.leave();
      if (field?.children?.length === 0) field.children = null;
      else if (field) field.source = how.source ?? null;
      this.raw = outer;
      this.byteOrder = byteOrder;
    }
  }

  /** `unpack` for a type that `--as` takes, such as a message of `--proto`. Returns the value's Info. */
  unpackAs(bytes: Uint8Array, typeName: string, how?: Unpacking): Info {
    const type = this.findType?.(typeName);
    if (type)
      return this.unpack(bytes, (r) => type.read(r), { byteOrder: type.byteOrder, isObject: type.isObject, ...how });
    const text = `no type is named ${quote(String(typeName), 100)}; -G types lists them, and --proto adds protobuf's`;
    this.report(UNKNOWN_TYPE, text, this.raw.label ?? undefined);
    return undefined;
  }

  /** Raises a finding and goes on. `field` is the name of a field read earlier. */
  report(kind: FindingKind, text: string, field?: string, diagnosis?: Diagnosis): void {
    if (this.findings.length > LIMITS.findingsPerMessage) return;
    if (this.findings.length === LIMITS.findingsPerMessage) {
      const limit = `findings past the limit of ${LIMITS.findingsPerMessage} on one message are left out`;
      this.findings.push({ kind: LIMIT_EXCEEDED, text: limit, field: null, target: null });
      return;
    }
    this.findings.push({
      kind,
      text,
      field: field ?? null,
      target: field ? this.tree.latest(field) : null,
      ...diagnosis,
    });
  }

  /** Raises a finding at the field last read and ends the message, or the `unpack`. The rest is shown as bytes. */
  fail(text: string, kind: FindingKind = MALFORMED): never {
    throw new Fault(kind, text, this.raw.label);
  }

  /** Offers bytes to `--export-objects`. The name is a hint, made safe before use. */
  offer(name: string | (() => string), bytes: Uint8Array): void {
    this.objects?.push({ name: typeof name === 'string' ? name : name(), bytes });
  }

  /** @internal Closes the groups that a fault left open. */
  unwind(depth: number): void {
    while (this.tree.depth > depth) this.close();
  }

  /** @internal */
  protected sized<T extends Scalar>(name: string, length: number, value: T, format?: Format<T>): T {
    this.tree.add(name, this.raw.position - length, length, value, format);
    return value;
  }

  private usedAs<T>(use: Use, decode: Decode<T>): T {
    const { siblings } = this.tree;
    const first = siblings.length;
    try {
      return decode(this);
    } finally {
      for (let i = first; i < siblings.length; i++) (siblings[i] as { use: Use }).use = use;
    }
  }
}

function dataCount(fields: readonly { use: Use }[]): number {
  return fields.reduce((count, field) => count + (field.use === 'data' ? 1 : 0), 0);
}
