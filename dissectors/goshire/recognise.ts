import type { Cursor, Plausibility } from '../../src/kit/index.js';
import { FORMS, type Form } from './forms.js';
import { ALL_LAYOUTS, OLDER_LAYOUTS } from './layouts.js';
import type { Where } from './protocol.js';
import { ODD, SLIGHT, UNLIKELY, Walk } from './walk.js';

type Purpose = 'probe' | 'frame' | 'decode';

/** The most doubts of a reading that is sure, that is plausible, and that is followed once the layout is known. */
const SURE = SLIGHT;
const PLAUSIBLE = ODD + SLIGHT;
const BEARABLE = UNLIKELY + SLIGHT;

/** The best reading of a kind so far. */
class Leader {
  form: Form | null = null;
  doubts = 0;
  /** The message's length, the bytes needed to go on, or the bytes that read well. */
  extent = 0;
  isTelling = false;

  /** Fewer doubts win, and then fewer bytes: a misread length is nearly always too long. */
  offer(form: Form, doubts: number, extent: number, isTelling: boolean): void {
    if (this.form && (doubts > this.doubts || (doubts === this.doubts && extent >= this.extent))) return;
    this.form = form;
    this.doubts = doubts;
    this.extent = extent;
    this.isTelling = isTelling;
  }
}

// Nothing here outlives a call, and one call runs at every byte of a search, so the same objects serve all.
const walk = new Walk();
const whole = new Leader();
const unfinished = new Leader();
const furthest = new Leader();

/** Tries every form on the bytes, and leaves the outcome in the three leaders. */
function compare(head: Cursor, place: Where, purpose: Purpose): void {
  const { from, state } = place;
  whole.form = unfinished.form = furthest.form = null;
  const isLenient = purpose === 'decode' || (purpose === 'frame' && state.expected !== ALL_LAYOUTS);
  const declared = head.remaining;
  for (const form of FORMS[from]) {
    if (!(form.layouts & state.allowed)) continue;
    // The tail of any request reads like one without its shard.
    if (form.layout.lacksShard && (purpose === 'probe' || state.expected & OLDER_LAYOUTS)) continue;
    const isLateHello = form.type === 'HELLO' && state.clientHasSpoken;
    if (form.layouts & state.expected && !isLateHello) walk.start(head, 0, isLenient ? BEARABLE : PLAUSIBLE, isLenient);
    else if (purpose === 'probe' && (form.isLikeOlderTail || isLateHello)) continue;
    else walk.start(head, SLIGHT, SURE, false);

    if (form.walk(walk, form.layout, place)) {
      const hasOtherLength = Number.isFinite(declared) && walk.at !== declared;
      if (!hasOtherLength) whole.offer(form, walk.doubts, walk.at, true);
      if (!hasOtherLength && walk.doubts === 0) return;
    } else if (walk.needed > 0 && walk.needed <= declared) {
      unfinished.offer(form, walk.doubts, walk.needed, walk.isTelling);
    }
    if (purpose === 'decode' && form.layouts & state.expected && !isLateHello) {
      furthest.offer(form, -walk.reach, 0, false);
    }
  }
}

/** Whether a reading that lacks bytes may yet win. A sure message is not held up for bytes that lie past its end. */
function isOpen(): boolean {
  if (!unfinished.form || !whole.form) return unfinished.form !== null;
  if (unfinished.doubts > whole.doubts) return false;
  return unfinished.extent <= whole.extent || (whole.doubts > SURE && unfinished.doubts < whole.doubts);
}

/** Reading past the bytes at hand makes the engine ask again when they are there. */
function waitForMore(head: Cursor): void {
  head.peek(unfinished.extent - 1);
}

export function probe(head: Cursor, place: Where): Plausibility {
  compare(head, place, 'probe');
  const { form, doubts, isTelling } = isOpen() ? unfinished : whole;
  if (!form) return 'no';
  if (!isTelling) waitForMore(head);
  if (doubts <= SURE) return 'yes';
  // Many protocols send JSON after a length.
  return form.type === 'HELLO' && (!place.atStart || doubts > ODD) ? 'no' : 'maybe';
}

export function frame(head: Cursor, place: Where): number | null {
  compare(head, place, 'frame');
  if (isOpen()) waitForMore(head);
  return whole.form ? whole.extent : null;
}

/** The form that `frame` chose. For a message that is cut short or broken, the one that suits its beginning. */
export function formOf(message: Cursor, place: Where): { form: Form; isSure: boolean } {
  compare(message, place, 'decode');
  const { form, doubts } = message.remaining === Number.POSITIVE_INFINITY || !whole.form ? unfinished : whole;
  const isSure = form !== null && form === whole.form && doubts <= SURE;
  return { form: form ?? whole.form ?? (furthest.form as Form), isSure };
}
