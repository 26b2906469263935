import { hexByte } from '../text.js';
import { el } from './dom.js';

/** Sixteen bytes a line need this much. */
const WIDE_PIXELS = 540;

/** Calls `change` with the bytes that fit on a line of the element, whenever that is no longer `current()`. */
export function watchLineLength(element: HTMLElement, current: () => number, change: (perLine: number) => void): void {
  new ResizeObserver(() => {
    const perLine = element.offsetWidth < WIDE_PIXELS ? 8 : 16;
    if (perLine !== current() && element.offsetWidth > 0) change(perLine);
  }).observe(element);
}

/** The cells of one line of a hex dump. Each byte's two cells carry its offset, counted from `start`. */
export function hexCells(bytes: Uint8Array, start: number, perLine: number): [HTMLElement, HTMLElement] {
  const [pairs, characters] = [el('span', 'pairs'), el('span', 'characters')];
  pairs.style.setProperty('--bytes', String(perLine));
  for (const [index, byte] of bytes.subarray(start, start + perLine).entries()) {
    const isPrintable = byte >= 0x20 && byte < 0x7f;
    const pair = el('span', byte === 0 ? 'faint' : '', hexByte(byte));
    const character = el('span', isPrintable ? '' : 'faint', isPrintable ? String.fromCharCode(byte) : '·');
    pair.dataset.offset = character.dataset.offset = String(start + index);
    pairs.append(pair);
    characters.append(character);
  }
  return [pairs, characters];
}

/** An offset in hex, as wide as the largest. */
export function offsetCell(offset: number, largest: number): HTMLElement {
  return el('span', 'place', offset.toString(16).padStart(Math.max(4, largest.toString(16).length), '0'));
}

/** The offset of the byte that an event is on. */
export function offsetOf({ target }: Event): number | null {
  const offset = (target as HTMLElement).dataset.offset;
  return offset === undefined ? null : Number(offset);
}
