import { isoSeconds } from './time.js';

/** `1 byte`, `2 bytes`. */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** `value.toFixed(1)`, which is slow, and is needed only to settle a near tie. */
function oneDecimal(value: number): string {
  const tenths = Math.round(10 * value);
  const isClear = tenths > 0 && tenths < 1e6 && Math.abs(10 * value - tenths) < 0.499;
  return isClear ? `${(tenths / 10) | 0}.${(tenths | 0) % 10}` : value.toFixed(1);
}

/** `207 B`, `1.2 kB`, `64.0 MB`. */
export function byteSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999_950) return `${oneDecimal(bytes / 1e3)} kB`;
  return bytes < 999_950_000 ? `${oneDecimal(bytes / 1e6)} MB` : `${oneDecimal(bytes / 1e9)} GB`;
}

/** `689 µs`, `12.4 ms`, `3.10 s`. */
export function duration(milliseconds: number): string {
  if (milliseconds < 0.9995) return `${Math.round(milliseconds * 1000)} µs`;
  return milliseconds < 999.95 ? `${oneDecimal(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

/** The text cut to so many UTF-16 units with an ellipsis, never inside a surrogate pair. */
export function clip(text: string, most: number): string {
  if (text.length <= most) return text;
  const splitsPair = (text.charCodeAt(most - 2) & 0xfc00) === 0xd800;
  // Joining makes a new string, where a template would keep the whole text alive.
  return [text.slice(0, splitsPair ? most - 2 : most - 1), '…'].join('');
}

/** Controls, quotes, backslashes and surrogates. */
const MAY_NEED_ESCAPE = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;

/** Captured text as a short quoted string. */
export function quote(text: string, most = 40): string {
  const clipped = clip(text, most);
  return MAY_NEED_ESCAPE.test(clipped) ? JSON.stringify(clipped) : `"${clipped}"`;
}

/** Unix milliseconds in ISO 8601, or nothing for a number that is no date. */
export function unixTime(milliseconds: number | bigint): string {
  const whole = Math.trunc(Number(milliseconds));
  const seconds = Math.floor(whole / 1000);
  const prefix = isoSeconds(seconds);
  return prefix === null ? '' : `${prefix}${String(whole - 1000 * seconds).padStart(3, '0')}Z`;
}
