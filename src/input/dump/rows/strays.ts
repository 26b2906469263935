import { RULER } from '../byte-finder.js';
import { isCommentOrPrompt } from '../prose.js';
import type { OffsetShape } from './row.js';

const CELLS = /^\s*(?:\S+\s+)?(?:(?:[\da-f]{2}){1,4}\s+){7}|^\s*[\da-f]{16,}\s*$/i;
/** A first word, and the cell that follows it or else the end of the line. */
const WORD_AND_CELL = /^[\s<>|[]*(?:0x)?(\w+)(?: <[^>]*>)?[:\]|]?(?:\s*$|\s+(\w+)(?:\s|$))/i;

/** tshark -V draws bit fields as `0000 00.. = Name`. */
export function isBitField(text: string): boolean {
  return /^[\s01.]{9,80} = /.test(text);
}

/** An offset with a digit lost or mistyped, before a cell that may be damaged too. */
function startsLikeRow(text: string, { digits }: OffsetShape): boolean {
  const [, word, cell] = WORD_AND_CELL.exec(text.slice(0, 200)) ?? [];
  if (!word || Math.abs(word.length - digits) > 1 || !/^.?0|^[\da-f]{7,}$/i.test(word) || /[g-z].*[g-z]/i.test(word))
    return false;
  return cell === undefined ? digits >= 6 : /\d|^[a-f]+$/i.test(cell);
}

/** Whether a line that is no row of this dump holds bytes all the same, so that passing over it would lose them. */
export function isStray(text: string, shape: OffsetShape): boolean {
  if (!CELLS.test(text) && !startsLikeRow(text, shape)) return false;
  return !RULER.test(text) && !isBitField(text) && !isCommentOrPrompt(text);
}
