import { type Assembler, createRepeat, type Repeat } from '../assembly/assembler.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { NotationName } from '../byte-finder.js';
import type { DumpFormat } from '../formats.js';
import { DumpError, type Line, type LineReader } from '../lines.js';
import { isCommentOrPrompt } from '../prose.js';
import type { Reading } from '../reading.js';
import { type Alphabet, alphabetOf, Base64Notation } from './base64.js';
import { EncodedNotation } from './encoded.js';
import { EscapedNotation } from './escaped.js';
import { HexNotation } from './hex.js';
import { KnownLabels, labelOf } from './known-labels.js';
import { ListNotation } from './list.js';
import type { Notation } from './notation.js';
import { NotationReader } from './notation-reader.js';
import { Radix } from './radix.js';
import { type Words, wordsOf } from './words.js';

/** In the order in which they are tried on a line: the more distinctive first. */
const NAMES: readonly NotationName[] = ['escaped', 'encoded', 'list', 'base64', 'hex'];

const ALLOWED: Partial<Record<DumpFormat, readonly NotationName[]>> = {
  hex: ['list', 'hex'],
  'hex-le': ['hex'],
  decimal: ['list'],
  escaped: ['escaped', 'encoded'],
  base64: ['base64'],
};
const LINES_COUNTED = 2000;
/** The most that a notation makes of a line with one number, its index included. */
const LONGEST_SINGLE = 12;
const LAST_NUMBER = /(?<=^|[\s:=])(?:-?\d{1,3}|(?:0x)?[\da-f]{1,2})\s*$/i;

interface Settings {
  readonly format: DumpFormat | undefined;
  readonly reading: Reading;
  readonly repeat: Repeat;
  readonly radix: Pick<Radix, 'byteOf'>;
  readonly words?: Words;
  readonly alphabet?: Alphabet;
}

function create(name: NotationName, { format, reading, repeat, radix, words, alphabet }: Settings): Notation {
  if (name === 'escaped') return new EscapedNotation(reading, repeat);
  if (name === 'encoded') return new EncodedNotation(reading);
  if (name === 'list') return new ListNotation(radix, reading, repeat);
  return name === 'base64' ? new Base64Notation(format === 'base64', alphabet) : new HexNotation(reading, words);
}

/** What one notation matches in the sample. */
interface Matches {
  readonly name: NotationName;
  /** A line at a time, from where the bytes start. */
  readonly texts: string[];
  readonly labels: KnownLabels;
}

function matchesByNotation(lines: readonly Line[], names: readonly NotationName[], settings: Settings): Matches[] {
  const notations = names.map((name) => create(name, settings));
  const matched = names.map((name): Matches => ({ name, texts: [], labels: new KnownLabels(name) }));
  const list = names.indexOf('list');
  let last = -1;
  let counted = 0;
  for (const line of lines) {
    const { text } = line;
    if (line.column > 0) {
      matched[last]?.texts.push(text);
      continue;
    }
    if (isCommentOrPrompt(text)) continue;
    // Only a list can be told from its opening bracket alone, on the line before.
    let start = notations[list]?.continues(line) ? 0 : -1;
    last = start === 0 ? list : -1;
    for (let index = 0; last < 0 && index < notations.length; index++) {
      start = notations[index].locate(
        text,
        notations.length === 1 || (settings.format === 'escaped' && names[index] === 'escaped'),
      );
      if (start < 0) continue;
      last = index;
      matched[index].labels.learn(text, start);
    }
    if (last < 0) continue;
    matched[last].texts.push(text.slice(start));
    try {
      if (last === list) notations[list].read(line, start, new ByteBuffer());
      if (last === list && line.more) notations[list] = create('list', settings);
    } catch (error) {
      // The real reader reports it.
      if (!(error instanceof DumpError)) throw error;
      notations[list] = create('list', settings);
    }
    if (++counted === LINES_COUNTED) break;
  }
  return matched;
}

