import { hexDigit } from '../byte-buffer.js';
import { namesData, namesIdentifier } from '../byte-finder.js';
import { directionOf } from '../directions.js';
import { matchAt, skip } from '../lines.js';
import { isCount, type Reading } from '../reading.js';
import { EXAMINED, skipLead } from './notation.js';

const GROUP = String.raw`(?:(?:0x|\\x|%|\$)?[\da-f]{2,}|0x[\da-f])(?![\da-f])`;
/** Groups with separators, or pairs with colons or dashes. No timestamp, version or address. */
const RUN_SOURCE = String.raw`[\da-f]{2}(?:[:-][\da-f]{2}){2,}(?!\w|\.\w)|[\da-f]{4}(?:\.[\da-f]{4}){3,}|${GROUP}(?:[\s,]{0,8}${GROUP}(?![g-z_]|[.:/-]\w))*(?![g-z_]|[.:/-]\w)`;
const RUN = new RegExp(String.raw`(?<![\w./\\-]|\d:)(?:${RUN_SOURCE})`, 'gi');
const ONLY_HEX = /(?:0x|\\x|[\da-f\s,:%$|_-])*(?:$|#|\/\/|\/\*|;|["'`\]][\s,+;]*(?:$|["']))/iy;
const DATE = /\d{4}-\d\d-\d\d|[\da-f]{8}-[\da-f]{4}-/iy;
const OPENING_MARK = /["'`[](?=[\da-f\s]+["'`\]][\s,+;]*(?:$|["']))/iy;
/** A field and its name: `02 00  type`. */
const ANNOTATED = /(?:(?:[\da-f]{2} ){2}|0\w(?:[\da-f]{2})* |(?:[\da-f]{2})+(?<=\d.?)\s{2})\s*[a-z(<-][^:]*$/iy;
const TWO_PAIRS = /^(?:0x[\da-f]{1,2}|[\da-f]{2})[\s,]+(?:0x[\da-f]{1,2}|[\da-f]{2})\b/i;
const THREE_PAIRS = /^(?:(?:0x)?[\da-f]{2}[\s,:-]+){3}/i;
const LABEL_END = /:\s+|=|\b(?:sen[dt]|recv|[rt]x)\s+/gi;
const SURE_DIGITS = 16;

interface Run {
  readonly start: number;
  readonly end: number;
  readonly digits: number;
}

/** How many hex digits a stretch of text has, not counting the zero of `0x`. */
function countDigits(text: string, start = 0, end = text.length): number {
  let digits = 0;
  for (let at = start; at < end; at++) {
    if (hexDigit(text, at) >= 0 && (text[at] !== '0' || (text[at + 1] !== 'x' && text[at + 1] !== 'X'))) digits++;
  }
  return digits;
}

/** Whether a word is hex, give or take a slip of the hand. */
export function isMostlyHex(word: string): boolean {
  return countDigits(word) >= word.length * 0.8 && word.replace(/\D+/g, '').length >= word.length * 0.15;
}

/** Hex with a bad word in it, which must be refused and not passed over as a title or a label. */
function isDamagedHex(text: string): boolean {
  if (THREE_PAIRS.test(text)) return true;
  const words = text.split(/[\s,]+/, 12).filter(Boolean);
  const [first] = words;
  if (!first || !/^[\w?]/.test(first) || /[:=/\])]|^b["']/.test(first) || directionOf(first)) return false;
  const groups = words.filter((word) => /^(?:0x)?(?:[\da-f]{2})+$/i.test(word));
  const width = groups[0]?.length ?? 0;
  const inColumns = words.every((word) => word.length <= width + 1) && groups.length * 2 >= words.length;
  if (inColumns && words.length > 1) return /\d/.test(text) && !/^[a-z]{3}/i.test(first);
  const digits = first.replace(/[.…].*/, '');
  return digits.length >= (words.length === 1 ? 6 : 14) && isMostlyHex(digits) && !/^\d+[-T]/.test(digits);
}

/** The run of hex that a line names as data, or else the longest that is not the value of an identifier. */
function longestRun(text: string, from: number, reading: Reading): Run | undefined {
  let best: Run | undefined;
  for (let match = matchAt(RUN, text, from); match; match = RUN.exec(text)) {
    const end = match.index + match[0].length;
    const start = skipCount(text, match.index, end, reading);
    const digits = countDigits(text, start, end);
    if (digits >= SURE_DIGITS && namesData(text, start)) return { start, end, digits };
    if (digits >= (best?.digits ?? 0) && !namesIdentifier(text, start)) best = { start, end, digits };
  }
  return best;
}

/** Where the last label before `limit` ends, if damaged hex follows it. */
function damageAfterLabel(text: string, from: number, limit: number, reading: Reading): number {
  let last = -1;
  for (let end = matchAt(LABEL_END, text, from); end && LABEL_END.lastIndex <= limit; end = LABEL_END.exec(text)) {
    last = LABEL_END.lastIndex;
  }
  const labelled = last >= 0 && last < limit && (text[last - 1] !== '=' || namesData(text, last));
  if (!labelled || namesIdentifier(text, last) || skipCount(text, last, text.length, reading) >= limit) return -1;
  const rest = text.slice(last);
  return rest.length >= 10 && isDamagedHex(rest) ? last : -1;
}

/** Finds the hex in a line: all of it, or what follows a label or a log prefix. */
export class HexFinder {
  private hasFound = false;
  private directed = false;
  private readonly reading: Reading;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  locate(whole: string, trusted: boolean): number {
    const text = whole.slice(0, EXAMINED);
    const lead = skipLead(text);
    if (!matchAt(DATE, text, lead)) {
      const start = skip(OPENING_MARK, text, lead);
      if (isBare(text, start, trusted)) return start;
      if (isDamagedHex(text.slice(lead))) return lead;
      if (trusted && /[<>]/.test(text.slice(0, lead)) && /^(?:\w\w|\w*\d\w*)\s*$/.test(text.slice(lead))) return lead;
    }
    const run = longestRun(text, lead, this.reading);
    const accepted = run !== undefined && this.accepts(text, run);
    const damage = damageAfterLabel(text, lead, accepted ? run.start : text.length, this.reading);
    return damage < 0 && accepted ? run.start : damage;
  }

  private accepts(text: string, { start, end, digits }: Run): boolean {
    const label = text.slice(0, start);
    const run = text.slice(start, end);
    const directed = directionOf(label) !== undefined;
    const named = directed || namesData(text, start);
    const setOff = (directed || /[:=]\s*["'`[]?$/.test(label)) && /^["'`\]}]*\s*(?:$|#|\/\/)/.test(text.slice(end));
    let accepted: boolean;
    if (TWO_PAIRS.test(run)) accepted = digits >= 10 || setOff || (directed && /\b0\w/.test(run));
    // In a log that gives directions, a long word of hex with none is a hash or an identifier.
    else if (this.directed && !named) accepted = false;
    else if (digits >= SURE_DIGITS) accepted = !/^[1-9]\d{15,18}$/.test(run);
    else
      accepted =
        setOff &&
        ((digits >= 8 && named && /00|[a-f]/i.test(run)) ||
          /^0\w{3}/.test(run) ||
          (this.hasFound && /^0\w$/.test(run)));
    this.hasFound ||= accepted;
    this.directed ||= accepted && directed;
    return accepted;
  }
}

/** Whether the line is hex from here on, but for a comment or a remark. */
function isBare(text: string, start: number, trusted: boolean): boolean {
  if (trusted && matchAt(ANNOTATED, text, start)) return true;
  const body = text.slice(start, skip(ONLY_HEX, text, start));
  // `0010: 08 00` and `Feed:` start with a label.
  if (!/^[\\%$]?[\dxa-f]/i.test(body) || /^\w{3,}:(?:\s|$)/.test(body)) return false;
  if (/\d/.test(body)) return true;
  // With no digit it could be words, such as `A bad face`.
  const pairs = /^(?:(?:[a-f]{2})+(?![a-f])[\s:,-]*)+(?:$|[#/;])/i.exec(body)?.[0];
  return pairs !== undefined && (trusted || pairs.length >= 8);
}

/** Steps over a number that belongs to the label: `fd=12 08 00`, or `recv 12` before twelve bytes. */
function skipCount(text: string, start: number, end: number, reading: Reading): number {
  const number = matchAt(/([1-9]\d{0,9})(?:\s+|,(?=\w{4}))/y, text, start);
  if (!number || start + number[0].length >= end) return start;
  const next = start + number[0].length;
  const before = text.slice(Math.max(0, start - 16), start);
  const isValue = before.endsWith('=') && !namesData(text, start);
  const isLength = !/[:=]\s*$/.test(before) && Number(number[1]) * 2 === countDigits(text, next, end);
  const isLabel = isValue || number[1].length % 2 === 1 || (isLength && isCount(reading));
  return isLabel ? skipCount(text, next, end, reading) : start;
}
