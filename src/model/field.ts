/** A field's value as on the wire. Integers of 64 bits and more are bigints. */
export type Scalar = number | bigint | string | boolean | null | Uint8Array;

/** Names of an enum's numbers. */
export type EnumTable = Readonly<Record<number, string>>;

/** What a value means. A function is called only when the output shows the field. */
export type Format<T> = EnumTable | ((value: T) => string);

/**
 * How a field appears in `values`: as its own value, as an object or array of its children, or as its one data child
 * (an option, a length-prefixed string, bytes that hold JSON). A wrapper with no data child is its own value, or null.
 */
export type Shape = 'scalar' | 'object' | 'array' | 'wrapper';

/** `framing` is left out of `values`. An `annotation` goes to the nearest enclosing object, as `$name`. */
export type Use = 'data' | 'framing' | 'annotation';

/** The offset of a field that was computed, not read. */
export const NO_OFFSET = -1;

/** One node of a message's tree. Byte values point into the message, and are valid as long as its bytes. */
export class Field {
  readonly name: string;
  /** From the message's start, or from the start of the nearest `source` above. */
  offset: number;
  length: number;
  value: Scalar | undefined;
  format: Format<never> | undefined;
  shape: Shape = 'scalar';
  use: Use = 'data';
  children: Field[] | null = null;
  /** Set when the children were read from these decoded bytes, not from the field's own. */
  source: { readonly name: string; readonly bytes: Uint8Array } | null = null;
  /** For a map's entry that is named after a numeric tag: the tag as it was sent, such as 30 or "30". */
  key: number | string | undefined = undefined;
  /** For a bit field: its bits among those of its bytes, as in `..01 1...`. */
  mask: string | undefined = undefined;

  constructor(name: string, offset: number, length: number, value: Scalar | undefined, format?: Format<never>) {
    this.name = name;
    this.offset = offset;
    this.length = length;
    this.value = value;
    this.format = format;
  }

  /** The value's name, if the field is an enum that has one. */
  get enumName(): string | undefined {
    const { format, value } = this;
    if (typeof format !== 'object' || (typeof value !== 'number' && typeof value !== 'bigint')) return undefined;
    const name = format[Number(value)];
    return typeof name === 'string' ? name : undefined;
  }

  /** The value's meaning in words, if it has one. It may hold captured text. */
  get display(): string | undefined {
    if (typeof this.format !== 'function') return this.enumName;
    try {
      return String(this.format(this.value as never) ?? '') || undefined;
    } catch (error) {
      // The message has been judged by now, so this is the only place left to say it.
      return `(the dissector failed to format this: ${String(error)})`;
    }
  }
}
