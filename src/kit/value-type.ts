import type { FindingKind } from '../model/finding.js';
import type { ByteOrder, Cursor } from './cursor.js';
import type { FieldTypes } from './field-types.js';
import type { Reader } from './reader.js';

/** A value that can be decoded by itself, outside any message, with `--as NAME`. */
export interface ValueType {
  /** One line for `-G types`. */
  readonly about: string;
  /** Where it is not that of its protocol. */
  readonly byteOrder?: ByteOrder;
  /** As the content of a field it is an object in `values`, even if it has just one field or none. */
  readonly isObject?: boolean;
  /** The names that filters may use, where they are not those of its protocol. */
  fields?(): FieldTypes;
  /** Reads one value. `remaining` reaches to the end of the input. It may return the Info. */
  read(r: Reader): string | (() => string) | undefined;
  /**
   * Whether a dump that starts like this may be such a value, so that it needs no flag. Say yes only to what chance
   * bytes would hardly look like. The whole dump must then decode without a fault of structure.
   */
  recognise?(head: Cursor): boolean;
  /** For a generic type: the type that `NAME<PARAMETERS>` means. Throws an Error that says what is wrong. */
  withParameters?(parameters: string): ValueType;
}

/** By the whole name that `--as` takes, such as `myproto.Header`. */
export type ValueTypes = Readonly<Record<string, ValueType>>;

/** An encoding that has types, but is no protocol on a wire. Its members mean what they do in a dissector. */
export interface ValueFormat {
  readonly name: string;
  readonly byteOrder: ByteOrder;
  readonly findings?: readonly FindingKind[];
  fields?(): FieldTypes;
  types(): ValueTypes;
}
