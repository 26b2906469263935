import { plural } from '../../../base/words.js';
import type { DumpFormat } from '../formats.js';
import { DumpError, type Line } from '../lines.js';
import { isCommentOrPrompt } from '../prose.js';
import { isLittleEndian, type Reading } from '../reading.js';

/** How to read groups of hex that are wider than a byte. */
export interface Words {
  /** Bytes in wire order, a little-endian word, or bits. */
  readonly order: 'wire' | 'little' | 'bits';
  /** The zeros with which od filled its last word, and the number of their line. */
  readonly padding?: { readonly line: number; readonly bytes: number };
}

const STARTS_WITH_WORDS =
  /^(?:0x)?(?:[\da-f]{4}[\s,]+(?:0x)?[\da-f]{4}|[\da-f]{8}[\s,]+(?:0x)?[\da-f]{8}|[\da-f]{16}[\s,]+(?:0x)?[\da-f]{16})\b/i;
const BITS = /^(?:0b)?[01][01\s,]*$/;
const BITS_IN_EIGHTS = /^(?:[01]{8}(?:[\s,]+|$))+$/;
/** `od -An -x` prints little-endian words so, and `xxd | cut` the same layout in wire order. */
const BARE_ROW = /^(?:(?: [\da-f]{4}){1,8}|(?: [\da-f]{8}){1,4}|(?: [\da-f]{16}){1,2})$/i;
const BARE_ROW_DIGITS = 32;

/** The rows, if there is nothing else in the dump. */
function bareRows(lines: readonly Line[]): Line[] {
  const filled = lines.filter(({ text }) => text !== '' && text !== '*' && !isCommentOrPrompt(text));
  return filled.every(({ text }) => BARE_ROW.test(text)) ? filled : [];
}

/** With no closing offset, only the content shows whether the zeros at the top of the last word are bytes. */
function paddingOf(last: Line | undefined, reading: Reading): Words['padding'] {
  const zeros = (last && / ((?:00)+)\w\w+$/.exec(last.text.slice(last.text.lastIndexOf(' '))))?.[1];
  if (!last || !zeros) return undefined;
  const bytes = reading.choose('padding', [...Array(zeros.length / 2 + 1).keys()]);
  if (bytes > 0)
    reading.assume('padding', `od was taken to have filled its last word with ${plural(bytes, 'zero byte')}`);
  return { line: last.number, bytes };
}

/** Hex can have only zeros and ones too, so bits are the usual reading only where they stand in eights. */
function areBits(texts: readonly string[], reading: Reading): boolean {
  if (texts.length === 0 || !texts.every((text) => BITS.test(text))) return false;
  const usual = STARTS_WITH_WORDS.test(texts[0]) && texts.every((text) => BITS_IN_EIGHTS.test(text));
  if (!reading.choose('radix', [usual, !usual])) return false;
  reading.assume('radix', 'zeros and ones were read as bits; if they are hex, use --input-format hex');
  return true;
}

/** `texts` is the hex of a sample, a line at a time. */
export function wordsOf(
  texts: readonly string[],
  lines: readonly Line[],
  format: DumpFormat | undefined,
  reading: Reading,
): Words {
  if (format === 'hex-le') return { order: 'little', padding: paddingOf(bareRows(lines).at(-1), reading) };
  if (format !== undefined) return { order: 'wire' };
  if (areBits(texts, reading)) return { order: 'bits' };
  if (!STARTS_WITH_WORDS.test(texts[0] ?? '')) return { order: 'wire' };
  const rows = bareRows(lines);
  const refusal =
    rows[0]?.text.replaceAll(' ', '').length === BARE_ROW_DIGITS
      ? new DumpError(
          rows[0],
          1,
          'nothing shows the byte order of these words; use --input-format hex-le if od printed them, or --input-format hex',
        )
      : undefined;
  if (!isLittleEndian(reading, false, refusal)) return { order: 'wire' };
  return { order: 'little', padding: paddingOf(rows.at(-1), reading) };
}
