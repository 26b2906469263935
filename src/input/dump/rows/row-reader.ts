import { KIB } from '../../../base/limits.js';
import { plural, quote } from '../../../base/words.js';
import { type Assembler, createRepeat, type Repeat, RUN_BYTES } from '../assembly/assembler.js';
import { ByteBuffer } from '../byte-buffer.js';
import { DumpError, type Line, type LineReader, skipSpaces, wordAt } from '../lines.js';
import { isCommentOrPrompt } from '../prose.js';
import { isFromOd, type RowLayout } from './layout.js';
import { distance, isZero, parseRow, type Row, STAR, startsLine } from './row.js';
import { isBitField, isStray } from './strays.js';

/** A star further in than this is a character in the line that `od -t x1c` prints under each row. */
const STAR_SLACK = 8;
const COPY_AGAIN = 'copy the dump again, whole';

/** The last row of one direction. */
interface Place {
  readonly offset: string;
  readonly length: number;
}

/** How many bytes lie between the end of a place and a later row. It is negative if they overlap. */
function bytesBetween(place: Place, { offset }: Row, radix: number): number {
  return distance(place.offset, offset.digits, radix) - place.length;
}

/** OpenSSL before 1.1.1 ends a dump so, and does not say which of the two each byte was. */
function refuseTrailingBlanks(line: Line): void {
  const index = line.text.endsWith('>') ? line.text.search(/(?<=\w - )<SPACES\/NULS>$/i) : -1;
  if (index < 0) return;
  const cause = '<SPACES/NULS> stands for last bytes that may each be 00 or 20';
  throw new DumpError(line, index, `${cause}; dump with OpenSSL 1.1.1 or later`);
}

/** Reads rows that start with an offset, and checks by the offsets that none is missing. */
export class RowReader implements LineReader {
  private readonly layout: RowLayout;
  private readonly assembler: Assembler;
  private readonly places: (Place | undefined)[] = [];
  private row = new ByteBuffer();
  private previousRow = new ByteBuffer();
  private previous: Place | undefined;
  private radixes: readonly number[];
  private star: Line | undefined;
  private prefixed = false;
  private firstOffset: string | undefined;
  /** Other text has come since the last row. */
  private isTitled = false;
  private readonly repeat: Repeat;
  private previousIndent: number | undefined;
  private indentIsDirection: boolean | undefined;

  constructor(layout: RowLayout, assembler: Assembler) {
    this.layout = layout;
    this.assembler = assembler;
    this.radixes = layout.radixes;
    this.repeat = createRepeat(assembler);
  }

  line(line: Line): void {
    if (line.column > 0) return;
    refuseTrailingBlanks(line);
    const row = parseRow(line.text, this.layout, this.row);
    if (row && this.belongs(line, row)) this.takeRow(line, row);
    else if (this.previous && line.text.length < KIB && this.isStar(line.text)) this.star = line;
    else this.takeOther(line);
  }

  idle(): void {
    // The closing offset may yet show that the last bytes are padding.
    const last = this.assembler.bytes.view().at(-1);
    if (this.layout.padding === 0 || (last !== 0 && last !== 0x20)) this.assembler.drain();
  }

  end(): void {
    this.refuseOpenStar();
    this.assembler.end();
  }

  salvage(): void {
    this.assembler.endBlock();
  }

  /** A star has a prefix only if the rows do. */
  private isStar(text: string): boolean {
    return this.prefixed
      ? STAR.test(text)
      : text.trim() === '*' && text.indexOf('*') <= (this.previousIndent ?? 0) + STAR_SLACK;
  }

  /** Titles and log lines can have numbers that look like a short row. */
  private belongs({ text }: Line, row: Row): boolean {
    const bare = startsLine(text, row.offset);
    if (!bare && isCommentOrPrompt(text)) return false;
    if (row.confirmed) return true;
    if (isBitField(text)) return false;
    if (this.follows(this.previous, row) || this.follows(this.places[1 - this.assembler.side], row)) return true;
    if (row.damage !== undefined) return row.cells.length >= (bare ? 2 : 8) || (bare && isZero(row.offset.digits));
    const mayClose = this.layout.shape.digits >= 6 && (bare || this.star !== undefined || this.trims(row));
    if (row.cells.length === 0) return mayClose;
    return bare || isZero(row.offset.digits) || row.cells.length >= 4;
  }

  private follows(place: Place | undefined, row: Row): boolean {
    return place !== undefined && this.radixes.some((radix) => bytesBetween(place, row, radix) === 0);
  }

  /** Whether the row's offset shows that the last bytes before it were padding. */
  private trims(row: Row): boolean {
    const place = this.previous;
    return place !== undefined && this.radixes.some((radix) => this.isPadding(bytesBetween(place, row, radix)));
  }

  private isPadding(extra: number): boolean {
    return extra < 0 && -extra <= Math.min(this.layout.padding, this.assembler.bytes.length);
  }

