import type { ByteOrder } from '../../../src/kit/index.js';
import type { Datatype, Enum, Member, UserType } from '../description/model.js';
import { Failure } from './failure.js';
import type { Stream } from './stream.js';

/** An integer is a bigint only if no number holds it. Null is a member that is absent. */
export type Value = number | bigint | boolean | string | Uint8Array | Struct | Stream | readonly Value[] | null;

export type Evaluate<T = Value> = (struct: Struct) => T;

/** Reads or computes a value into the slot, which is already in place so that a failure keeps what was read. */
export type Fill = (struct: Struct, io: Stream, slot: Slot) => void;

/** A compiled member. */
export interface Step {
  readonly member: Member;
  readonly fill: Fill;
  /** The names of its numbers. */
  readonly names: Enum | undefined;
  /** `-binproto-as`: the name of the type that its bytes hold. */
  readonly contentType: Evaluate<string | undefined> | undefined;
}

/** A compiled type. */
export interface Plan {
  readonly type: UserType;
  /** By the index of the member. */
  readonly steps: Step[];
  readonly parameters: Step[];
  readonly sequence: Step[];
  readonly instances: Step[];
  /** For an `endian` that depends on the bytes. */
  byteOrder?: Evaluate<ByteOrder>;
  /** `to-string`. */
  summary?: Evaluate<string>;
}

/** The value of a member or of one of its repetitions, with where it was read. */
export class Slot {
  /** Undefined until it has been read. */
  value: Value | undefined = undefined;
  /** Null for a value that was not read from bytes. */
  io: Stream | null = null;
  start = 0;
  /** -1 until it has been read. */
  end = -1;
  /** After a bit field: how many bits of its last byte follow it. */
  unreadBits = 0;
  type: Datatype | null = null;
  /** What is left of its bytes without padding and terminator, or after `process`. */
  content: Stream | null = null;
  /** For a member that repeats. */
  items: Slot[] | null = null;
  /** What is wrong with it, where reading went on nonetheless. */
  failure: Failure | null = null;
  /** Reads a value that framing has skipped. */
  deferred: (() => void) | null = null;
}

/** The members of one user type, as read from the bytes. */
export class Struct {
  readonly plan: Plan;
  readonly io: Stream;
  readonly parent: Struct | null;
  /** Null in a type that another file has taken out of its own. */
  readonly root: Struct | null;
  /** Where it begins in its source. */
  readonly start: number;
  /** By the index of the member. */
  readonly slots: (Slot | undefined)[];
  byteOrder: ByteOrder;
  /** `_index` and `_`. */
  index = 0;
  current: Value = null;

  constructor(plan: Plan, io: Stream, parent: Struct | null, root: Struct | null, byteOrder: ByteOrder = 'big') {
    this.plan = plan;
    this.io = io;
    this.parent = parent;
    this.root = root ?? (plan.type.outer ? null : this);
    this.start = io.at;
    this.byteOrder = byteOrder;
    this.slots = new Array(plan.type.members.size);
  }

  /** Reads the sequence. */
  read(): void {
    const { plan, io, slots } = this;
    const { run } = io;
    run.enter();
    try {
      if (plan.byteOrder) this.byteOrder = plan.byteOrder(this);
      for (const { member, fill } of plan.sequence) {
        const slot = new Slot();
        slots[member.index] = slot;
        run.member = member.id;
        run.countValue();
        fill(this, io, slot);
      }
    } finally {
      run.leave();
    }
  }

  /** The value of a member. An instance is read or computed the first time. */
  get(member: Member): Value {
    const value = this.slots[member.index]?.value;
    return value === undefined ? this.resolve(member) : value;
  }

  private resolve(member: Member): Value {
    const { run } = this.io;
    const { index, current } = this;
    const reading = run.member;
    const isInstance = member.role === 'value' || member.role === 'positioned';
    const earlier = this.slots[member.index];
    if (earlier?.failure) throw earlier.failure;
    if (earlier ? !earlier.deferred : !isInstance) {
      const problem = isInstance ? 'depends on itself' : 'is used before it has been read';
      throw new Failure('undefined', `${member.id} ${problem} (${member.node.place})`);
    }
    run.countValue();
    run.enter();
    const slot = earlier ?? new Slot();
    const { deferred } = slot;
    this.slots[member.index] = slot;
    slot.deferred = null;
    run.member = member.id;
    try {
      if (deferred) deferred();
      else this.plan.steps[member.index].fill(this, this.io, slot);
    } catch (thrown) {
      if (thrown instanceof Failure) slot.failure = thrown;
      throw thrown;
    } finally {
      run.leave();
      this.index = index;
      this.current = current;
    }
    run.member = reading;
    return this.get(member);
  }
}
