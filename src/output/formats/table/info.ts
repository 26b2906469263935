import { printable } from '../../../base/printable.js';
import { quote } from '../../../base/words.js';
import type { Field } from '../../../model/field.js';
import { cells, fit } from './style.js';

/** A quoted text that ends one of Info's parts, which two spaces divide. It is the one thing that can take any width. */
const QUOTED = /(?<=^| )"(?:[^"\\]|\\.)*"(?= {2}|$)/;
/** With its quotes. */
const LEAST_QUOTED = 18;
const LEAST_PART = 12;

/**
 * Fits a printable Info line to so many cells. Its quoted text matters most: other parts go before that gets too short,
 * and with room to spare it goes on as it does in the message's fields.
 */
export function fitInfo(info: string, room: number, fields: readonly Field[]): string {
  const match = QUOTED.exec(info);
  if (!match) return fitParts(info, room);
  const [quoted] = match;
  const parts = info.slice(0, match.index).split('  ');
  let after = info.slice(match.index + quoted.length);
  const before = (): string => parts.join('  ').replace(/( {2}…)+ {2}/g, ' … ');
  const quotedRoom = (): number => room - cells(before() + after);
  const needed = Math.min(cells(quoted), LEAST_QUOTED);
  // The first part says what the message is about, and the last leads up to the quote.
  const middle = parts.slice(1, -1).sort((a, b) => b.length - a.length);
  for (const part of middle) if (quotedRoom() < needed) parts[parts.indexOf(part, 1)] = '…';
  if (quotedRoom() < needed && after !== '') after = ' …';
  if (quotedRoom() < needed) return fit(before() + quoted, room);
  const whole = cells(quoted) < quotedRoom() ? (continued(quoted, fields, quotedRoom()) ?? quoted) : quoted;
  return before() + fitQuoted(whole, quotedRoom()) + after;
}

/** Cuts the longest part, so that a verdict at the end stays. If that is not enough, it cuts the end. */
function fitParts(info: string, room: number): string {
  const excess = cells(info) - room;
  if (excess <= 0) return info;
  const parts = info.split('  ');
  const longest = parts.reduce((best, part) => (part.length > best.length ? part : best));
  if (cells(longest) - excess < LEAST_PART) return fit(info, room);
  return parts.with(parts.indexOf(longest), fit(longest, cells(longest) - excess)).join('  ');
}

function fitQuoted(quoted: string, room: number): string {
  return cells(quoted) <= room ? quoted : `${fit(quoted, room - 1)}"`;
}

/** More of a text that the dissector cut short, if exactly one text in the tree begins with it. */
function continued(quoted: string, fields: readonly Field[], most: number): string | null {
  if (!quoted.endsWith('…"')) return null;
  const beginning = quoted.slice(0, -2);
  const found = new Set<string>();
  const visit = ({ value, children }: Field): void => {
    if (children) children.forEach(visit);
    else if (typeof value === 'string') {
      const candidate = printable(quote(value, most));
      if (candidate.startsWith(beginning)) found.add(candidate);
    }
  };
  fields.forEach(visit);
  return found.size === 1 ? [...found][0] : null;
}
