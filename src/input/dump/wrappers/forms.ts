import { LONGEST_LABEL } from '../prose.js';
import { unwrapColumns } from './columns.js';
import { type Content, JSON_RECORD, LOGFMT_RECORD, unwrapRecord } from './records.js';

const ISO_TIME = String.raw`\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[-+]\d\d:?\d\d)`;
const SYSLOG_SOURCE = String.raw`(?:<\d+>)?(?:[a-z]{3} [ \d]\d [\d:.]{8,15}|${ISO_TIME}) [\w.-]+ [\w./-]+`;
/** What collectors put before every line: Kubernetes, syslog and journalctl, `docker logs -t` and CI, and Compose. */
const COLLECTOR = new RegExp(
  [
    `^${ISO_TIME} std(?:out|err) (?:F|(P))(?: |$)`,
    String.raw`^${SYSLOG_SOURCE}\[\d+\]:(?: |$)`,
    `^${ISO_TIME}(?: |$)`,
    String.raw`^[a-z][\w.-]{0,60}[-_]\d{1,3} +\|(?: |$)`,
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
/** PHP's var_dump gives an array's index a line, and its value the next. Joined, they are what print_r prints. */
const VAR_DUMP_ITEM = /^ +(?:(\[\d+\])=>|int\((-?\d+)\)|string\(2\) "([\da-f]{2})")$/i;

/** What a line holds, if it is a wrapper of any kind. */
export function unwrap(text: string, learnt: Set<string>): Content[] | undefined {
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
  const record = text.includes('=') || text.includes('{') ? unwrapRecord(text, learnt) : undefined;
  if (record) return record;
  if (ESCAPED_ROWS.test(text)) return [{ text: text.replace(ESCAPED_BREAK, '\n'), index: 0, context: '' }];
  if (SYSLOG_BREAK.test(text)) return unescapeSyslog(text);
  const item = VAR_DUMP_ITEM.exec(text);
  if (!item) return unwrapColumns(text, learnt);
  const [, key, number, pair] = item;
  return [{ text: key ? `${key} => ` : (number ?? `0x${pair}`), index: 0, context: '', partial: key !== undefined }];
}

function unescapeSyslog(text: string): Content[] {
  const lines = text.replace(SYSLOG_ESCAPE, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));
  return [{ text: lines, index: 0, context: '' }];
}

/** Goes by the first piece of a long line. */
export function mayBeWrapper(text: string): boolean {
  const head = text.slice(0, LONGEST_LABEL);
  const patterns = [COLLECTOR, JSON_RECORD, LOGFMT_RECORD, SYSLOG_LINES, SYSLOG_BREAK];
  return patterns.some((pattern) => pattern.test(head)) || unwrapColumns(head, new Set()) !== undefined;
}
