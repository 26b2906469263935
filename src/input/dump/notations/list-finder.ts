import { namesIdentifier } from '../byte-finder.js';
import { matchAt } from '../lines.js';
import { isCount, type Reading } from '../reading.js';
import { EXAMINED, REPEATS, skipLead } from './notation.js';

/** In an object of indexes, as JSON.stringify and browsers print a Uint8Array, and PHP's var_export an array. */
const INDEX = `(?:["']: ?|: | => )`;
/** Rust adds a type to a number, and gdb the character. */
const END = String.raw`(?:_?u8|uy?| '(?:[^\\]|\\.|\\\d{3})'(?=[,} \t]|$))?(?![\w:/-]|\.\w|#\w)`;
/** gdb's `p/o` and `p/t` print longer numbers than the others, which only count where a list goes on or ends. */
const DIGITS = String.raw`-\d{1,3}|0b[01]{1,8}|(?:0[1-3][0-7]{2}|1[01]{3,7})(?=[,}]| <)|\d{3}|[\da-f]{1,2}`;

/**
 * An index if any, then hex as C, Basic and Erlang mark it, hex as assembly does, or plain digits. No text matches it
 * in two ways, which would make a failing match of many numbers take exponential time.
 */
function itemSource(group: '(' | '(?:'): string {
  const hex = String.raw`(?:0x|&h|16#)${group}[\da-f]{1,2})|0?${group}[\da-f]{2})h`;
  return String.raw`(?:${group}\d{1,9})${INDEX})?(?:\(byte\) ?)?(?:${hex}|${group}${DIGITS}))${END}`;
}

export const ITEM = new RegExp(itemSource('('), 'iy');
const NUMBER = `${itemSource('(?:')}(?:${REPEATS.source})?`;
const GAP = String.raw`(?:[\s,'"]|(?<=uy);)`;
const NUMBERS = new RegExp(NUMBER, 'gi');
export const SEPARATORS = new RegExp(String.raw`(?:${GAP}|\/\*.{0,200}?\*\/)*`, 'y');
const OPENING = String.raw`<(?:Slow)?Buffer\b|<<|\[\||[[{(<]`;
const LIST = new RegExp(`(${OPENING})${GAP}{0,8}(${NUMBER}(?:${GAP}{1,8}${NUMBER}){0,63})`, 'gi');
export const OPENING_AT = new RegExp(OPENING, 'iy');
export const OPENS_AT_END = /[[{(]\s*(?:\/\*.*\*\/\s*|\/\/.*|#.*)?$/;
export const ONLY_NUMBERS = new RegExp(
  String.raw`${GAP}*${NUMBER}(?:${GAP}+${NUMBER})*${GAP}*(?:\.?$|[\]})]|\/[/*]|#)`,
  'iy',
);
/** Numbers with no brackets, after a label. */
const RUN = new RegExp(String.raw`(?<=^|[\s:="'])${NUMBER}(?:(?:, ?| {1,3})${NUMBER}){0,63}`, 'gi');
/** Numbers joined by dots, as from Perl's `%vd` and `%vx`, or by colons. An address, a time or a version has fewer parts. */
export const DOTTED = /(?<![\w.])[\da-f]{1,3}([.:;])[\da-f]{1,3}(?:\1[\da-f]{1,3})*(?![\w-])/gi;
/** A bracket for each byte, as libmodbus has. */
const BOXED = /(?:[[<][\da-f]{2}[\]>]){4}/i;
/** As in `fd 3 8,0,…`, or the assembler's `db 08h, …`. */
const FIRST_IS_LABEL = /\w+ \w+,(?=\w+,| \w+h)|db (?=\w+h|0x)/iy;
/** In a list of lists, the next one goes on with the same stream. */
export const NEXT_LIST = /[\]}>],? ?[[{<](?=\w)/y;

/** Numbers with no padding, with three digits or with a mark, as only a list has them: `8 0 0 243`, not `08 00 0 f3`. */
function isUnlikeHex(numbers: string): boolean {
  return /[h#]|0b[01]{8}/i.test(numbers) || (/\b(?:\w|\d{3})\b/.test(numbers) && !/\b0[\da-f]\b/i.test(numbers));
}

function locateBracketed(text: string, whole: string, trusted: boolean): number {
  let best = -1;
  let most = 0;
  for (let list = matchAt(LIST, text, 0); list; list = LIST.exec(text)) {
    const [, opening, numbers] = list;
    const count = numbers.includes('<') ? 8 : (numbers.match(NUMBERS)?.length ?? 0);
    const after = text.slice(LIST.lastIndex);
    const ends = /^[\s,'"]*(?:[\]})>]|$|\/[/*]|#|\.{3}|…)/.test(after);
    // `< 08 00` is a direction mark, unless it is closed or, as Erlang wraps a binary, its line ends in a comma.
    if (/^<<?$/.test(opening) && !/>|\.{3}|,$/.test(whole.slice(list.index))) continue;
    // `buffer[24]` and `(24)` are sizes.
    const isLast = /^[\]}>]+[\s,;]*$/.test(after) && (opening === '{' || !/\w/.test(text.charAt(list.index - 1)));
    const short = trusted && isLast;
    const enough = opening.length > 2 || count >= 8 || (count >= 4 && ends) || short;
    if (enough && count > most && !namesIdentifier(text, list.index)) [best, most] = [list.index, count];
    if (best >= 0 && matchAt(NEXT_LIST, text, LIST.lastIndex)) break;
  }
  return best;
}

function locateUnbracketed(text: string, trusted: boolean, reading: Reading): number {
  const lead = skipLead(text);
  const only = matchAt(FIRST_IS_LABEL, text, lead) ? undefined : matchAt(ONLY_NUMBERS, text, lead)?.[0];
  if (only) return trusted || (isUnlikeHex(only.replace(/#$/, '')) && only.split(/[\s,]+/).length >= 5) ? lead : -1;
  for (const pattern of [DOTTED, RUN]) {
    for (let run = matchAt(pattern, text, lead); run; run = pattern.exec(text)) {
      const [first, ...others] = run[0].split(/[\s,.:;]+/);
      // In `recv 12 8 0 …`, the first number belongs to the label.
      const isLabel =
        matchAt(FIRST_IS_LABEL, run[0], 0) ||
        (/[a-z] $/i.test(text.slice(0, run.index)) &&
          Number(first) === others.length &&
          first !== '0' &&
          isCount(reading));
      const start = run.index + (isLabel ? first.length + 1 : 0);
      const isLong = others.length >= 7 && (trusted || /[.;]/.test(run[1] ?? '') || isUnlikeHex(run[0]));
      if (isLong && !namesIdentifier(text, start)) return start;
    }
  }
  return -1;
}

/** Where a list of numbers starts in a line, or -1. */
export function locateList(whole: string, trusted: boolean, reading: Reading): number {
  const text = whole.length > EXAMINED ? whole.slice(0, EXAMINED).replace(/[\w-]{0,8}$/, '') : whole;
  const bracket = BOXED.exec(text)?.index ?? locateBracketed(text, whole, trusted);
  return bracket >= 0 ? bracket : locateUnbracketed(text, trusted, reading);
}
