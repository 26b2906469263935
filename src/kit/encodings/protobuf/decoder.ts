import { hex } from '../../../base/bytes.js';
import { plural } from '../../../base/words.js';
import type { Format, Scalar } from '../../../model/field.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../../../model/finding.js';
import { MALFORMED } from '../../findings.js';
import type { Reader } from '../../reader.js';
import { itemName } from '../items.js';
import { briefly, TIME_TEXTS } from './display.js';
import {
  DEFAULTS_LEFT_OUT,
  INVALID_TEXT,
  MISSING_REQUIRED,
  OVERWRITTEN,
  UNKNOWN_ENUM,
  UNKNOWN_FIELD,
  WRONG_WIRE_TYPE,
} from './findings.js';
import { Guesser } from './guess.js';
import { infoOf } from './info.js';
import { type Break, type Outline, Outliner, type Ranges, type Slot } from './outline.js';
import type { ScalarType } from './scalars.js';
import { type FieldSpec, isAnyValue, type MessageType } from './schema.js';
import { PROBLEMS, RecordScanner, WIRE_TYPE_NAMES } from './wire.js';

/** Defaults take no bytes, so without a bound they would use up the limit on fields in a small message. */
const MOST_DEFAULTS = 25_000;

/** Reads the rest of a reader's bytes as one message. In `values` it is what a parser would make of them. */
export class MessageDecoder {
  private readonly r: Reader;
  private readonly record: RecordScanner;
  private readonly outliner: Outliner;
  private readonly guesser: Guesser;
  /** A repeated message would otherwise raise the same finding for each of its items. */
  private reported: Set<string> | null = null;
  private defaults = 0;

  constructor(r: Reader) {
    this.r = r;
    this.record = new RecordScanner(r.raw);
    this.outliner = new Outliner(r, this.record);
    this.guesser = new Guesser(r, this.record, this.outliner);
  }

  /** With no type it guesses. Returns the Info. */
  decode(type: MessageType | null): () => string {
    const { r } = this;
    const raw = r.reading('protobuf');
    const end = raw.position + raw.available;
    const isCut = raw.available < raw.remaining;
    const outline = this.outliner.outline(type, [raw.position, end]);
    r.open('protobuf', 'object');
    r.describe(type?.name ?? 'no schema, so the types are guesses');
    if (!type) r.annotation(() => r.computed('guessed', true));
    const [broken] = outline.breaks;
    try {
      this.fields(type, outline, isCut);
    } finally {
      // Fields are not read in the order of their bytes, and the groups that a limit leaves open will end here.
      raw.position = broken && !broken.isInSlot ? broken.start : end;
    }
    const fault = broken && this.faultAt(broken, type, isCut);
    if (fault) r.fail(fault.text, fault.kind);
    // This read says that the message is truncated.
    if (isCut) raw.skip(raw.remaining);
    r.close();
    return () => `${type ? '' : 'guessed: '}${infoOf(outline.slots, this.outliner, this.guesser)}`;
  }

  private message(name: string, type: MessageType, parts: Ranges, start: number, end: number, isCut: boolean): void {
    const { r } = this;
    r.open(name, 'object', start);
    r.describe(type.name);
    const outline = this.outliner.outline(type, parts);
    this.fields(type, outline, isCut);
    for (const broken of outline.breaks) {
      if (!broken.isInSlot) this.emitBytes('undecoded', broken.start, broken.end);
      const fault = this.faultAt(broken, type, isCut);
      if (fault) r.report(fault.kind, fault.text, broken.isInSlot ? name : 'undecoded');
    }
    this.outliner.release(outline);
    r.raw.position = end;
    r.close();
  }

  private fields(type: MessageType | null, { slots, breaks }: Outline, isCut: boolean): void {
    const { r } = this;
    for (const slot of slots) {
      const { field } = slot;
      if (!type) this.guesser.slot(slot);
      else if (!field) this.unknown(slot, type);
      else if (slot.isCleared)
        this.outliner.forEach(slot, () => this.overwritten(field, 'another member of its oneof'));
      else {
        const isRecorded = r.wants(field.name);
        if (isAnyValue(field)) this.anyValue(slot, field, type, slots);
        else if (field.message?.isMapEntry) this.map(slot, field, field.message);
        else if (field.isRepeated) this.repeated(slot, field);
        else this.singular(slot, field);
        if (isRecorded) r.sentUnder(field.number);
      }
    }
    // Nothing can be said of the fields that a broken message lacks.
    if (!type || isCut || breaks.length > 0) return;
    this.absentFields(type, slots);
    const timeText = TIME_TEXTS.get(type.name);
    if (timeText) {
      const [seconds, nanos] = [1, 2].map((number) => integerIn(this.outliner.lastValue(slots, number)));
      r.describe(() => timeText(seconds, nanos));
    }
  }

