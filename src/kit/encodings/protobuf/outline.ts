import { LIMITS } from '../../../base/limits.js';
import type { Scalar } from '../../../model/field.js';
import { LIMIT_EXCEEDED } from '../../../model/finding.js';
import type { Reader } from '../../reader.js';
import type { ScalarType } from './scalars.js';
import type { FieldSpec, MessageType } from './schema.js';
import { LARGEST_FIELD_NUMBER, LENGTH, PROBLEMS, type RecordScanner } from './wire.js';

/** Starts and ends, in turns. */
export type Ranges = number[];

/** All the records of one field in one message. */
export interface Slot {
  readonly number: number;
  /** Null for an unknown field, or one of the wrong wire type. */
  readonly field: FieldSpec | null;
  /** Each range is a run of adjacent records. */
  readonly runs: Ranges;
  count: number;
  lastStart: number;
  /** A later member of its oneof has cleared it. */
  isCleared: boolean;
}

/** Bytes that are no record, up to the end of their message. */
export interface Break {
  readonly start: number;
  readonly end: number;
  /** They are a message that is cut short, and a slot has what there is of it. */
  readonly isInSlot: boolean;
}

/** A message's records by field, in the order of their first appearance. */
export interface Outline {
  readonly slots: Slot[];
  readonly breaks: Break[];
  /** How many ranges it holds. */
  size: number;
}

/**
 * A field's records may lie anywhere in its message, and later ones extend, replace or merge with earlier ones. So each
 * message is outlined before any of it is shown. That skips the content of its fields.
 */
export class Outliner {
  private readonly r: Reader;
  private readonly record: RecordScanner;
  /** The ranges held for the message being read and for those around it. */
  private held = 0;

  constructor(r: Reader, record: RecordScanner) {
    this.r = r;
    this.record = record;
  }

  /** A message has several `parts` if it was sent several times. Give the result to `release` once it is read. */
  outline(type: MessageType | null, parts: Ranges): Outline {
    const { record } = this;
    const outline: Outline = { slots: [], breaks: [], size: 0 };
    const finder = new SlotFinder(outline.slots);
    this.hold(outline, parts.length / 2);
    for (let part = 0; part < parts.length; part += 2) {
      const end = parts[part + 1];
      for (let start = parts[part]; start < end; start = record.end) {
        const isWhole = record.scan(start, end);
        const field = fieldOf(record, type);
        if (!isWhole) {
          const isInSlot = record.problem === PROBLEMS.cutContent && field?.message?.isMapEntry === false;
          outline.breaks.push({ start, end, isInSlot });
          if (!isInSlot) break;
        }
        this.add(outline, finder.slotFor(record.number, field));
      }
    }
    return outline;
  }

  release(outline: Outline): void {
    this.held -= outline.size;
  }

  /** Scans each of the slot's records in turn. `visit` may scan others. */
  forEach({ runs }: Slot, visit: (record: RecordScanner) => void): void {
    const { record } = this;
    for (let run = 0; run < runs.length; run += 2) {
      for (let start = runs[run]; start < runs[run + 1]; ) {
        record.scan(start, runs[run + 1]);
        start = record.end;
        visit(record);
      }
    }
  }

  scanLast({ lastStart, runs }: Slot): RecordScanner {
    this.record.scan(lastStart, runs[runs.length - 1]);
    return this.record;
  }

  /** The value of a scalar field whose bytes are known to be whole. */
  read({ scalar }: FieldSpec, start: number, end: number): Scalar {
    return (scalar as ScalarType).read(this.record.cursorAt(start), end - start);
  }

  /** The value that counts for a single scalar field, if it was sent. */
  lastValue(slots: readonly Slot[], number: number): Scalar | undefined {
    const slot = slots.find(({ field, isCleared }) => field?.number === number && !isCleared);
    if (!slot?.field?.scalar || slot.field.isRepeated) return undefined;
    const { valueStart, valueEnd } = this.scanLast(slot);
    return this.read(slot.field, valueStart, valueEnd);
  }

  /** The contents of the slot's records, which parsers read as one message. */
  partsOf(slot: Slot): Ranges {
    const parts: Ranges = [];
    this.forEach(slot, () => this.checkRoom(parts.push(this.record.valueStart, this.record.valueEnd) / 2));
    return parts;
  }

  /** Ends the decoding unless so many more ranges may be held. */
  private checkRoom(count: number): void {
    if (this.held + count <= LIMITS.fieldsPerMessage) return;
    this.r.fail(`protobuf fields lie in more places than the limit of ${LIMITS.fieldsPerMessage}`, LIMIT_EXCEEDED);
  }

  private add(outline: Outline, slot: Slot): void {
    const { start, end } = this.record;
    const { runs } = slot;
    slot.count++;
    slot.lastStart = start;
    if (runs.at(-1) === start) runs[runs.length - 1] = end;
    else {
      this.hold(outline, 1);
      runs.push(start, end);
    }
  }

  private hold(outline: Outline, count: number): void {
    this.checkRoom(count);
    this.held += count;
    outline.size += count;
  }
}

/** Parsers take a repeated number both packed and not, whatever the schema prefers. */
function fieldOf({ number, wireType }: RecordScanner, type: MessageType | null): FieldSpec | null {
  const field = type?.fields.get(number);
  if (!field) return null;
  return wireType === field.wireType || (wireType === LENGTH && field.isRepeated && field.scalar) ? field : null;
}

/** Records of the wrong wire type are kept apart from those of the right one. */
function keyOf(number: number, field: FieldSpec | null): number {
  return field ? number : number + LARGEST_FIELD_NUMBER;
}

class SlotFinder {
  private readonly slots: Slot[];
  /** Encoders write fields in the order of their numbers, so this is made only once one is out of order. */
  private byKey: Map<number, Slot> | null = null;
  private oneofs: Slot[] | null = null;

  constructor(slots: Slot[]) {
    this.slots = slots;
  }

  slotFor(number: number, field: FieldSpec | null): Slot {
    const known = this.find(number, field);
    if (known && !known.isCleared) return known;
    const slot: Slot = { number, field, runs: [], count: 0, lastStart: 0, isCleared: false };
    this.slots.push(slot);
    this.byKey?.set(keyOf(number, field), slot);
    if (field && field.oneof >= 0) {
      this.oneofs ??= [];
      if (this.oneofs[field.oneof]) this.oneofs[field.oneof].isCleared = true;
      this.oneofs[field.oneof] = slot;
    }
    return slot;
  }

  private find(number: number, field: FieldSpec | null): Slot | undefined {
    if (!this.byKey) {
      const last = this.slots.at(-1);
      if (!last || number > last.number) return undefined;
      if (number === last.number && field === last.field) return last;
      this.byKey = new Map(this.slots.map((slot) => [keyOf(slot.number, slot.field), slot]));
    }
    return this.byKey.get(keyOf(number, field));
  }
}
