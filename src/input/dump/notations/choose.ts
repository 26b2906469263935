import type { Report } from '../../../model/finding.js';
import type { Assembler } from '../assembly/assembler.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { DumpFormat } from '../formats.js';
import { DumpError, type Line, type LineReader } from '../lines.js';
import { isComment, isPrompt } from '../prose.js';
import { Base64Notation } from './base64.js';
import { EscapedNotation } from './escaped.js';
import { HexNotation } from './hex.js';
import { ListNotation, type Radix, radixShown } from './list.js';
import type { Notation } from './notation.js';
import { NotationReader } from './notation-reader.js';

/** In the order in which they are tried on a line: the more distinctive first. */
const NAMES = ['escaped', 'list', 'base64', 'hex'] as const;
type Name = (typeof NAMES)[number];

const ALLOWED: Partial<Record<DumpFormat, readonly Name[]>> = {
  hex: ['list', 'hex'],
  'hex-le': ['hex'],
  decimal: ['list'],
  escaped: ['escaped'],
  base64: ['base64'],
};
const RADIXES: Partial<Record<DumpFormat, Radix>> = { hex: 16, decimal: 10 };
const LINES_COUNTED = 2000;

function create(name: Name, format: DumpFormat | undefined, radix: Radix | undefined, report: Report): Notation {
  if (name === 'escaped') return new EscapedNotation();
  if (name === 'list') return new ListNotation(radix, report);
  return name === 'base64' ? new Base64Notation(format === 'base64') : new HexNotation(format === 'hex-le');
}

function firstMatch(notations: readonly Notation[], text: string): { index: number; start: number } {
  for (const [index, notation] of notations.entries()) {
    const start = notation.locate(text, notations.length === 1);
    if (start >= 0) return { index, start };
  }
  return { index: -1, start: 0 };
}

/** The text that each notation matches, a line at a time. */
function textByNotation(lines: readonly Line[], names: readonly Name[], format: DumpFormat | undefined): string[][] {
  const notations = names.map((name) => create(name, format, undefined, () => {}));
  const matched = names.map((): string[] => []);
  const list = names.indexOf('list');
  let last = -1;
  let counted = 0;
  for (const line of lines) {
    const { text } = line;
    if (line.column > 0) {
      matched[last]?.push(text);
      continue;
    }
    if (isComment(text) || isPrompt(text)) continue;
    // Only a list can be told from its opening bracket alone, on the line before.
    const continued = notations[list]?.continues(line);
    const { index, start } = continued ? { index: list, start: 0 } : firstMatch(notations, text);
    last = index;
    if (last < 0) continue;
    matched[last].push(text.slice(start));
    if (last === list) notations[list] = readOrReset(notations[list], line, start);
    if (++counted === LINES_COUNTED) break;
  }
  return matched;
}

/** Keeps track of an open list. A fault is left for the real reading to report. */
function readOrReset(list: Notation, line: Line, start: number): Notation {
  try {
    if (!line.more) list.read(line, start, new ByteBuffer());
    return list;
  } catch (error) {
    if (!(error instanceof DumpError)) throw error;
    return new ListNotation(undefined, () => {});
  }
}

/** `od -An -x` prints little-endian words, and `xxd | cut` the same layout in wire order. */
function refuseBareWords(lines: readonly Line[]): void {
  const filled = lines.filter(({ text }) => text !== '' && text !== '*' && !isPrompt(text) && !isComment(text));
  const isWords = ({ text }: Line): boolean =>
    /^(?:(?: [\da-f]{4}){1,8}|(?: [\da-f]{8}){1,4}|(?: [\da-f]{16}){1,2})$/i.test(text);
  if (!filled.every(isWords) || filled[0]?.text.replaceAll(' ', '').length !== 32) return;
  throw new DumpError(
    filled[0],
    1,
    'nothing shows the byte order of these words; use --input-format hex-le if od printed them, or --input-format hex',
  );
}

/** Follow Stream's raw mode with its header cut off. Wrapped hex that lost its first tab has lines of one length. */
function tabMarksSide(lines: readonly Line[]): boolean {
  const texts = lines.filter(({ text, column }) => column === 0 && /^\t?[\da-f]+$/i.test(text)).map(({ text }) => text);
  const plain = texts.filter((text) => !text.startsWith('\t'));
  if (plain.length === 0 || plain.length === texts.length) return false;
  return plain.length > 1 || plain[0] !== texts[0] || texts.length === 2 || texts[1].length !== texts[0].length + 1;
}

export type ReaderFactory = (assembler: Assembler, report: Report) => LineReader;

/** Makes readers for the notation that most of the sample is written in, if there is one. */
export function chooseNotation(lines: readonly Line[], format: DumpFormat | undefined): ReaderFactory | undefined {
  const names = (format && ALLOWED[format]) ?? NAMES;
  const matched = textByNotation(lines, names, format);
  const sizes = matched.map((texts) => texts.reduce((sum, text) => sum + text.length, 0));
  const main = names[sizes.indexOf(Math.max(...sizes))];
  if (Math.max(...sizes) === 0) return undefined;
  if (main === 'hex' && format === undefined) refuseBareWords(lines);
  const lists = (matched[names.indexOf('list')] ?? []).map((text) =>
    text.replace(/\/\*.*?\*\/|(?:\/\/|#|[\]}>]).*/g, ' '),
  );
  const radix = (format && RADIXES[format]) ?? radixShown(lists.join('\n'));
  const order = [main, ...names.filter((name) => name !== main)];
  const tabs = main === 'hex' && tabMarksSide(lines);
  return (assembler, report) =>
    new NotationReader(
      order.map((name) => create(name, format, radix, report)),
      assembler,
      tabs,
    );
}
