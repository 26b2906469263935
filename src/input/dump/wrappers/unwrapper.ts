import { MIB } from '../../../base/limits.js';
import { type Line, LineSplitter } from '../lines.js';
import { mayBeWrapper, unwrap } from './forms.js';
import { JSON_RECORD } from './records.js';

const DEEPEST_WRAPPER = 6;
/** A longer line is passed on as it is, piece by piece. */
export const LONGEST_WRAPPER = 16 * MIB;

const LONGEST_OBJECT = MIB;

/** Takes lines out of whatever logged or framed them, and passes other lines on as they are. */
export class Unwrapper {
  private readonly take: (line: Line) => void;
  /** The keys of records, and the shapes of rows, that have held bytes. The sample fills it first. */
  private readonly learnt: Set<string>;
  private readonly depth: number;
  /** The pieces of a long line that may be a wrapper. */
  private held: Line[] = [];
  /** The lines so far of a JSON object that is spread over several, and their length. */
  private object: Line[] = [];
  private objectLength = 0;
  /** Cuts the content into lines, which may be wrappers in their turn. */
  private inner: { splitter: LineSplitter; unwrapper: Unwrapper } | undefined;
  /** The place and context of the next line of content. */
  private origin: Pick<Line, 'number' | 'shift' | 'context'> = { number: 0 };

  constructor(take: (line: Line) => void, learnt: Set<string>, depth = 0) {
    this.learnt = learnt;
    this.take = take;
    this.depth = depth;
  }

  line(line: Line): void {
    if (line.more) this.releaseObject();
    if (line.column === 0 && !line.more) {
      if (!this.holdsObject(line)) this.whole(line, [line]);
    } else if (line.column === 0 ? mayBeWrapper(line.text) : this.held.length > 0) {
      this.held.push(line);
      if (line.more && line.column < LONGEST_WRAPPER) return;
      const pieces = this.held.splice(0);
      if (line.more) for (const each of pieces) this.take(each);
      else this.whole({ ...pieces[0], text: pieces.map(({ text }) => text).join('') }, pieces);
    } else this.take(line);
  }

  end(): void {
    this.releaseObject();
    this.endContent();
  }

  /** Passes on the line that a partial record left open. */
  private endContent(): void {
    this.inner?.splitter.end();
    this.inner?.unwrapper.end();
  }

  /** Gathers a record that is printed with indentation, since its direction may come after its bytes. */
  private holdsObject(line: Line): boolean {
    const [first] = this.object;
    if (
      first &&
      (this.objectLength > LONGEST_OBJECT || (this.object.length === 1 && !JSON_RECORD.test(`{${line.text}`)))
    )
      this.releaseObject();
    if (this.object.length === 0 && !/^ {0,16}\{$/.test(line.text)) return false;
    this.object.push(line);
    this.objectLength += line.text.length + 1;
    if (!line.text.startsWith(this.object[0].text.replace('{', '}'))) return true;
    const lines = this.object.splice(0);
    this.objectLength = 0;
    this.whole({ ...lines[0], text: lines.map(({ text }) => text.trim()).join('') }, lines);
    return true;
  }

  private releaseObject(): void {
    this.objectLength = 0;
    for (const line of this.object.splice(0)) this.whole(line, [line]);
  }

  private whole(line: Line, pieces: readonly Line[]): void {
    const contents = this.depth < DEEPEST_WRAPPER ? unwrap(line.text, this.learnt) : undefined;
    if (!contents) {
      this.endContent();
      for (const piece of pieces) this.take(piece);
      return;
    }
    this.inner ??= this.createInner();
    for (const { text, index, context, partial } of contents) {
      this.origin = { number: line.number, shift: (line.shift ?? 0) + index, context: (line.context ?? '') + context };
      this.inner.splitter.write(partial || text.endsWith('\n') ? text : `${text}\n`);
    }
  }

  private createInner(): NonNullable<Unwrapper['inner']> {
    const unwrapper = new Unwrapper(this.take, this.learnt, this.depth + 1);
    const splitter = new LineSplitter((line) => {
      const { number, shift = 0, context } = this.origin;
      // The context holds for the lines that follow, and must not undo a direction that one of them gives.
      if (!line.more) this.origin = { number, shift: shift + line.column + line.text.length + 2 };
      unwrapper.line({ text: line.text, number, column: line.column, more: line.more, shift, context });
    });
    return { splitter, unwrapper };
  }
}
