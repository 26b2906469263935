import type { Line } from './lines.js';
import type { Reading } from './reading.js';

/** Also in hex with no spaces, and as a 16-bit number. */
const ANYWHERE = /(?:f{6}|\bff(?=\w\w\b))([89a-f][\da-f])/gi;
const POSSIBLE = /f{6}[89a-f]|\b\w\w ff[89a-f][\da-f]\b/i;
const WORD = String.raw`(?:f{8})?f{6}([89a-f][\da-f])\b`;
const WORDS = new RegExp(String.raw`(?<=\b(?:0x)?)${WORD}`, 'gi');
const BYTE = String.raw`(?:0x)?[0-7]?[\da-f]\b`;
const GAP = '[ ,:]{1,2}';
/** Such a word has two single bytes beside it. */
const AMONG_BYTES = new RegExp(
  String.raw`\b(?:${BYTE}${GAP}){2}(?:0x)?${WORD}|\b(?:${BYTE}${GAP})?(?:0x)?${WORD}${GAP}${BYTE}(?:${GAP}(?:${BYTE}|(?:0x)?${WORD}))`,
  'i',
);
/** A program that extends signs never prints a byte of 0x80 or more in two digits. */
const HIGH_BYTE = /[ ,x](?:[a-f][\da-f]|[89][a-f])(?=[ ,]|$)/i;

/** Undoes what `%02x` of a signed char and Java's toHexString do to a byte: `ffffff9b` for `9b`. */
export function undoSignExtension(reading: Reading): (line: Line) => Line {
  let extendsSigns = false;
  return (line) => {
    if (!POSSIBLE.test(line.text)) return line;
    const where = reading.choose('sign', ['among bytes', 'everywhere', 'nowhere']);
    extendsSigns ||= where === 'among bytes' && AMONG_BYTES.test(line.text) && !HIGH_BYTE.test(line.text);
    if (!extendsSigns && where !== 'everywhere') return line;
    const text = line.text.replace(WORDS, '$1').replace(extendsSigns ? WORDS : ANYWHERE, '$1');
    if (text !== line.text)
      reading.assume('sign', `hex such as ffffff9b, first on line ${line.number}, was read as one sign-extended byte`);
    return { ...line, text };
  };
}