/** The numbers of a dump that has one on each line with a label, or not in two digits as hex would. It learns their labels. */
function numbersByLine(lines: readonly Line[], labels: KnownLabels): string[] {
  const byLabel = new Map<string, { text: string; index: number }[]>();
  const filled = lines.slice(0, LINES_COUNTED).filter(({ text }) => text.trim() !== '');
  for (const { text } of filled) {
    const index = text.length < 200 ? text.search(LAST_NUMBER) : -1;
    const label = labelOf(text, index);
    // A label that ends in a number is the start of a longer list.
    if (index < 0 || /(?:^|\s)(?:0x)?[\da-f]{1,4},?\s+$/i.test(label)) continue;
    if (!byLabel.get(label)?.push({ text, index })) byLabel.set(label, [{ text, index }]);
  }
  const common = [...byLabel.values()].filter((each) => each.length >= 5);
  const numbers = common.flat().map(({ text, index }) => text.slice(index).trim());
  if (2 * numbers.length <= filled.length || (byLabel.has('') && numbers.every(({ length }) => length === 2)))
    return [];
  for (const [{ text, index }] of common) labels.learn(text, index);
  return numbers;
}

/** Follow Stream's raw mode with its header cut off. Wrapped hex that lost its first tab has lines of one length. */
function tabMarksSide(lines: readonly Line[]): boolean {
  const texts = lines.filter(({ text, column }) => column === 0 && /^\t?[\da-f]+$/i.test(text)).map(({ text }) => text);
  const plain = texts.filter((text) => !text.startsWith('\t'));
  if (plain.length === 0 || plain.length === texts.length) return false;
  return plain.length > 1 || plain[0] !== texts[0] || texts.length === 2 || texts[1].length !== texts[0].length + 1;
}

/** A lone word may be base64 that is too short to show it. */
function isShortBase64(lines: readonly Line[], reading: Reading): boolean {
  const [first, second] = lines.filter(({ text }) => text.trim() !== '');
  if (second || !/^\s*(?=\S*[g-z+/=])[\w+/-]{4,200}={0,2}\s*$/i.test(first?.text ?? '')) return false;
  return reading.isSo('base64', 'the text was read as base64');
}

/** Makes readers for the notation that most of the sample is written in, if there is one. */
export function chooseNotation(
  lines: readonly Line[],
  forced: DumpFormat | undefined,
  reading: Reading,
): ((assembler: Assembler) => LineReader) | undefined {
  const format = forced ?? (isShortBase64(lines, reading) ? 'base64' : undefined);
  const names = (format && ALLOWED[format]) ?? NAMES;
  const radix = new Radix(reading, format);
  // Any number in the sample may show the radix of those before it.
  const probe = { byteOf: (digits: string) => Number(radix.narrow(digits)) };
  const matched = matchesByNotation(lines, names, { format, reading, radix: probe, repeat: () => {} });
  const sizes = matched.map(({ texts }) => texts.reduce((sum, text) => sum + text.length, 0));
  const list = matched.find(({ name }) => name === 'list');
  const singles = list ? numbersByLine(lines, list.labels) : [];
  const isByLine = singles.length * LONGEST_SINGLE > Math.max(...sizes);
  if (!isByLine && Math.max(...sizes) === 0) return undefined;
  const main = (isByLine && list) || matched[sizes.indexOf(Math.max(...sizes))];
  if (isByLine) for (const number of singles) radix.narrow(number);
  const words = wordsOf(main.name === 'hex' ? main.texts : [], lines, format, reading);
  const alphabet = main.name === 'base64' && forced === undefined ? alphabetOf(main.texts, reading) : undefined;
  const order = [main.name, ...names.filter((name) => name !== main.name)];
  const tabs = main.name === 'hex' && tabMarksSide(lines);
  return (assembler) => {
    const settings: Settings = { format, reading, radix, words, alphabet, repeat: createRepeat(assembler) };
    const notations = order.map((name) => create(name, settings));
    return new NotationReader(notations, assembler, main.labels, tabs);
  };
}
