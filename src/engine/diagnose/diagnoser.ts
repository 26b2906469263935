import { KIB, MIB } from '../../base/limits.js';
import { MALFORMED } from '../../kit/findings.js';
import type { Field } from '../../model/field.js';
import type { Diagnosis } from '../../model/finding.js';
import type { Protocol } from '../protocol.js';
import { type Repair, repairsFor } from './repairs.js';
import { type Sender, Trial, type TrialResult } from './trial.js';

/** A longer message is not diagnosed. */
const LONGEST_BYTES = 4 * MIB;
/** What the trials on one message may read together. */
const MOST_TRIED_BYTES = 16 * MIB;
/** This much after a message is kept, to see whether another follows. */
const FOLLOWING_BYTES = 64 * KIB;

/** Bytes that begin with a message at fault. */
export interface Suspect extends Sender {
  /** With whatever has arrived after the message. */
  readonly bytes: Buffer;
  /** Whether a write of the sender's ended after so many bytes. */
  endsWrite(count: number): boolean;
}

export interface Mistake extends Diagnosis {
  readonly field: string | null;
  readonly text: string;
  readonly type: string;
  /** Where the message really ends. */
  readonly length: number;
}

/**
 * Names the mistakes that any protocol can suffer. It undoes one after another on a copy of the bytes, and a mistake is
 * confirmed when the message then frames and decodes with no warning or error, its own checks included.
 */
export class Diagnoser {
  private readonly protocol: string;
  private readonly own: Trial;
  private readonly swapped: Trial;

  constructor(protocol: Protocol) {
    this.protocol = protocol.name;
    this.own = new Trial(protocol, false);
    this.swapped = new Trial(protocol, true);
  }

  diagnose(suspect: Suspect): Mistake | null {
    const { protocol, own, swapped } = this;
    const declared = own.frame(suspect.bytes, suspect)?.length ?? Number.POSITIVE_INFINITY;
    const isWhole = declared <= suspect.bytes.length;
    if (isWhole && declared > LONGEST_BYTES) return null;
    const bytes = suspect.bytes.subarray(0, Math.min(declared, LONGEST_BYTES) + FOLLOWING_BYTES);
    const asSent = own.decode(bytes, declared, suspect);
    // A fault that shows only with the connection's state would seem mended by any edit.
    if (!asSent || (isWhole && asSent.faults.length === 0)) return null;
    const swappedFields = swapped.decode(bytes, Number.POSITIVE_INFINITY, suspect)?.fields ?? [];
    const copy = Buffer.allocUnsafe(bytes.length);
    let allowance = MOST_TRIED_BYTES;
    for (const repair of repairsFor({ protocol, own, swapped, ownFields: asSent.fields, swappedFields, declared })) {
      allowance -= bytes.copy(copy);
      if (allowance < 0) break;
      const mistake = this.confirm(repair, copy, declared, suspect);
      if (mistake) return mistake;
    }
    return isWhole ? missingField(asSent, declared) : null;
  }

  private confirm(repair: Repair, bytes: Buffer, declared: number, suspect: Suspect): Mistake | null {
    const { trial, cause, advice, field, text } = repair;
    repair.edit(bytes);
    const frame = trial.frame(bytes, suspect);
    if (!frame || frame.plausibility === 'no' || frame.length > bytes.length) return null;
    const { length } = frame;
    if (length !== (repair.length ?? length)) return null;
    if (
      length !== declared &&
      !suspect.endsWrite(length) &&
      !this.beginsMessage(repair, bytes.subarray(length), suspect)
    )
      return null;
    const result = trial.decode(bytes, length, suspect);
    if (!result || result.faults.length > 0) return null;
    return { cause, advice, field, text, type: result.type, length };
  }

  /** The next message may be right, or have the same mistake. */
  private beginsMessage(repair: Repair, bytes: Buffer, { from }: Sender): boolean {
    const fits = (trial: Trial): boolean =>
      (trial.frame(bytes, { from, atStart: false })?.plausibility ?? 'no') !== 'no';
    if (bytes.length === 0 || fits(this.own)) return true;
    repair.edit(bytes);
    return fits(repair.trial);
  }
}

/** The only fault is a field of which no byte is there, and all bytes before it were read. */
function missingField({ faults, fields, type }: TrialResult, length: number): Mistake | null {
  const [{ kind, field, target, text }] = faults;
  if (faults.length > 1 || kind.code !== MALFORMED.code || field === null || (target?.length ?? 0) > 0) return null;
  if (fields.some(({ name }) => name === 'undecoded') || !hasValueEndingAt(fields, length)) return null;
  const advice = `the message ends where ${field} should begin; send it, or correct the field that calls for it`;
  return { cause: 'missing_field', advice, field, text, type, length };
}

function hasValueEndingAt(fields: readonly Field[], end: number): boolean {
  return fields.some(
    ({ offset, length, value, children }) =>
      length > 0 &&
      offset + length === end &&
      (value !== undefined || !children?.length || hasValueEndingAt(children, end)),
  );
}
