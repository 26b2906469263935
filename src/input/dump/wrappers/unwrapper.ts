import { MIB } from '../../../base/limits.js';
import { type Line, LineSplitter } from '../lines.js';
import { isPrompt, LONGEST_LABEL } from '../prose.js';
import { type Content, JSON_RECORD, LOGFMT_RECORD, unwrapRecord } from './records.js';

const DEEPEST_WRAPPER = 6;
/** A longer line is passed on as it is, piece by piece. */
export const LONGEST_WRAPPER = 16 * MIB;

const LONGEST_OBJECT = MIB;

const ISO_TIME = String.raw`\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[-+]\d\d:?\d\d)`;
const SYSLOG_SOURCE = String.raw`(?:<\d+>)?(?:[a-z]{3} [ \d]\d [\d:.]{8,15}|${ISO_TIME}) [\w.-]+ [\w./-]+`;
/** What collectors put before every line: Kubernetes, syslog and journalctl, `docker logs -t` and CI, and Compose. */
const COLLECTOR = new RegExp(
  [
    `^${ISO_TIME} std(?:out|err) (?:F|(P))(?: |$)`,
    String.raw`^${SYSLOG_SOURCE}\[\d+\]:(?: |$)`,
    `^${ISO_TIME}(?: |$)`,
    String.raw`^(?=[\da-f]*[g-z_-])[a-z][\w.-]{0,63} +\|(?: |$)`,
    String.raw`^\[pod/[\w./-]{1,200}\](?: |$)`,
  ].join('|'),
  'i',
);
/** rsyslog writes a line feed as #012. Any text can hold that too, so it counts after its header or before bytes. */
const SYSLOG_LINES = new RegExp(String.raw`^${SYSLOG_SOURCE}(?:\[\d+\])?: .*#012`, 'i');
const SYSLOG_BREAK = /#012(?:#011|\s)*(?:0x)?(?:[\da-f]{4,16}:? +[\da-f]{2}|(?:[\da-f]{2} ?){8}|[\w+/]{16})/i;
/** Other loggers write it as \n, which counts only before the first offset of a dump, and then before the others. */
const ESCAPED_ROWS = /\\n0{4,16}:? +[\da-f]{2} ?[\da-f]{2} /i;
const ESCAPED_BREAK = /\\n(?=[\da-f]{4,16}(?::? |\\n|$)|$)/gi;
const SYSLOG_ESCAPE = /#0(1[125]|33)/g;
/** A row of hexyl: the offset, and panels of hex of which the last may be blank. Its text uses symbols of its own. */
const PANEL_ROW =
  /^(\s*|[^│|]*\s(?=│))[│|](?:([\da-f]{8,16}|\*) *[│|])?((?: [\da-f ]{16,48}[│┊|]){2,}| [\da-f ]{16,48}│)(?=.*[│|]\s*$|\s*$)/i;

const QUOTE_MARK = /^ {0,8}> ?/;
/** A direction mark that shows `>` to be one too, or the header of socat. */
const OPPOSITE_MARK = /^\s*<|^\s*> \S+ \S+ +length=/;

/** As likely one direction of a transcript as a quote, so the content must judge. */
const MARKED_HEX = /^> ?(?:[\da-f]{2}[ :]?)+$/i;

/** How many levels of Markdown or mail quotes stand before most of the bytes. */
export function quoteDepth(lines: readonly Line[]): number {
  let texts = lines.filter(({ text, column }) => column === 0 && !isPrompt(text)).map(({ text }) => text);
  // Digits, and the zeros of base64, tell bytes from the prose around them.
  const weight = (some: readonly string[]): number => some.join('').replace(/[^\dA]+/g, '').length;
  for (let depth = 0; ; depth++) {
    const quoted = texts.filter((text) => QUOTE_MARK.test(text));
    if (depth === DEEPEST_WRAPPER || quoted.length === 0 || texts.some((text) => OPPOSITE_MARK.test(text)))
      return depth;
    if (2 * weight(quoted) <= weight(texts) || quoted.every((text) => MARKED_HEX.test(text))) return depth;
    texts = quoted.map((text) => text.replace(QUOTE_MARK, ''));
  }
}

