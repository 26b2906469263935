import { NO_OFFSET, type Scalar, type Shape, type Use } from '../../model/field.js';
import { HAS, SHAPES, TAG, USES } from '../../output/formats/html/format.js';
import { fromUtf8 } from '../../query/filter/octets.js';

/** Bytes that offsets count in: the message's, or what a field decompressed to. */
export interface DataSource {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** More than `bytes.length` if the file holds only their beginning. */
  readonly length: number;
}

/** A field, with all that a filter reads of one. */
export interface FieldNode {
  readonly name: string;
  /** The tag of a map's entry, as it was sent. */
  readonly key: number | string | undefined;
  readonly mask: string | undefined;
  readonly offset: number;
  readonly length: number;
  readonly value: Scalar | undefined;
  /** The whole length of a value of bytes of which the file holds only the beginning. */
  readonly cutFrom: number | null;
  readonly enumName: string | undefined;
  readonly display: string | undefined;
  readonly shape: Shape;
  readonly use: Use;
  readonly parent: FieldNode | null;
  readonly depth: number;
  /** Where its own range lies. */
  readonly source: DataSource;
  /** Where its children's lie, if that is elsewhere. */
  readonly decoded: DataSource | null;
  children: readonly FieldNode[] | null;
}

export interface Body {
  readonly source: DataSource;
  readonly fields: readonly FieldNode[];
  /** Every field, depth first. */
  readonly nodes: readonly FieldNode[];
}

export function readBody(bytes: Uint8Array, words: readonly string[]): Body {
  return new BodyReader(bytes, words).body();
}

/** The message's bytes alone, which spares reading its tree. */
export function readSource(bytes: Uint8Array): DataSource {
  return new BodyReader(bytes, []).source();
}

/** Reads what MessageEncoder wrote. */
class BodyReader {
  private at = 0;
  private readonly nodes: FieldNode[] = [];
  private readonly bytes: Uint8Array;
  private readonly words: readonly string[];

  constructor(bytes: Uint8Array, words: readonly string[]) {
    this.bytes = bytes;
    this.words = words;
  }

  source(): DataSource {
    return this.run('Message');
  }

  body(): Body {
    const source = this.source();
    return { source, fields: this.fields(null, source, 0), nodes: this.nodes };
  }

  private fields(parent: FieldNode | null, source: DataSource, start: number): FieldNode[] {
    const fields: FieldNode[] = [];
    let position = start;
    for (let left = this.count(); left > 0; left--) {
      const field = this.field(parent, source, position);
      if (field.offset !== NO_OFFSET) position = field.offset + field.length;
      fields.push(field);
    }
    return fields;
  }

  private field(parent: FieldNode | null, source: DataSource, position: number): FieldNode {
    const name = this.word();
    const flags = this.count();
    const key = flags & HAS.key ? JSON.parse(this.word()) : undefined;
    const mask = flags & HAS.mask ? this.text() : undefined;
    const start = flags & HAS.range ? position + this.signed() : position;
    const length = this.count();
    const kind = this.bytes[this.at++];
    const run = kind >> 4 === TAG.bytes ? this.run(name) : null;
    const value = run ? run.bytes : this.value(kind >> 4, source, start);
    const enumName = flags & HAS.enumName ? this.word() : undefined;
    const display = flags & HAS.display ? this.text() : enumName;
    const decoded = flags & HAS.source ? this.run(this.word()) : null;
    const node: FieldNode = {
      name,
      key,
      mask,
      offset: flags & HAS.range ? start : NO_OFFSET,
      length,
      value,
      cutFrom: run && run.length > run.bytes.length ? run.length : null,
      enumName,
      display,
      shape: SHAPES[kind & 3],
      use: USES[(kind >> 2) & 3],
      parent,
      depth: parent ? parent.depth + 1 : 0,
      source,
      decoded,
      children: null,
    };
    this.nodes.push(node);
    if (flags & HAS.children) node.children = this.fields(node, decoded ?? source, decoded ? 0 : start);
    return node;
  }

  private value(tag: number, source: DataSource, start: number): Scalar | undefined {
    switch (tag) {
      case TAG.null:
        return null;
      case TAG.false:
      case TAG.true:
        return tag === TAG.true;
      case TAG.count:
        return this.count();
      case TAG.float:
        return new DataView(this.bytes.buffer).getFloat64(this.take(8).byteOffset, true);
      case TAG.smallBigint:
        return BigInt(this.count());
      case TAG.bigint:
        return BigInt(this.text());
      case TAG.text:
        return this.text();
      case TAG.textAt:
        return fromUtf8(this.partOf(source, start));
      case TAG.bytesAt:
        return this.partOf(source, start);
      default:
        return undefined;
    }
  }

  private partOf({ bytes }: DataSource, start: number): Uint8Array {
    const at = start + this.signed();
    return bytes.subarray(at, at + this.count());
  }

  private run(name: string): DataSource {
    const length = this.count();
    return { name, length, bytes: this.take(this.count()) };
  }

  private word(): string {
    const index = this.count();
    return index === 0 ? this.text() : this.words[index - 1];
  }

  private text(): string {
    const mark = this.count();
    const text = fromUtf8(this.take(Math.floor(mark / 2)));
    return mark % 2 === 1 ? JSON.parse(text) : text;
  }

  private take(length: number): Uint8Array {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  private signed(): number {
    const count = this.count();
    return count % 2 === 1 ? -(count + 1) / 2 : count / 2;
  }

  private count(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (!(byte & 0x80)) return value;
    }
  }
}
