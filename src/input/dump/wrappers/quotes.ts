import type { Line } from '../lines.js';
import { isPrompt } from '../prose.js';

const DEEPEST_QUOTE = 6;
const QUOTE_MARK = /^ {0,8}> ?/;
/** A direction mark that shows `>` to be one too, or the header of socat. */
const OPPOSITE_MARK = /^\s*<|^\s*> \S+ \S+ +length=/;

/** As likely one direction of a transcript as a quote, so the content must judge. */
const MARKED_HEX = /^> ?(?:[\da-f]{2}[ :]?)+$/i;

/** How many levels of Markdown or mail quotes stand before most of the bytes. */
function quoteDepth(lines: readonly Line[]): number {
  let texts = lines.filter(({ text, column }) => column === 0 && !isPrompt(text)).map(({ text }) => text);
  // Digits, and the zeros of base64, tell bytes from the prose around them.
  const weight = (some: readonly string[]): number => some.join('').replace(/[^\dA]+/g, '').length;
  for (let depth = 0; ; depth++) {
    const quoted = texts.filter((text) => QUOTE_MARK.test(text));
    if (depth === DEEPEST_QUOTE || quoted.length === 0 || texts.some((text) => OPPOSITE_MARK.test(text))) return depth;
    if (2 * weight(quoted) <= weight(texts) || quoted.every((text) => MARKED_HEX.test(text))) return depth;
    texts = quoted.map((text) => text.replace(QUOTE_MARK, ''));
  }
}

/** Takes off each line the quote marks that a sample shows. */
export function createUnquoter(sample: readonly Line[]): (line: Line) => Line {
  let depth = quoteDepth(sample);
  return (line) => {
    if (depth === 0 || line.column > 0) return line;
    let { text } = line;
    for (let level = 0; level < depth; level++) {
      // On a live pipe, the first reply can come after `>` was taken for a quote.
      if (OPPOSITE_MARK.test(text)) depth = level;
      else text = text.replace(QUOTE_MARK, '');
    }
    return { ...line, text, shift: line.text.length - text.length };
  };
}