  private takeOther(line: Line): void {
    const { text } = line;
    // od prints each further format under the row, with no offset.
    if (
      this.previous &&
      !this.isTitled &&
      isFromOd(this.layout.shape) &&
      /^ {7,11}\S{1,3} +\S{1,3}(?: |$)/.test(text) &&
      !isStray(text, this.layout.shape)
    )
      return;
    this.isTitled ||= text.trim() !== '';
    if (isStray(text, this.layout.shape)) {
      throw new DumpError(
        line,
        skipSpaces(text, 0),
        'this hex has no offset like those of the rows around it; mend the row, or give each style of dump its own input',
      );
    }
    this.assembler.heading(line);
  }

  private takeRow(line: Line, row: Row): void {
    if (row.damage !== undefined) {
      const cause = `${quote(wordAt(line.text, row.damage))} is neither a part of this row's bytes nor a text column that fits them`;
      throw new DumpError(line, row.damage, `${cause}; mend the row or ${COPY_AGAIN}`);
    }
    const restarts = isZero(row.offset.digits) || this.startsBuffer(line, row);
    if (restarts) {
      this.refuseOpenStar();
      this.assembler.endBlock();
    }
    if (row.cells.length > 0) {
      this.readIndent(line, row);
      this.assembler.label(line, line.text.slice(0, row.offset.start));
    }
    if (!restarts) this.join(line, row);
    this.isTitled = false;
    if (row.cells.length === 0) {
      this.assembler.endBlock();
      this.previous = this.places[this.assembler.side] = { offset: row.offset.digits, length: 0 };
      return;
    }
    // A row after a shorter one starts another write.
    if (this.assembler.bytes.length >= RUN_BYTES || this.row.length > this.previousRow.length) this.assembler.drain();
    this.assembler.bytes.append(this.row.view());
    this.previous = this.places[this.assembler.side] = { offset: row.offset.digits, length: this.row.length };
    [this.row, this.previousRow] = [this.previousRow, this.row];
  }

  /** Where rows start with addresses in memory, each dump starts at that of its buffer. */
  private startsBuffer({ text }: Line, row: Row): boolean {
    const { digits, start, end } = row.offset;
    this.firstOffset ??= digits;
    if (!this.previous || this.star || row.cells.length === 0 || this.follows(this.previous, row)) return false;
    if (!/^0*[^0].{3}/.test(this.firstOffset) || this.layout.shape.marks === '') return false;
    const isSymbol = /<\w+>/.test(text.slice(start, end));
    return this.isTitled || isSymbol || digits === this.firstOffset || this.row.length > this.previousRow.length;
  }

  /** Follow Stream indents one side, and counts offsets for each. Indentation with offsets that run on means nothing. */
  private readIndent({ text }: Line, row: Row): void {
    const indent = skipSpaces(text, 0);
    this.prefixed = indent !== row.offset.start;
    if (this.prefixed) return;
    if (this.previousIndent !== undefined && indent !== this.previousIndent && this.indentIsDirection === undefined) {
      this.indentIsDirection = this.star === undefined && !this.follows(this.previous, row);
    }
    const startsIndented = this.previousIndent === undefined && indent > this.layout.margin;
    this.previousIndent = indent;
    const { margin } = this.assembler;
    if (margin !== undefined || this.indentIsDirection || startsIndented)
      this.assembler.indent(indent > (margin ?? this.layout.margin));
  }

  /** Checks the offset against the row before, and makes up what a star stands for or takes padding off. */
  private join(line: Line, row: Row): void {
    const place = this.places[this.assembler.side];
    if (!place) return;
    const extraIn = (radix: number): number => bytesBetween(place, row, radix);
    const radixes = this.radixes.filter((radix) => {
      const extra = extraIn(radix);
      if (this.star) return extra >= 0 && extra % place.length === 0;
      return extra === 0 || (row.cells.length === 0 && this.isPadding(extra));
    });
    if (radixes.length === 0) {
      // Some logs count both directions together.
      if (!this.star && this.follows(this.previous, row)) return;
      const extra = extraIn(this.radixes[0]);
      const cause = extra > 0 ? `leaves out ${plural(extra, 'byte')} after` : 'does not follow from';
      throw new DumpError(
        line,
        row.offset.start,
        `offset ${row.offset.digits} ${cause} the row at ${place.offset}; ${this.isTitled ? `${COPY_AGAIN}, and with no other output mixed in by 2>&1` : COPY_AGAIN}`,
      );
    }
    this.radixes = radixes;
    const extra = extraIn(radixes[0]);
    if (radixes.some((radix) => extraIn(radix) !== extra)) {
      throw new DumpError(
        line,
        row.offset.start,
        'nothing shows whether the offsets are hex, octal or decimal, so the length is unknown; dump again with -v',
      );
    }
    if (this.star) this.repeat(this.star, this.previousRow.view(), extra);
    else this.assembler.bytes.length += extra;
    this.star = undefined;
  }

  private refuseOpenStar(): void {
    if (this.star)
      throw new DumpError(
        this.star,
        0,
        `no offset after this "*" says how many rows it stands for; ${COPY_AGAIN}, or dump with -v`,
      );
  }
}
