import { otherSide, type Side } from '../../../model/endpoint.js';
import { ENTRY_BYTES } from '../backlog.js';
import type { Wait } from './direction.js';

/** A step in reading one side. It returns what it waits for, or nothing once it is done. */
export type Step = (mayWait: boolean) => Wait | undefined;

interface Entry {
  readonly step: Step;
  readonly size: number;
  readonly order: number;
  next?: Entry;
}

/** Keeps the steps that cannot be taken yet, and takes them in the order they came. */
export class RecordQueue {
  size = 0;
  waitsForSecret = false;
  private readonly first: [Entry | undefined, Entry | undefined] = [undefined, undefined];
  private readonly last: [Entry | undefined, Entry | undefined] = [undefined, undefined];
  private count = 0;

  holds(side: Side): boolean {
    return this.first[side] !== undefined;
  }

  add(side: Side, length: number, step: Step): void {
    const entry: Entry = { step, size: length + ENTRY_BYTES, order: this.count++ };
    const last = this.last[side];
    if (last) last.next = entry;
    else this.first[side] = entry;
    this.last[side] = entry;
    this.size += entry.size;
  }

  /** A side that waits for a secret stops both, so that no response overtakes its request. */
  run(mayWait: boolean): void {
    this.waitsForSecret = false;
    while (this.size > 0) {
      const [first, second] = this.first;
      const older: Side = first && (!second || first.order < second.order) ? 0 : 1;
      const newer = otherSide(older);
      let wait = this.take(older, true);
      if (wait === 'peer' && this.holds(newer)) {
        wait = this.take(newer, true);
        if (wait === 'secret' && !mayWait) wait = this.take(newer, false);
      }
      if (wait && !mayWait) this.take(older, false);
      else if (wait) {
        this.waitsForSecret = wait === 'secret';
        return;
      }
    }
  }

  private take(side: Side, mayWait: boolean): Wait | undefined {
    const entry = this.first[side] as Entry;
    const wait = entry.step(mayWait);
    if (wait) return wait;
    this.first[side] = entry.next;
    if (!entry.next) this.last[side] = undefined;
    this.size -= entry.size;
    return undefined;
  }
}
