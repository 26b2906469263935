import {
  type Format,
  float32Text,
  itemName,
  LIMIT_EXCEEDED,
  LIMITS,
  MALFORMED,
  type Reader,
  type Scalar,
  type Shape,
} from '../../../src/kit/index.js';
import { isAnonymous } from '../description/model.js';
import { summaryOf } from '../expression/methods.js';
import { asFailure, attempt, type Failure } from '../parse/failure.js';
import type { Source, Stream } from '../parse/stream.js';
import { type Slot, type Step, Struct } from '../parse/struct.js';
import { Copier } from './copier.js';
import type { Reading } from './reading.js';
import { formatOf, scalarOf } from './scalars.js';

/** Turns what was read into the kit's fields and findings. It also evaluates the instances that nothing has asked for. */
export class Recorder {
  private contentInfo: string | (() => string) | undefined;
  private readonly r: Reader;
  /** What the reader's offsets count in. Values from other bytes are shown without a range. */
  private source: Source;
  /** The end of the furthest field in the source. */
  private reached: number;
  private copier: Copier | undefined;
  private readonly open: Struct[] = [];
  private reported: Set<Failure> | undefined;
  /** What ends the message after all else is shown. */
  private stop: Failure | null;
  private stoppedIn: string;
  private readonly struct: Struct;

  constructor(r: Reader, { struct, failure, stoppedIn }: Reading) {
    this.r = r;
    this.struct = struct;
    this.source = struct.io.source;
    this.reached = struct.io.start;
    this.stop = failure;
    this.stoppedIn = stoppedIn;
  }

  /** What the first `-binproto-as` type said of its bytes. */
  get contentText(): string | undefined {
    const { contentInfo } = this;
    return typeof contentInfo === 'function' ? contentInfo() : contentInfo;
  }

  record(): void {
    const { r } = this;
    this.members(this.struct);
    r.raw.position = this.reached;
    const { stop } = this;
    if (!stop) return;
    const raw = r.reading(this.stoppedIn);
    // The kit tells by itself whether a gap or the end of the stream cut the message.
    if (stop.reason === 'missing') raw.skip(raw.available + 1);
    r.fail(stop.text, stop.reason === 'limit' ? LIMIT_EXCEEDED : MALFORMED);
  }

  private members(struct: Struct): void {
    const { plan, slots } = struct;
    let isWhole = true;
    this.open.push(struct);
    for (const step of plan.parameters) this.field(step.member.id, slots[step.member.index] as Slot, step, struct);
    for (const step of plan.sequence) {
      const slot = slots[step.member.index];
      isWhole = slot?.value === null || (slot !== undefined && slot.end >= 0);
      if (!slot) break;
      if (isAnonymous(step.member)) this.r.framing(() => this.field(step.member.id, slot, step, struct));
      else this.field(step.member.id, slot, step, struct);
    }
    if (plan.instances.length > 0) this.instances(struct, isWhole);
    this.open.pop();
  }

  /** Kaitai reads an instance only on demand, so one that has no value for this message is no fault. */
  private instances(struct: Struct, isWhole: boolean): void {
    const { r } = this;
    for (const step of struct.plan.instances) {
      const { member } = step;
      if (this.stop?.reason === 'limit' || (!isWhole && member.role === 'positioned')) continue;
      let failure: Failure | null = null;
      try {
        struct.get(member);
      } catch (thrown) {
        failure = asFailure(thrown);
      }
      const slot = struct.slots[member.index];
      if (slot) this.field(member.id, slot, step, struct);
      if (failure?.reason === 'undefined' && isWhole && slot?.value === undefined) {
        r.computed(member.id, null, () => `no value: ${failure.text}`);
      } else if (failure && !failure.isLocal) this.stopAt(failure, member.id);
    }
  }

  private stopAt(failure: Failure, name: string): void {
    if (this.stop && failure.reason !== 'limit') return;
    this.stop = failure;
    this.stoppedIn = name;
  }

  private field(name: string, slot: Slot, step: Step, owner: Struct): void {
    const { value, io, items, failure } = slot;
    if (value !== undefined && value !== null) {
      if (value instanceof Struct && step.member.role !== 'sequence' && this.isInside(value, slot)) {
        this.r.computed(name, null, () => `the ${value.plan.type.name} that it is in`);
      } else if (io?.source !== this.source) this.unplaced(name, slot, step);
      else if (items) this.array(name, slot, items, step, owner);
      else if (slot.content) this.content(name, slot, slot.content, step, owner);
      else if (value instanceof Struct) this.group(name, slot.start, slot.end, value, false);
      else this.number(name, slot, step);
    }
    if (failure) this.report(failure, name, value === undefined);
  }

  /** An instance may lead back to where it stands, and Kaitai would follow it only as far as it is asked to. */
  private isInside(struct: Struct, slot: Slot): boolean {
    if (!slot.io) return this.open.includes(struct);
    const { plan, start, io } = struct;
    return this.open.some((outer) => outer.plan === plan && outer.start === start && outer.io.source === io.source);
  }

