/** Reads the messages and findings of a JSON report, or NDJSON, one at a time, since a report can be larger than any string. */
import { InputError } from '../../base/errors.js';
import type { Json, JsonObject } from './diff.js';

const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('"\\{}[]');
const MESSAGES_KEY = /"messages"\s*:\s*$/;
const FINDINGS_KEY = /"findings"\s*:\s*$/;
/** How far before its bracket the key of an array is looked for. */
const KEY_BYTES = 64;

/** A report's first key, or a message's, as we write them and as `jq -S` sorts them. jq may put messages in an array. */
const OPENING =
  /^(?:\xef\xbb\xbf)?[\s[]*\{\s*"(?:(?:schema|messages|findings|diff)"\s*:\s*[\d[{]|number"\s*:\s*\d+\s*,\s*"packet"|dst".*"findings")/s;

export function looksLikeReport(head: Buffer): boolean {
  return OPENING.test(head.toString('latin1', 0, 1024));
}

/** Finds each message's extent by counting brackets, and leaves the parsing to JSON.parse. */
export class ReportParser {
  /** The report's own list of findings was met. */
  hasFindings = false;
  private inFindings = false;
  private depth = 0;
  private inString = false;
  private isEscaped = false;
  /** The depth at which an object is a message or a finding, or -1 in the other parts of a report. */
  private messageDepth = 0;
  /** The pieces of the message that is being read. Until it shows a `messages` key, a report passes for one. */
  private pieces: Buffer[] | null = null;
  private inReport = false;
  private tail = '';
  private count = 0;
  private readonly onMessage: (message: JsonObject, index: number) => void;
  private readonly onFinding: (finding: Json) => void;

  constructor(onMessage: ReportParser['onMessage'], onFinding: ReportParser['onFinding']) {
    this.onMessage = onMessage;
    this.onFinding = onFinding;
  }

  /** Throws InputError. */
  write(chunk: Buffer): void {
    let start = 0;
    for (let at = this.inString ? this.pastString(chunk, 0) : 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === QUOTE) at = this.pastString(chunk, at + 1) - 1;
      else if (byte === OPEN_OBJECT) {
        if (this.depth++ !== this.messageDepth) continue;
        this.pieces = [];
        start = at;
      } else if (byte === OPEN_ARRAY) this.openArray(chunk, start, at);
      else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (--this.depth <= this.messageDepth || this.depth <= 0) this.close(chunk.subarray(start, at + 1));
      }
    }
    this.pieces?.push(Buffer.from(chunk.subarray(start)));
    this.tail = this.textBefore(chunk, chunk.length);
  }

  /** Throws InputError. */
  end(): void {
    if (this.depth !== 0 || this.inString) throw new InputError(`its JSON is cut short after ${this.count} messages`);
  }

  private openArray(chunk: Buffer, start: number, at: number): void {
    const { depth } = this;
    this.depth++;
    if (depth === 0) this.messageDepth = 1;
    else if (
      depth === 1 &&
      (this.inReport || this.messageDepth === 0) &&
      MESSAGES_KEY.test(this.textBefore(chunk, at))
    ) {
      if (this.inReport || this.count > 0) throw new InputError('it holds more than one report');
      this.inReport = true;
      // With its keys sorted, a report has its findings first.
      const { findings } = this.parse([...(this.pieces ?? []), chunk.subarray(start, at), Buffer.from('[]}')]);
      this.hasFindings = Array.isArray(findings);
      if (Array.isArray(findings)) for (const finding of findings) this.onFinding(finding);
      this.pieces = null;
      this.messageDepth = 2;
    } else if (depth === 1 && this.inReport && FINDINGS_KEY.test(this.textBefore(chunk, at))) {
      this.hasFindings = this.inFindings = true;
      this.messageDepth = 2;
    }
  }

  private close(last: Buffer): void {
    const { pieces, depth } = this;
    if (depth < 0) throw new InputError(`its JSON is not valid after ${this.count} messages`);
    if (depth === 0 && this.inReport && this.messageDepth === 0) throw new InputError('it holds more than one report');
    if (depth < this.messageDepth || depth === 0) this.messageDepth = depth === 0 ? 0 : -1;
    if (!pieces) return;
    this.pieces = null;
    const object = this.parse([...pieces, last]);
    if (this.inFindings) this.onFinding(object);
    else this.onMessage(object, this.count++);
  }

  private parse(pieces: readonly Buffer[]): JsonObject {
    try {
      return JSON.parse((pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)).toString());
    } catch {
      // The parser's own words would quote the content.
      throw new InputError(`its JSON is not valid after ${this.count} messages`);
    }
  }

  /** The position after the closing quote, or the chunk's end. */
  private pastString(chunk: Buffer, from: number): number {
    let at = this.isEscaped ? from + 1 : from;
    while (at < chunk.length && chunk[at] !== QUOTE) at += chunk[at] === BACKSLASH ? 2 : 1;
    this.isEscaped = at > chunk.length;
    this.inString = at >= chunk.length;
    return Math.min(at + 1, chunk.length);
  }

  private textBefore(chunk: Buffer, at: number): string {
    return (this.tail + chunk.toString('latin1', Math.max(0, at - KEY_BYTES), at)).slice(-KEY_BYTES);
  }
}
