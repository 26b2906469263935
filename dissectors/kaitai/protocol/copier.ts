import { itemName, LIMITS, type Reader } from '../../../src/kit/index.js';
import { isAnonymous } from '../description/model.js';
import { attempt } from '../parse/failure.js';
import { Stream } from '../parse/stream.js';
import { type Slot, type Step, Struct, type Value } from '../parse/struct.js';
import { formatOf, scalarOf } from './scalars.js';

/** Each item of a long array may refer to another long one, so a message shows only so many values twice. */
const MOST_COPIES = 10_000;
const MOST_DEPTH = LIMITS.nestingDepth / 10;

const isArray: (value: Value) => value is readonly Value[] = Array.isArray;

/** Records parameters and computed instances, which have no bytes, and may be arrays or structs from elsewhere. */
export class Copier {
  private copies = 0;
  private depth = 0;
  private readonly r: Reader;

  constructor(r: Reader) {
    this.r = r;
  }

  slot(name: string, slot: Slot, step: Step): void {
    const { value = null } = slot;
    if (value !== null) this.value(name, typeof value === 'object' ? value : scalarOf(slot, step), step);
  }

  private value(name: string, value: Value, step: Step): void {
    const { r } = this;
    if (value instanceof Stream) return;
    if (!(value instanceof Struct || isArray(value))) {
      r.computed(name, value, formatOf(value, step));
      return;
    }
    const size = value instanceof Struct ? value.slots.length : value.length;
    if (this.copies + size > MOST_COPIES || this.depth >= MOST_DEPTH) {
      r.computed(name, null, () => 'shown where it was read, and too large to show again');
      return;
    }
    this.copies += size + 1;
    this.depth++;
    r.openComputed(name, value instanceof Struct ? 'object' : 'array');
    if (value instanceof Struct) this.members(value);
    else for (const [index, item] of value.entries()) this.value(itemName(index), item, step);
    r.close();
    this.depth--;
  }

  /** A copy leaves out the instances that lead on to further structs, since they may lead in a circle. */
  private members(struct: Struct): void {
    for (const step of struct.plan.steps) {
      const { member } = step;
      const value = attempt(() => struct.get(member));
      const leadsOn = typeof value === 'object' && !(value instanceof Uint8Array) && member.role !== 'sequence';
      if (value === undefined || leadsOn || isAnonymous(member)) continue;
      this.slot(member.id, struct.slots[member.index] as Slot, step);
    }
  }
}
