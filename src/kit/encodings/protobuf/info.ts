import { plural } from '../../../base/words.js';
import { briefly } from './display.js';
import type { Guesser } from './guess.js';
import type { Outliner, Slot } from './outline.js';

const MOST_FIELDS = 8;

/** The first fields of a message on one line: `id=7 lines=[2 items] total={…}`. */
export function infoOf(all: readonly Slot[], outliner: Outliner, guesser: Guesser): string {
  const slots = all.filter((slot) => !slot.isCleared);
  const summary = (slot: Slot): string => {
    const { field, number, count } = slot;
    if (field?.message?.isMapEntry) return `{${plural(count, 'entry', 'entries')}}`;
    if (field ? field.isRepeated : count > 1) return `[${plural(itemCount(slot, outliner), 'item')}]`;
    if (field) return briefly(outliner.lastValue(slots, number), field);
    outliner.scanLast(slot);
    return briefly(guesser.value(), null);
  };
  const parts = slots.slice(0, MOST_FIELDS).map((slot) => `${slot.field?.name ?? slot.number}=${summary(slot)}`);
  if (slots.length > MOST_FIELDS) parts.push('…');
  return parts.join(' ') || 'no fields';
}

function itemCount(slot: Slot, outliner: Outliner): number {
  const { field } = slot;
  let count = 0;
  outliner.forEach(slot, (record) => {
    if (!field || record.wireType === field.wireType) count++;
    else {
      for (let at = record.valueStart; at >= 0 && at < record.end; count++) {
        at = record.endOfPacked(field.wireType, at, record.end);
      }
    }
  });
  return count;
}