function unwrap(text: string, dataKeys: Set<string>): Content[] | undefined {
  if (text.includes('#012') && SYSLOG_LINES.test(text)) return unescapeSyslog(text);
  const prefix = COLLECTOR.exec(text);
  if (prefix) {
    const index = prefix[0].length;
    return [{ text: text.slice(index), index, context: prefix[0], partial: prefix[1] !== undefined }];
  }
  const panels = text.length < LONGEST_LABEL && /[│|]/.test(text) ? PANEL_ROW.exec(text) : null;
  if (panels) {
    const [, indent, offset = '', cells] = panels;
    const start = offset.length > 1 ? `${offset}:` : offset;
    return [{ text: `${indent}${start} ${cells.replace(/[│┊|]/g, '')}`.trimEnd(), index: 0, context: '' }];
  }
  const record = text.includes('=') || text.includes('{') ? unwrapRecord(text, dataKeys) : undefined;
  if (record) return record;
  if (ESCAPED_ROWS.test(text)) return [{ text: text.replace(ESCAPED_BREAK, '\n'), index: 0, context: '' }];
  return SYSLOG_BREAK.test(text) ? unescapeSyslog(text) : undefined;
}

function unescapeSyslog(text: string): Content[] {
  const lines = text.replace(SYSLOG_ESCAPE, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));
  return [{ text: lines, index: 0, context: '' }];
}

/** Goes by the first piece of a long line. */
export function mayBeWrapper(text: string): boolean {
  const head = text.slice(0, LONGEST_LABEL);
  return [COLLECTOR, JSON_RECORD, LOGFMT_RECORD, SYSLOG_LINES, SYSLOG_BREAK].some((pattern) => pattern.test(head));
}

/** Takes lines out of whatever quoted, logged or framed them, and passes other lines on as they are. */
export class Unwrapper {
  private readonly take: (line: Line) => void;
  private readonly dataKeys: Set<string>;
  private readonly depth: number;
  private quotes: number;
  /** The pieces of a long line that may be a wrapper. */
  private held: Line[] = [];
  /** The lines so far of a JSON object that is spread over several, and their length. */
  private object: Line[] = [];
  private objectLength = 0;
  /** Cuts the content into lines, which may be wrappers in their turn. */
  private inner: { splitter: LineSplitter; unwrapper: Unwrapper } | undefined;
  /** The place and context of the next line of content. */
  private origin: Pick<Line, 'number' | 'shift' | 'context'> = { number: 0 };

  constructor(take: (line: Line) => void, dataKeys: Set<string>, quotes = 0, depth = 0) {
    this.dataKeys = dataKeys;
    this.take = take;
    this.quotes = quotes;
    this.depth = depth;
  }

  line(piece: Line): void {
    const line = this.quotes > 0 && piece.column === 0 ? this.unquote(piece) : piece;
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

  private unquote(line: Line): Line {
    let { text } = line;
    for (let level = 0; level < this.quotes; level++) {
      // On a live pipe, the first reply can come after `>` was taken for a quote.
      if (OPPOSITE_MARK.test(text)) this.quotes = level;
      else text = text.replace(QUOTE_MARK, '');
    }
    return { ...line, text, shift: line.text.length - text.length };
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
    const contents = this.depth < DEEPEST_WRAPPER ? unwrap(line.text, this.dataKeys) : undefined;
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
    const unwrapper = new Unwrapper(this.take, this.dataKeys, 0, this.depth + 1);
    const splitter = new LineSplitter((line) => {
      const { number, shift = 0, context } = this.origin;
      // The context holds for the lines that follow, and must not undo a direction that one of them gives.
      if (!line.more) this.origin = { number, shift: shift + line.column + line.text.length + 2 };
      unwrapper.line({ text: line.text, number, column: line.column, more: line.more, shift, context });
    });
    return { splitter, unwrapper };
  }
}