  private singular(slot: Slot, field: FieldSpec): void {
    const { record, outliner } = this;
    if (field.message) {
      const parts = outliner.partsOf(slot);
      this.message(field.name, field.message, parts, slot.runs[0], record.end, record.problem !== null);
      return;
    }
    outliner.forEach(slot, () => {
      if (record.start === slot.lastStart) this.item(field.name, field, record.start, record.end);
      else this.overwritten(field, 'a later value');
    });
  }

  private repeated(slot: Slot, field: FieldSpec): void {
    const { r, record } = this;
    let index = 0;
    r.open(field.name, 'array', slot.runs[0]);
    this.outliner.forEach(slot, () => {
      if (record.wireType === field.wireType) this.item(itemName(index++), field, record.start, record.end);
      else index = this.packed(field, index);
    });
    r.close();
  }

  /** Returns the index of the next item. */
  private packed(field: FieldSpec, firstIndex: number): number {
    const { r, record } = this;
    let index = firstIndex;
    for (let start = record.valueStart; start < record.end; ) {
      const end = record.endOfPacked(field.wireType, start, record.end);
      if (end < 0) {
        const problem = record.problem === PROBLEMS.cut ? 'is cut short' : record.problem;
        r.framing(() => this.emitBytes('undecoded', start, record.end));
        r.report(MALFORMED, `an item of ${field.fullName} at offset ${start} ${problem}`, 'undecoded');
        break;
      }
      this.emitScalar(itemName(index++), field, this.outliner.read(field, start, end), start, end);
      start = end;
    }
    r.raw.position = record.end;
    return index;
  }

  private map(slot: Slot, field: FieldSpec, entryType: MessageType): void {
    const { r, record, outliner } = this;
    const lastStarts = new Map<string | undefined, number>();
    if (slot.count > 1) {
      outliner.forEach(slot, () => {
        const { start } = record;
        // Past the limit on fields no entry is shown, so none needs to be remembered.
        if (r.mayKeep()) lastStarts.set(this.entry(entryType)?.key, start);
      });
    }
    const valueField = entryType.fields.get(2) as FieldSpec;
    let index = 0;
    r.open(field.name, 'object', slot.runs[0]);
    outliner.forEach(slot, () => {
      const { start, end, valueStart } = record;
      const entry = this.entry(entryType);
      if (!entry) this.message(itemName(index++), entryType, [valueStart, end], start, end, false);
      else if ((lastStarts.get(entry.key) ?? start) > start) {
        record.scan(start, end);
        this.overwritten(field, 'a later entry with its key');
      } else if (entry.value) {
        outliner.scanLast(entry.value);
        this.item(entry.key, valueField, start, end);
      } else if (valueField.message) this.message(entry.key, valueField.message, [], start, end, false);
      else this.emitScalar(entry.key, valueField, zeroOf(valueField), start, end);
    });
    r.close();
  }

  /** The map entry that was just scanned. Null if it holds more than a sound key and value, which must then be shown. */
  private entry(type: MessageType): { key: string; value: Slot | undefined } | null {
    const outline = this.outliner.outline(type, [this.record.valueStart, this.record.valueEnd]);
    this.outliner.release(outline);
    const { slots, breaks } = outline;
    if (breaks.length > 0 || slots.some(({ field, count }) => !field || count > 1)) return null;
    const keyField = type.fields.get(1) as FieldSpec;
    const key = this.outliner.lastValue(slots, 1) ?? zeroOf(keyField);
    if (key instanceof Uint8Array && keyField.verifiesText) return null;
    return { key: key instanceof Uint8Array ? hex(key) : String(key), value: slots.find(({ number }) => number === 2) };
  }

  /** An Any holds the bytes of a message, and a URL that ends in the name of its type. */
  private anyValue(slot: Slot, field: FieldSpec, any: MessageType, slots: readonly Slot[]): void {
    const url = String(this.outliner.lastValue(slots, 1));
    const message = any.pool.get(url.slice(url.lastIndexOf('/') + 1));
    if (slot.count > 1) this.singular(slot, field);
    else if (message) this.singular(slot, { ...field, message });
    else this.guesser.slot(slot, field.name);
  }

  /** The value of the record that was just scanned, as a field with this range. */
  private item(name: string, field: FieldSpec, start: number, end: number): void {
    const { valueStart, valueEnd, problem } = this.record;
    if (field.message) this.message(name, field.message, [valueStart, valueEnd], start, end, problem !== null);
    else this.emitScalar(name, field, this.outliner.read(field, valueStart, valueEnd), start, end);
  }

