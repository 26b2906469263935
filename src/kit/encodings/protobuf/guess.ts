import { float32Text } from '../../../base/float32.js';
import type { Format, Scalar } from '../../../model/field.js';
import type { Reader } from '../../reader.js';
import { itemName, narrowInteger, readText } from '../items.js';
import type { Outliner, Slot } from './outline.js';
import { FIXED32, FIXED64, GROUP, LENGTH, type RecordScanner, VARINT } from './wire.js';

/** Content that lies deeper is shown as text or bytes. Each level may take two of the tree's. */
const DEEPEST_GUESS = 48;
/** Chance bytes often read as a large field number, and schemas seldom have one. */
const LARGEST_LIKELY_NUMBER = 99_999;

const bits = new DataView(new ArrayBuffer(8));

/** The other readings of a number, by wire type. */
const FORMATS: Readonly<Record<number, (value: number | bigint) => string>> = {
  [VARINT]: (value) => (value >= 2n ** 63n ? `or int64 ${BigInt.asIntN(64, BigInt(value))}` : ''),
  [FIXED32](value): string {
    bits.setUint32(0, Number(value));
    const float = bits.getFloat32(0);
    return `fixed32, or float ${float32Text(float) || float}${value >= 2 ** 31 ? `, or ${bits.getInt32(0)}` : ''}`;
  },
  [FIXED64](value): string {
    bits.setBigUint64(0, BigInt(value));
    return `fixed64, or double ${bits.getFloat64(0)}${value >= 2n ** 63n ? `, or ${bits.getBigInt64(0)}` : ''}`;
  },
};

/**
 * Shows fields that have no definition, by number. The wire does not say whether content is a message, text or bytes.
 *
 * The time is linear. Trying content as a message skips the content of its fields, and content that is no message is not
 * looked into again. `textEnd` hands down how far the enclosing content was text, so no byte is tested for that twice.
 */
export class Guesser {
  private readonly r: Reader;
  private readonly record: RecordScanner;
  private readonly outliner: Outliner;
  private depth = 0;

  constructor(r: Reader, record: RecordScanner, outliner: Outliner) {
    this.r = r;
    this.record = record;
    this.outliner = outliner;
  }

  slot(slot: Slot, name = String(slot.number), textEnd = 0): void {
    const { r, outliner } = this;
    if (slot.count === 1) {
      outliner.scanLast(slot);
      this.field(name, textEnd);
      return;
    }
    let index = 0;
    r.open(name, 'array', slot.runs[0]);
    outliner.forEach(slot, () => this.field(itemName(index++), textEnd));
    r.close();
  }

  /** The value of the record that was just scanned, or undefined for a message. */
  value(textEnd = this.endOfText(0)): Scalar | undefined {
    const { wireType, valueStart, valueEnd } = this.record;
    const raw = this.record.cursorAt(valueStart);
    if (wireType === GROUP) return undefined;
    if (wireType === FIXED32) return raw.u32();
    if (wireType !== LENGTH) return narrowInteger(wireType === VARINT ? raw.varint64() : raw.u64());
    const isText = textEnd >= valueEnd;
    if (this.isMessage(valueStart, valueEnd, isText)) return undefined;
    return isText ? readText(raw, valueEnd - valueStart) : raw.bytes(valueEnd - valueStart);
  }

  private field(name: string, outerTextEnd: number): void {
    const { r, outliner } = this;
    const { start, end, valueStart, valueEnd, wireType } = this.record;
    const textEnd = this.endOfText(outerTextEnd);
    const value = this.value(textEnd);
    r.raw.position = end;
    if (value !== undefined) {
      r.emit(name, start, value, FORMATS[wireType] as Format<Scalar> | undefined);
      return;
    }
    r.open(name, 'object', start);
    r.describe(wireType === GROUP ? 'group' : 'guessed message');
    const outline = outliner.outline(null, [valueStart, valueEnd]);
    this.depth++;
    for (const slot of outline.slots) this.slot(slot, undefined, textEnd);
    this.depth--;
    outliner.release(outline);
    r.raw.position = end;
    r.close();
  }

  /** Short words often read as numbers with tags, so text is a message only if each of its fields has a length. */
  private isMessage(start: number, end: number, isText: boolean): boolean {
    const { record } = this;
    if (start === end || this.depth >= DEEPEST_GUESS) return false;
    for (let at = start; at < end; at = record.end) {
      if (!record.scan(at, end) || record.number > LARGEST_LIKELY_NUMBER) return false;
      if (isText && record.wireType !== LENGTH) return false;
    }
    return true;
  }

  /** How far the content of the record that was just scanned is printable UTF-8. */
  private endOfText(outerTextEnd: number): number {
    const { record } = this;
    const { wireType, valueStart, valueEnd } = record;
    if (wireType !== LENGTH || valueStart < outerTextEnd) return outerTextEnd;
    let at = valueStart;
    while (at < valueEnd) {
      const length = characterLength(record.byteAt(at));
      if (length === 0 || at + length > valueEnd) break;
      for (let next = 1; next < length; next++) if (record.byteAt(at + next) >> 6 !== 2) return at;
      at += length;
    }
    return at;
  }
}

/** 0 for a byte that begins no printable character. */
function characterLength(lead: number): number {
  if (lead < 0x20) return lead === 0x09 || lead === 0x0a || lead === 0x0d ? 1 : 0;
  if (lead < 0xc2) return lead < 0x7f ? 1 : 0;
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
}
