import type { ByteBuffer } from '../byte-buffer.js';
import { skipSpaces } from '../lines.js';
import type { Cell } from './cells.js';

/** Printable ASCII, but for what tools use as filler and frame: spaces, dots, underscores, `|…|`, `>…<` and `# …`. */
const TELLING = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(code > 0x20 && code < 0x7f && !'._|<>#'.includes(String.fromCharCode(code))),
);
const LOWER_CASE = 0x20;
const FRAME = /^(?:[|│] ?|>|# )|\s*[|│<]$/g;
/** Text with a space or a rule after every eighth, fourth or second character. */
const IN_GROUPS = [8, 4, 2].map((size) => ({ size, pattern: new RegExp(`^(?:.{${size}}[ │])+.{0,${size}}$`) }));

function skipFiller(text: string, index: number): number {
  let at = index;
  while (at < text.length && !TELLING[text.charCodeAt(at)]) at++;
  return at;
}

/** Whether the rest of the line is the first `count` bytes as text. */
function showsBytes(text: string, from: number, bytes: ByteBuffer, count: number): boolean {
  let at = from;
  for (let index = 0; index < count; index++) {
    if (!TELLING[bytes.at(index)]) continue;
    at = skipFiller(text, at);
    if ((text.charCodeAt(at++) | LOWER_CASE) !== (bytes.at(index) | LOWER_CASE)) return false;
  }
  return skipFiller(text, at) === text.length;
}

/**
 * The last true cell of a row whose text column agrees with its bytes. Text can look like cells, but only one
 * place to part them makes the two agree. Unless a column is `expected`, it must also stand apart from the cells.
 */
export function confirmedEnd(
  text: string,
  cells: readonly Cell[],
  bytes: ByteBuffer,
  expected: boolean,
): Cell | undefined {
  for (let index = cells.length - 1; index >= 0; index--) {
    const cell = cells[index];
    const column = skipSpaces(text, cell.end);
    // In a row with no text, the bytes 30 30 would otherwise be confirmed by a last cell of `00`.
    const isFull = cell.total >= 8 && text.length - column >= cell.total - 2;
    const apart = expected || index === cells.length - 1 || column - cell.end > 2 || isFull;
    if (apart && column < text.length && showsBytes(text, column, bytes, cell.total) && fits(text, column, cell.total))
      return cell;
  }
  return undefined;
}

/** A row that has lost a cell is left with more text than bytes. */
function fits(text: string, column: number, count: number): boolean {
  if (text.length - column <= count) return count <= 3 || !/^(?:\.{3}|…)$/.test(text.slice(column));
  const shown = text.slice(column).trimEnd().replace(FRAME, '');
  return (
    shown.length <= count ||
    (shown[8] === ' ' && shown.length <= count + (count >> 3)) ||
    IN_GROUPS.some(({ size, pattern }) => shown.length < count + count / size && pattern.test(shown)) ||
    shown.replaceAll(' ', '').length <= count - 2
  );
}

/** The last cell of a row whose text has the right length but other characters: edited hex, or `xxd -E`. */
export function likelyEnd(text: string, cells: readonly Cell[]): Cell | undefined {
  return cells.find(({ end, total }) => {
    const column = skipSpaces(text, end);
    return column - end >= 2 && column < text.length && text.length - column >= total - 2 && fits(text, column, total);
  });
}

/** The stricter test that tells byte orders apart: every dot must be in its place too. */
export function showsExactly(text: string, from: number, bytes: Uint8Array): boolean {
  const shown = Array.from(bytes, (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.')).join('');
  const plain = (column: string): string => column.replaceAll(' ', '').toLowerCase();
  return plain(text.slice(from)).includes(plain(shown));
}
