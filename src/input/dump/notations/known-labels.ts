import { findBytes, type NotationName, namesData } from '../byte-finder.js';
import { directionOf } from '../directions.js';
import { matchAt, skipSpaces } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';
import { EXAMINED, type Notation, skipLead, startsRemark } from './notation.js';

const MOST_LABELS = 32;
const NUMBER = String.raw`(?:0x|\\x|&h|16#|-)?(?:(?:[\da-f]{2})+|[a-f]*\d[\da-f]*|(?<=x)[a-f])(?:(?<=\w\w)h)?(?![\w=])`;
/** Whole groups, and no plain word. */
const BASE64 = String.raw`(?![A-Z]?[a-z]+\b(?!=))(?:[\w+/=-]{4})+(?![\w+/=-])`;

/** What stands between the lead and this index, with every number made the same. */
export function labelOf(text: string, index: number): string {
  return text.slice(skipLead(text), index).replace(/\d+/g, '0');
}

function literal(text: string): string {
  return text.replace(/[^\w ]/g, (character) => `\\${character}`);
}

/** A few bytes, written as those at the start of this text are. */
function fewLike(bytes: string, notation: NotationName): string | undefined {
  if (notation === 'base64') return BASE64;
  const opening = /^(?:b?["']|<<|[[{(<])/i.exec(bytes)?.[0];
  if (opening) return notation === 'escaped' ? `(?=${literal(opening)}).*` : `(?=${literal(opening)} ?${NUMBER}).*`;
  const gap = /^[-&]?[\w#]+([ ,.:;-])/.exec(bytes)?.[1] ?? ' ';
  return notation === 'escaped' ? undefined : `${NUMBER}(?:[ ${literal(gap)}]{1,2}${NUMBER})*`;
}

/**
 * The labels that have stood before unmistakable bytes. After one of them, a byte or two are bytes as well, as when
 * a program reads a header field by field.
 */
export class KnownLabels {
  private readonly notation: NotationName;
  private readonly patterns = new Map<string, RegExp>();
  /** The labels after which a notation has found the same bytes, so that it need not search such lines again. */
  private readonly confirmed = new Map<RegExp, Notation>();

  constructor(notation: NotationName) {
    this.notation = notation;
  }

  learn(text: string, start: number): void {
    if (this.notation === 'encoded' || this.patterns.size === MOST_LABELS || start > LONGEST_LABEL) return;
    const label = labelOf(text, start);
    if (this.patterns.has(label)) return;
    // Any string can follow a label such as `msg=`, so only one that speaks of traffic will do.
    if (this.notation === 'escaped' && !namesData(text, start) && !directionOf(text.slice(0, start))) return;
    const bytes = fewLike(text.slice(start, start + 16), this.notation);
    const pattern = `(${literal(label).replaceAll('0', '\\d+')})(${bytes})`;
    if (bytes) this.patterns.set(label, new RegExp(pattern, this.notation === 'base64' ? 'y' : 'iy'));
  }

  /** Where the bytes start in a line, or -1: after a known label, or else where the notation finds them. */
  locate(text: string, notation: Notation): number {
    const known = this.match(text);
    if (known && this.confirmed.get(known.pattern) === notation) return known.start;
    const start = notation.locate(text, true);
    if (known?.start === start) this.confirmed.set(known.pattern, notation);
    if (!known && start >= 0) this.learn(text, start);
    return known?.start ?? start;
  }

  private match(text: string): { pattern: RegExp; start: number } | undefined {
    if (text.length > EXAMINED) return undefined;
    const lead = skipLead(text);
    for (const pattern of this.patterns.values()) {
      const match = matchAt(pattern, text, lead);
      if (match && endsBytes(text, pattern.lastIndex, match[2])) return { pattern, start: lead + match[1].length };
    }
    return undefined;
  }
}

/** Whether what follows these bytes is nothing, a text column, the next cell of a table or a remark. */
function endsBytes(text: string, index: number, bytes: string): boolean {
  const start = skipSpaces(text, index);
  if (start === text.length) return true;
  const rest = text.slice(start);
  // `sent 12 items` and `12 | retries` are no byte with a remark.
  const isCount = /^[1-9]\d*$/.test(bytes) && /^[a-z]+\b(?![=:])/i.test(rest);
  if (rest.startsWith('|')) return !/^[1-9]\d{0,4}$/.test(bytes) || !/^\| +\w/.test(rest);
  return !isCount && !findBytes(rest) && startsRemark(text, start);
}