  private emitScalar(name: string, field: FieldSpec, value: Scalar, start: number, end: number): void {
    const { enumType } = field;
    this.r.raw.position = end;
    this.r.emit(name, start, value, formatOf(field));
    if (enumType && enumType.names[value as number] === undefined) {
      const effect = enumType.isClosed ? ', so parsers take the field for an unknown one' : '';
      this.reportOnce(UNKNOWN_ENUM, field.fullName, `is ${value}, which ${enumType.name} lacks${effect}`, name);
    } else if (field.verifiesText && typeof value !== 'string') {
      this.reportOnce(INVALID_TEXT, field.fullName, 'is not UTF-8', name);
    }
  }

  private emitBytes(name: string, start: number, end: number, format?: () => string): void {
    this.r.raw.position = end;
    this.r.emit(name, start, this.record.cursorAt(start).bytes(end - start), format);
  }

  /** The record that was just scanned does not count. It gets another name, so that no filter finds its value. */
  private overwritten(field: FieldSpec, by: string): void {
    const { start, end, valueStart, valueEnd } = this.record;
    const value = field.message ? undefined : this.outliner.read(field, valueStart, valueEnd);
    this.r.framing(() => this.emitBytes('overwritten', start, end, () => `${field.name}=${briefly(value, field)}`));
    this.reportOnce(OVERWRITTEN, field.fullName, `is overwritten by ${by}`, 'overwritten');
    if (field.verifiesText && typeof value !== 'string') {
      this.reportOnce(INVALID_TEXT, field.fullName, 'is not UTF-8', 'overwritten');
    }
  }

  private unknown(slot: Slot, type: MessageType): void {
    const name = String(slot.number);
    const declared = type.fields.get(slot.number);
    const sent = WIRE_TYPE_NAMES[this.outliner.scanLast(slot).wireType];
    this.guesser.slot(slot, name);
    if (declared) {
      const text = `is sent as ${sent}, but its type takes ${WIRE_TYPE_NAMES[declared.wireType]}`;
      this.reportOnce(WRONG_WIRE_TYPE, declared.fullName, text, name);
    } else this.reportOnce(UNKNOWN_FIELD, type.name, `has no field ${name}, so its type is a guess`, name);
  }

  /** A default is in the tree, so that a filter finds it. Like protobuf's own JSON, `values` leaves it out. */
  private absentFields({ required, implicit }: MessageType, slots: readonly Slot[]): void {
    if (required.length + implicit.length === 0) return;
    const { r } = this;
    const sent = new Set<FieldSpec | null>();
    for (const slot of slots) sent.add(slot.field);
    for (const field of required) {
      if (!sent.has(field)) this.reportOnce(MISSING_REQUIRED, field.fullName, 'is required, and missing');
    }
    if (this.defaults > MOST_DEFAULTS) return;
    r.framing(() => {
      for (const field of implicit) {
        if (sent.has(field)) continue;
        if (++this.defaults > MOST_DEFAULTS) {
          r.report(
            DEFAULTS_LEFT_OUT,
            `defaults past the first ${MOST_DEFAULTS} are not shown, and no filter sees them`,
          );
          return;
        }
        r.computed(field.name, zeroOf(field), field.enumType?.names ?? asDefault);
      }
    });
  }

  /** Null if the bytes only run out where the message is known to be cut short. */
  private faultAt(broken: Break, type: MessageType | null, isCut: boolean): { kind: FindingKind; text: string } | null {
    const { record } = this;
    record.scan(broken.start, broken.end);
    const { number, problem, claimedLength, valueStart } = record;
    if (isCut && (problem === PROBLEMS.cut || problem === PROBLEMS.cutContent)) return null;
    const subject = type?.fields.get(number)?.fullName ?? (number > 0 ? `field ${number}` : 'the field');
    const predicate =
      problem === PROBLEMS.cutContent
        ? `needs ${plural(claimedLength, 'byte')}, but has ${broken.end - valueStart}`
        : problem;
    const kind = problem === PROBLEMS.groups ? LIMIT_EXCEEDED : MALFORMED;
    return { kind, text: `${subject} at offset ${broken.start} ${predicate}` };
  }

  private reportOnce(kind: FindingKind, subject: string, predicate: string, field?: string): void {
    const key = `${kind.code} ${subject}`;
    this.reported ??= new Set();
    if (this.reported.has(key)) return;
    this.reported.add(key);
    this.r.report(kind, `${subject} ${predicate}`, field);
  }
}

const asDefault = (): string => 'default';

function zeroOf({ scalar, enumType }: FieldSpec): Scalar {
  return enumType?.first ?? (scalar as ScalarType).zero;
}

function formatOf({ scalar, enumType }: FieldSpec): Format<Scalar> | undefined {
  return (enumType?.names ?? scalar?.format) as Format<Scalar> | undefined;
}

function integerIn(value: Scalar | undefined): bigint {
  return typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as bigint | number) : 0n;
}
