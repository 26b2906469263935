import { type Cursor, clip, quote, textPreview } from '../../src/kit/index.js';

/** Roughly how many characters of values Info shows. */
const ROOM = 100;
const LONGEST_STRING = 48;
const PLAIN_NAME = /^[\p{L}\p{N}_]+$/u;

/** Builds an Info line while a message is read, and leaves out the values that no longer fit. */
export class Preview {
  /** No fault ended the message early. */
  isFinished = false;
  private text = '';
  /** The closing brackets that are still due, innermost first. */
  private closers = '';
  private room: number;
  private isCut: boolean;

  constructor(room = ROOM) {
    this.room = room;
    this.isCut = room === 0;
  }

  /** Whether there is room for another value. The first that is refused leaves an ellipsis. */
  hasRoom(): boolean {
    if (this.room > 0) return true;
    if (!this.isCut) this.text += '…';
    this.isCut = true;
    return false;
  }

  add(part: string, width = 0): void {
    this.text += part;
    this.room -= width;
  }

  /** The string at the cursor, which is left unread. */
  addString(raw: Cursor, length: number): void {
    if (this.hasRoom()) this.add(excerpt(raw, length), Math.min(length, LONGEST_STRING) + 2);
  }

  /** Adds the comma and the key that go before an item. */
  next(index: number, key?: string): void {
    if (this.isCut) return;
    if (index > 0) this.add(', ', 2);
    if (key !== undefined && this.hasRoom()) this.add(`${nameText(key)}: `, Math.min(key.length, LONGEST_STRING) + 2);
  }

  /** `closer` is one character. Returns what `close` needs. */
  open(opener: string, closer: string, width = 2): boolean {
    if (!this.hasRoom()) return false;
    this.add(opener, width);
    this.closers = closer + this.closers;
    return true;
  }

  close(wasOpened: boolean): void {
    if (!wasOpened) return;
    this.text += this.closers[0];
    this.closers = this.closers.slice(1);
  }

  toString(): string {
    const { text } = this;
    return this.isFinished || this.isCut || text === '' || text.endsWith('…"')
      ? text + this.closers
      : `${text}…${this.closers}`;
  }
}

/** This takes the items that Info leaves out. */
export const NO_PREVIEW: Preview = new Preview(0);

/** A name from the wire, in quotes if it could be taken for something else. */
export function nameText(name: string): string {
  return PLAIN_NAME.test(name) ? clip(name, LONGEST_STRING) : quote(name, LONGEST_STRING);
}

/** `Lamp` for `home.Lamp`, or for `home::Lamp` as minors 0 and 1 spell it. */
export function shortName(name: string): string {
  return nameText(name.slice(Math.max(name.lastIndexOf('.'), name.lastIndexOf(':')) + 1) || name);
}

/** Seven digits hide the noise that a narrow float has as a double. */
export function floatText(value: number, isNarrow: boolean): string {
  if (Object.is(value, -0)) return '-0';
  // Rounding is slow, and changes nothing for a number of up to four digits and three decimals.
  const isShort = Number.isSafeInteger(value) || (Math.abs(value) < 1e4 && Number.isInteger(value * 8));
  return String(isNarrow && !isShort ? Number(value.toPrecision(7)) : value);
}

function excerpt(raw: Cursor, length: number): string {
  const text = textPreview(raw, Math.min(length, raw.available, 4 * LONGEST_STRING));
  return quote(length > raw.available ? `${text}…` : text, LONGEST_STRING);
}
