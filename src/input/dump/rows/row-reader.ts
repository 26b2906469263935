import { KIB, LIMITS } from '../../../base/limits.js';
import { byteSize, plural, quote } from '../../../base/words.js';
import { ByteBuffer } from '../byte-buffer.js';
import { DumpFault, type Line, type LineReader, skipSpaces, wordAt } from '../lines.js';
import { isComment, isPrompt } from '../notices.js';
import { type Output, RUN_BYTES } from '../output/output.js';
import type { RowLayout } from './layout.js';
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

/** Reads rows that start with an offset, and checks by the offsets that none is missing. */
export class RowReader implements LineReader {
  readonly #layout: RowLayout;
  readonly #output: Output;
  readonly #places: (Place | undefined)[] = [];
  #row = new ByteBuffer();
  #previousRow = new ByteBuffer();
  #previous: Place | undefined;
  #radixes: readonly number[];
  #star: Line | undefined;
  #prefixed = false;
  #repeated = 0;
  #previousIndent: number | undefined;
  #indentIsDirection: boolean | undefined;

  constructor(layout: RowLayout, output: Output) {
    this.#layout = layout;
    this.#output = output;
    this.#radixes = layout.radixes;
  }

  line(line: Line): void {
    if (line.column > 0) return;
    const row = parseRow(line.text, this.#layout, this.#row);
    if (row && this.#belongs(line, row)) this.#takeRow(line, row);
    else if (this.#previous && line.text.length < KIB && this.#isStar(line.text)) this.#star = line;
    else this.#takeOther(line);
  }

  idle(): void {
    // The closing offset may yet show that the last bytes are padding.
    const last = this.#output.bytes.view().at(-1);
    if (this.#layout.padding === 0 || (last !== 0 && last !== 0x20)) this.#output.drain();
  }

  end(): void {
    this.#refuseOpenStar();
    this.#output.end();
  }

  salvage(): void {
    this.#output.endBlock();
  }

  /** A star has a prefix only if the rows do. */
  #isStar(text: string): boolean {
    return this.#prefixed
      ? STAR.test(text)
      : text.trim() === '*' && text.indexOf('*') <= (this.#previousIndent ?? 0) + STAR_SLACK;
  }

  /** Titles and log lines can have numbers that look like a short row. */
  #belongs({ text }: Line, row: Row): boolean {
    const bare = startsLine(text, row.offset);
    if (!bare && (isComment(text) || isPrompt(text))) return false;
    if (row.confirmed) return true;
    if (isBitField(text)) return false;
    if (this.#follows(this.#previous, row) || this.#follows(this.#places[1 - this.#output.side], row)) return true;
    if (row.damage !== undefined) return row.cells.length >= (bare ? 2 : 8) || (bare && isZero(row.offset.digits));
    const mayClose = this.#layout.shape.digits >= 6 && (bare || this.#star !== undefined || this.#trims(row));
    if (row.cells.length === 0) return mayClose;
    return bare || isZero(row.offset.digits) || row.cells.length >= 4;
  }

  #follows(place: Place | undefined, { offset }: Row): boolean {
    return (
      place !== undefined &&
      this.#radixes.some((radix) => distance(place.offset, offset.digits, radix) === place.length)
    );
  }

  #trims({ offset }: Row): boolean {
    const place = this.#previous;
    return (
      place !== undefined &&
      this.#radixes.some((radix) => this.#isPadding(distance(place.offset, offset.digits, radix) - place.length))
    );
  }

  #isPadding(extra: number): boolean {
    return extra < 0 && -extra <= Math.min(this.#layout.padding, this.#output.bytes.length);
  }

  #takeOther(line: Line): void {
    const { text } = line;
    if (isStray(text, this.#layout.shape)) {
      throw new DumpFault(
        line,
        skipSpaces(text, 0),
        'this hex has no offset like those of the rows around it; mend the row, or give each style of dump its own input',
      );
    }
    this.#output.heading(line);
  }

  #takeRow(line: Line, row: Row): void {
    if (row.damage !== undefined) {
      const cause = `${quote(wordAt(line.text, row.damage))} is neither a part of this row's bytes nor a text column that fits them`;
      throw new DumpFault(line, row.damage, `${cause}; mend the row or ${COPY_AGAIN}`);
    }
    const restarts = isZero(row.offset.digits);
    if (restarts) {
      this.#refuseOpenStar();
      this.#output.endBlock();
    }
    if (row.cells.length > 0) {
      this.#readIndent(line, row);
      this.#output.label(line, line.text.slice(0, row.offset.start));
    }
    if (!restarts) this.#join(line, row);
    if (row.cells.length === 0) {
      this.#output.endBlock();
      this.#previous = this.#places[this.#output.side] = { offset: row.offset.digits, length: 0 };
      return;
    }
    // A row after a shorter one starts another write.
    if (this.#output.bytes.length >= RUN_BYTES || this.#row.length > this.#previousRow.length) this.#output.drain();
    this.#output.bytes.append(this.#row.view());
    this.#previous = this.#places[this.#output.side] = { offset: row.offset.digits, length: this.#row.length };
    [this.#row, this.#previousRow] = [this.#previousRow, this.#row];
  }

  /** Follow Stream indents one side, and counts offsets for each. Indentation with offsets that run on means nothing. */
  #readIndent({ text }: Line, row: Row): void {
    const indent = skipSpaces(text, 0);
    this.#prefixed = indent !== row.offset.start;
    if (this.#prefixed) return;
    if (
      this.#previousIndent !== undefined &&
      indent !== this.#previousIndent &&
      this.#indentIsDirection === undefined
    ) {
      this.#indentIsDirection = this.#star === undefined && !this.#follows(this.#previous, row);
    }
    const startsIndented = this.#previousIndent === undefined && indent > this.#layout.margin;
    this.#previousIndent = indent;
    const { margin } = this.#output;
    if (margin !== undefined || this.#indentIsDirection || startsIndented)
      this.#output.indent(indent > (margin ?? this.#layout.margin));
  }

  /** Checks the offset against the row before, and makes up what a star stands for or takes padding off. */
  #join(line: Line, row: Row): void {
    const place = this.#places[this.#output.side];
    if (!place) return;
    const extraIn = (radix: number): number => distance(place.offset, row.offset.digits, radix) - place.length;
    const radixes = this.#radixes.filter((radix) => {
      const extra = extraIn(radix);
      if (this.#star) return extra >= 0 && extra % place.length === 0;
      return extra === 0 || (row.cells.length === 0 && this.#isPadding(extra));
    });
    if (radixes.length === 0) {
      // Some logs count both directions together.
      if (!this.#star && this.#follows(this.#previous, row)) return;
      const extra = extraIn(this.#radixes[0]);
      const cause = extra > 0 ? `leaves out ${plural(extra, 'byte')} after` : 'does not follow from';
      throw new DumpFault(
        line,
        row.offset.start,
        `offset ${row.offset.digits} ${cause} the row at ${place.offset}; ${COPY_AGAIN}`,
      );
    }
    this.#radixes = radixes;
    const extra = extraIn(radixes[0]);
    if (radixes.some((radix) => extraIn(radix) !== extra)) {
      throw new DumpFault(
        line,
        row.offset.start,
        'nothing shows whether the offsets are hex, octal or decimal, so the length is unknown; dump again with -v',
      );
    }
    if (this.#star) this.#repeat(this.#star, extra);
    else this.#output.bytes.length += extra;
  }

  #repeat(star: Line, length: number): void {
    this.#star = undefined;
    this.#repeated += length;
    if (this.#repeated > LIMITS.decompressedBytes) {
      throw new DumpFault(
        star,
        0,
        `the "*" rows stand for more than the limit of ${byteSize(LIMITS.decompressedBytes)}; dump again with -v`,
      );
    }
    const row = this.#previousRow.view();
    const rows = Buffer.alloc(Math.min(length, Math.ceil(RUN_BYTES / row.length) * row.length), row);
    for (let left = length; left > 0; left -= rows.length) {
      this.#output.label(star, '');
      this.#output.bytes.append(rows.subarray(0, left));
      if (this.#output.bytes.length >= RUN_BYTES) this.#output.drain();
    }
  }

  #refuseOpenStar(): void {
    if (this.#star)
      throw new DumpFault(
        this.#star,
        0,
        `no offset after this "*" says how many rows it stands for; ${COPY_AGAIN}, or dump with -v`,
      );
  }
}
