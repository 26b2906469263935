/** Redacts the sentences that may be shown, since they hold content only in quotes or as hex. */
import type { Tags } from './tags.js';

/** A quote that was cut short runs to the end. */
export const QUOTED: RegExp = /"(?:[^"\\]|\\.)*(?:"|\\?$)/gs;
/** A hash or its beginning, and bytes in pairs. A number of ordinary length is none. */
const HEX = /\b(?:[\da-f]{6,}…|(?=\d*[a-f])[\da-f]{8,}\b|\d{21,}\b|[\da-f]{2}(?:[ :][\da-f]{2}){3,}\b)/gi;
const QUOTED_OR_HEX = new RegExp(`${QUOTED.source}|${HEX.source}`, 'gis');
/** Up to the end of the place that an error in a dump names. */
const DUMP_PLACE = /^.*?\bline \d+(?:, column \d+)?/s;

/** Tags what is quoted or in hex, apart from quotes of the `known` words. */
export function tagQuotes(sentence: string, tags: Tags, known?: ReadonlySet<string>): string {
  return sentence.replace(QUOTED_OR_HEX, (piece) => {
    if (!piece.startsWith('"')) return tags.word(piece);
    const text = unquoted(piece);
    return text === '' || known?.has(text) ? piece : tags.value(text);
  });
}

/** An error in a dump quotes its line in any form, so only its place stays. */
export function redactError(error: string, tags: Tags): string {
  const place = DUMP_PLACE.exec(error)?.[0];
  return place === undefined
    ? error.replace(QUOTED, (piece) => tags.value(unquoted(piece)))
    : `${place}: the input cannot be read from here on; without --redact, this says why`;
}

function unquoted(piece: string): string {
  try {
    return JSON.parse(piece);
  } catch {
    return piece.slice(1, -1);
  }
}
