import { quote } from '../../../base/words.js';
import type { DumpFormat } from '../formats.js';
import { DumpError, type Line } from '../lines.js';
import type { Reading } from '../reading.js';

const BASES = { decimal: 10, hex: 16, octal: 8, binary: 2 } as const;

/** One way to print every byte as a number that is not marked as hex. */
interface NumberFormat {
  readonly radix: keyof typeof BASES;
  readonly pattern: RegExp;
}

/** `%d`, `%x`, `%02x`, `%03d`, `%03o`, `%#o`, `%b` and `%#b`: the more usual first. */
const FORMATS: readonly NumberFormat[] = [
  { radix: 'decimal', pattern: /^(?:0|-?[1-9]\d{0,2})$/ },
  { radix: 'hex', pattern: /^[1-9a-f]?[\da-f]$/i },
  { radix: 'hex', pattern: /^[\da-f]{2}$/i },
  { radix: 'decimal', pattern: /^[0-2]\d\d$/ },
  { radix: 'octal', pattern: /^[0-3][0-7]{2}$/ },
  { radix: 'octal', pattern: /^0(?:[1-7][0-7]{0,2})?$/ },
  { radix: 'binary', pattern: /^(?:0|1[01]{0,7}|0b[01]{1,8})$/i },
];

/** Finds the radix of a dump's numbers. Each number rules out the formats that cannot print it, and the content decides among the rest. */
export class Radix {
  private readonly reading: Reading;
  private formats: readonly NumberFormat[];
  /** The numbers read so far, which the formats that are left agree on. */
  private readonly bytes = new Map<string, number>();

  constructor(reading: Reading, forced: DumpFormat | undefined) {
    this.reading = reading;
    this.formats = FORMATS.filter(({ radix }) => radix === forced || (forced !== 'hex' && forced !== 'decimal'));
  }

  /** Returns false, and rules nothing out, if no format is left that prints this number. */
  narrow(digits: string): boolean {
    if (this.formats.length === 1) return this.formats[0].pattern.test(digits);
    const fitting = this.formats.filter(({ pattern }) => pattern.test(digits));
    if (fitting.length > 0) this.formats = fitting;
    return fitting.length > 0;
  }

  byteOf(digits: string, line: Line, index: number): number {
    const known = this.bytes.get(digits);
    if (known !== undefined) return known;
    const fits = this.narrow(digits);
    if (fits && this.formats.length > 1 && !/^0*[0-7]$|^\d$/.test(digits)) this.decide(line);
    const { radix } = this.formats[0];
    const value = Number.parseInt(digits.replace(/^0b(?=.)/i, ''), BASES[radix]);
    if (fits && value <= 255 && value >= -128) {
      this.bytes.set(digits, value);
      return value;
    }
    const cause =
      radix === 'hex' && /^0?\w$/.test(digits)
        ? 'this list has numbers of one digit as well as numbers padded to two, so a digit is missing; copy it again'
        : `${quote(digits)} is not a byte in a list of ${radix} numbers; mend the list, or name its radix with --input-format hex or decimal`;
    throw new DumpError(line, index, cause);
  }

  private decide({ number }: Line): void {
    const radixes = [...new Set(this.formats.map(({ radix }) => radix))];
    if (radixes.length === 1) return;
    const chosen = this.reading.choose('radix', radixes);
    this.formats = this.formats.filter(({ radix }) => radix === chosen);
    const other = radixes.find((radix) => radix !== chosen && (radix === 'hex' || radix === 'decimal'));
    const remedy = other ? `; if it is ${other}, use --input-format ${other}` : '';
    this.reading.assume('radix', `the list on line ${number} was read as ${chosen}${remedy}`);
  }
}