  /** A value that was computed, or that lies in other bytes than the fields around it. */
  private unplaced(name: string, slot: Slot, step: Step): void {
    const { r } = this;
    const { value = null, io, items } = slot;
    if (io && items) {
      r.openComputed(name, 'array');
      for (const [index, item] of items.entries()) this.field(itemName(index), item, step, this.open.at(-1) as Struct);
      r.close();
    } else if (io && value instanceof Struct) {
      r.openComputed(name, 'object');
      this.members(value);
      r.close();
    } else {
      this.copier ??= new Copier(r);
      this.copier.slot(name, slot, step);
    }
  }

  private report(failure: Failure, name: string, hasNoValue: boolean): void {
    const isFault = failure.reason === 'malformed' || (failure.reason === 'undefined' && !hasNoValue);
    if (!isFault || failure === this.stop || this.reported?.has(failure)) return;
    this.reported ??= new Set();
    this.reported.add(failure);
    this.r.report(MALFORMED, failure.text, name);
  }

  /** Puts the reader at the end of the field that is recorded next. */
  private moveTo(end: number): void {
    const position = Math.min(end, this.source.available);
    this.r.raw.position = position;
    if (position > this.reached) this.reached = position;
  }

  /** Records what `inside` does as one group. It ends at `end`, or for one that was cut short with its last field. */
  private enclose(name: string, shape: Shape, start: number, end: number, inside: () => void): void {
    const { r, reached } = this;
    this.reached = Math.min(start, this.source.available);
    r.open(name, shape, this.reached);
    inside();
    this.moveTo(end < 0 ? this.reached : end);
    r.close();
    this.reached = Math.max(reached, this.reached);
  }

  private array(name: string, { start, end }: Slot, items: readonly Slot[], step: Step, owner: Struct): void {
    this.enclose(name, 'array', start, end, () => {
      for (let index = 0; index < items.length; index++) {
        const item = items[index];
        owner.index = index;
        if (item.value === null) this.r.computed(itemName(index), null);
        else this.field(itemName(index), item, step, owner);
      }
    });
  }

  private group(name: string, start: number, end: number, struct: Struct, hasOwnBytes: boolean): void {
    const { r } = this;
    const hasSummary = struct.plan.summary !== undefined && r.wants(name);
    this.enclose(name, 'object', start, end, () => {
      this.members(struct);
      if (hasOwnBytes) this.leftOver('undecoded', this.reached, struct.io.end);
      if (hasSummary) r.describe(attempt(() => summaryOf(struct)) ?? '');
    });
  }

  /** Kaitai allows a type to leave some of its bytes unread, so they are shown, but are no fault. */
  private leftOver(name: string, start: number, end: number): void {
    if (start >= end || end > this.source.available) return;
    const { r } = this;
    r.raw.position = start;
    r.framing(() => r.bytes(name, end - start));
    this.moveTo(end);
  }

  private number(name: string, slot: Slot, step: Step): void {
    const { r } = this;
    const { type, start, end, unreadBits } = slot;
    const value = scalarOf(slot, step);
    const format =
      formatOf(slot.value, step) ?? (type?.is === 'number' && type.name === 'f32' ? float32Text : undefined);
    this.moveTo(end);
    if (type?.is !== 'bits') r.emit(name, start, value, format as Format<Scalar>);
    else {
      // The reader takes the mask from where its cursor stands.
      if (unreadBits > 0) {
        r.raw.position = end - 1;
        r.raw.bits(8 - unreadBits, type.order);
      }
      r.emitBits(name, type.bits, type.order, value, format as Format<Scalar>);
    }
  }

  /** A member that has bytes of its own: bytes, text, or a struct within them. */
  private content(name: string, slot: Slot, content: Stream, step: Step, owner: Struct): void {
    const { r } = this;
    const { value, start, end } = slot;
    const isProcessed = content.source !== this.source;
    const contentType = step.contentType && end <= this.source.available && attempt(() => step.contentType?.(owner));
    if (!contentType && !(value instanceof Struct)) {
      this.moveTo(end);
      r.emit(name, start, scalarOf(slot, step));
    } else if (!contentType && !isProcessed) this.group(name, start, end, value as Struct, true);
    else {
      const contentEnd = isProcessed ? end : content.end;
      const process = step.member.node.get('process')?.text.split('(')[0].trim() ?? '';
      const source = isProcessed ? { name: process, bytes: content.slice(0, content.end) } : undefined;
      r.raw.position = start;
      const bytes = r.bytes(name, contentEnd - start);
      if (contentType) {
        // Types can hold each other, and each would start with limits of its own.
        if (!r.mayKeep()) r.fail(`it holds more than the limit of ${LIMITS.fieldsPerMessage} values`, LIMIT_EXCEEDED);
        const info = r.unpackAs(bytes, contentType, { source });
        this.contentInfo ??= info;
      } else r.unpack(bytes, () => this.processed(value as Struct), { source, isObject: true });
      this.moveTo(contentEnd);
      this.leftOver('padding', contentEnd, end);
    }
  }

  private processed(struct: Struct): void {
    const { source, reached } = this;
    const depth = this.open.length;
    this.source = struct.io.source;
    this.reached = 0;
    try {
      this.members(struct);
      this.leftOver('undecoded', this.reached, struct.io.end);
      this.moveTo(struct.io.end);
    } finally {
      this.open.length = depth;
      this.source = source;
      this.reached = reached;
    }
  }
}
