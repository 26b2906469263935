/** A stream's bytes by turns, put together from its messages. */
import type { Peer } from '../../model/endpoint.js';
import { counted } from '../text.js';
import type { Capture } from './capture.js';
import type { Row } from './entry.js';

/** Of a longer message, the rest is folded into one line. */
export const FOLDED_BYTES = 4096;
/** Of a longer stream, this many messages on either side of the chosen one are laid out. */
const NEARBY_MESSAGES = 250;

export type TurnLine =
  | { readonly kind: 'title'; readonly from: Peer; readonly row: Row }
  | { readonly kind: 'bytes'; readonly from: Peer; readonly row: Row; readonly start: number }
  | { readonly kind: 'fold'; readonly from: Peer; readonly row: Row; readonly text: string }
  | { readonly kind: 'remark'; readonly from?: Peer; readonly row?: Row; readonly text: string };

/** The message that is shown whole. There is only one, because browsers limit the height of a list. */
export interface Unfolded {
  readonly row: Row;
  /** How many of its bytes the file has. */
  readonly heldBytes: number;
}

/** The lines round `near`. What no message covers is told where it lies, so that nothing is missing silently. */
export function turnsOf(
  capture: Capture,
  stream: number,
  near: Row | null,
  perLine: number,
  unfolded: Unfolded | null = null,
): TurnLine[] {
  const rows = capture.stream(stream);
  const middle = near ? rows.indexOf(near) : 0;
  const [first, end] = [Math.max(0, middle - NEARBY_MESSAGES), Math.min(rows.length, middle + NEARBY_MESSAGES)];
  const lines: TurnLine[] = [];
  const reached = { client: 0, server: 0 };
  const reach = (from: Peer, offset: number): void => {
    const where = capture.isPartial ? 'in no message of this file' : 'in no message';
    const text = `${counted(offset - reached[from], 'byte')} from the ${from} ${where}`;
    if (offset > reached[from]) lines.push({ kind: 'remark', from, text });
  };
  if (first > 0) lines.push({ kind: 'remark', row: rows[first - 1], text: `… ${counted(first, 'earlier message')}` });
  for (const [index, row] of rows.slice(0, end).entries()) {
    const { from, offset, length } = row;
    if (index >= first) {
      reach(from, offset);
      for (const line of messageLines(row, perLine, unfolded)) lines.push(line);
    }
    reached[from] = offset + length;
  }
  const record = capture.streamRecord(stream);
  if (end < rows.length)
    lines.push({ kind: 'remark', row: rows[end], text: `… ${counted(rows.length - end, 'later message')}` });
  else if (record) for (const from of ['client', 'server'] as const) reach(from, record[`${from}_bytes`]);
  return lines;
}

function messageLines(row: Row, perLine: number, unfolded: Unfolded | null): TurnLine[] {
  const { from, length } = row;
  const isUnfolded = unfolded?.row === row;
  const shown = Math.min(length, isUnfolded ? unfolded.heldBytes : FOLDED_BYTES);
  const lines: TurnLine[] = [{ kind: 'title', from, row }];
  for (let start = 0; start < shown; start += perLine) lines.push({ kind: 'bytes', from, row, start });
  if (shown === length) return lines;
  const rest = counted(length - shown, 'more byte');
  if (isUnfolded) lines.push({ kind: 'remark', from, row, text: `… ${rest}, not in this file` });
  else lines.push({ kind: 'fold', from, row, text: `… show ${rest}` });
  return lines;
}
