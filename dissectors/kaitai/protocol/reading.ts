import type { ByteOrder, Cursor } from '../../../src/kit/index.js';
import { asFailure, type Failure } from '../parse/failure.js';
import { Run } from '../parse/run.js';
import { Stream } from '../parse/stream.js';
import { type Plan, Struct } from '../parse/struct.js';

/** The type of a message, and that of the file, which `_root` and `_parent` have if the two differ. */
export interface Entry {
  readonly plan: Plan;
  readonly root: Plan;
  /** The order that the dissector declares, and that a cursor normally comes with. */
  readonly byteOrder: ByteOrder;
}

/** What came of reading the sequence of a message. */
export interface Reading {
  readonly struct: Struct;
  readonly failure: Failure | null;
  /** The member in which it stopped. */
  readonly stoppedIn: string;
}

/** Reads from where the cursor stands, and no more than `available` bytes. */
export function readMessage(
  { plan, root, byteOrder }: Entry,
  cursor: Cursor,
  isFraming: boolean,
  available = cursor.available,
): Reading {
  const { position, remaining } = cursor;
  const run = new Run(available, isFraming, cursor.byteOrder !== byteOrder);
  const io = new Stream(run, { cursor, available: position + available }, position, position + remaining);
  const outer = plan === root ? null : new Struct(root, io, null, null);
  const struct = new Struct(plan, io, outer, outer);
  try {
    struct.read();
    return { struct, failure: null, stoppedIn: '' };
  } catch (thrown) {
    return { struct, failure: asFailure(thrown), stoppedIn: run.member };
  }
}
