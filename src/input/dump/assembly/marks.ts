import { type Direction, directionOf, pointsRight } from '../directions.js';
import type { Reading } from '../reading.js';

/** Reads the marks of one dump, and learns which of them are only part of the prefix of every line. */
export class DirectionMarks {
  private hasVerbs = false;
  /** An arrow has stood beside a verb of the opposite sense, as in `DEBUG wire > recv`. */
  private arrowsDecorate = false;

  /** The mark that last stood on the same line as its bytes. */
  private inLine: Direction | undefined;
  private readonly reading: Reading;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  /** Reads a title or a label, or else what its wrapper says. */
  readLine(text: string, context: string, hasBytes: boolean): Direction | undefined {
    if (!hasBytes && this.isChanceWord(text)) return undefined;
    const direction = this.read(text) ?? this.read(context);
    if (direction) this.inLine = hasBytes ? direction : undefined;
    if (direction || !hasBytes || !this.inLine || !/[a-z]{2}/i.test(text + context)) return direction;
    // Beside `recv`, a log may say `emit`, or any other word that is not known here.
    if (!this.reading.isSo('unknown mark', 'bytes with no known mark were taken to go the other way')) return undefined;
    return { ...this.inLine, out: !this.inLine.out };
  }

  /** Any line of a log can say `request` or `read`, so the content may show that titles mean nothing. */
  private isChanceWord(title: string): boolean {
    const by = this.reading.mayChoose('titles') ? directionOf(title)?.by : undefined;
    return (
      (by === 'verb' || by === 'noun' || by === 'name') &&
      this.reading.isSo('titles', 'lines without bytes were not taken to give directions')
    );
  }

  read(text: string): Direction | undefined {
    const direction = text === '' ? undefined : directionOf(text);
    if (direction?.by === 'verb') {
      this.hasVerbs = true;
      this.arrowsDecorate ||= pointsRight(text) === !direction.out;
    }
    const isPrefix = direction?.by === 'name' ? this.hasVerbs : direction?.by === 'arrow' && this.arrowsDecorate;
    return isPrefix ? undefined : direction;
  }
}
