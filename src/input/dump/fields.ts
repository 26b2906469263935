import { directionOf, isOnlyDirection } from './directions.js';
import { isComment, LONGEST_LABEL } from './prose.js';

/** A named value in a log record. Nested names are joined with dots. */
export interface LogField {
  readonly key: string;
  readonly value: string;
}

export const MESSAGE_KEY = /(?:^|[.@_])(?:log|msg|message|textPayload)$|^line$/i;
const DIRECTION_KEY = /(?:^|[._])(?:dir|direction)$/i;
const EVENT_KEY = /(?:^|[.@_])(?:msg|message|mt|event|op|action|kind|type|from|side)$/i;
const FLAG_KEY = /^(?:is_?)?(?:(out(?:going|bound)?|sent|tx)|in(?:coming|bound)?|received|rx)$/i;
const TIME_KEY = /^(?:t|ts|time|[@_]*(?:realtime_)?timestamp|asctime|date(?:time)?)$/i;
const CONNECTION_KEY =
  /conn|cid|fd|sock|peer|remote|local|client|addr|session|chan|src|source|dst|dest|^from$|^to$|stream|port|host|pid|device/i;
/** Words that can give a direction or a state, and so name no connection. */
const NO_NAME = /^(?:true|false|null|none|std(?:out|err)|client|server|(?:up|down)stream|in|out|\D*\s\D*)?$/i;
/** Seconds since 1970, or a finer unit in steps of a thousand. */
const EPOCH = /^(\d{10})\.?(\d*)$/;
/** Only words count there: `<- bad` points at a byte, and `>>` closes a list. */
const TRAILING_MARK = /^[\s"'`\]}>]*[#/(]+ ?([a-z ]{2,16})\)?$/i;
const TRAILING_FIELD = /([\w.]{1,40})"?(?:=|": ?)"?([^\s",}]{1,80})/g;

/** What a field says if it holds nothing but a direction: `way=tx`, `outgoing=false`, `to=server`. */
function markIn({ key, value }: LogField): string {
  if (value === 'true' || value === 'false') {
    const direction = FLAG_KEY.exec(key);
    return direction ? ((direction[1] !== undefined) === (value === 'true') ? 'out' : 'in') : '';
  }
  if (value.length > 20 || !isOnlyDirection(value)) return '';
  if (directionOf(value)?.by !== 'name') return value;
  // `component=server` only says who wrote the log.
  if (/^(?:to$|dst|dest|receiver)/i.test(key)) return `to ${value}`;
  return /^(?:sender|src|source|origin)/i.test(key) ? value : '';
}

/** The values that can give a record's direction. Other fields hold words such as `read` by chance. */
export function directionWords(fields: readonly LogField[]): string {
  const valuesOf = (pattern: RegExp): string[] =>
    fields
      .filter(({ key, value }) => value.trim() !== '' && pattern.test(key))
      .map(({ value }) => value.slice(0, LONGEST_LABEL / 2).replace(/\s+/g, ' '));
  let words = valuesOf(DIRECTION_KEY);
  if (words.length === 0) words = valuesOf(EVENT_KEY);
  if (!words.some(directionOf)) words = words.concat(fields.map(markIn).filter(Boolean));
  return words.map((word) => `${word} ;`).join(' ');
}

/** Whether a field may name a connection. A host such as `tx-gateway` is left out, or it would pass for a mark. */
function isPlace({ key, value }: LogField): boolean {
  if (!CONNECTION_KEY.test(key) || value.length >= 80 || NO_NAME.test(value)) return false;
  return (/\d/.test(value) && !/host|device/i.test(key)) || !directionOf(value);
}

/** A record's time, direction and connection, written as the prefix of a plain log line would have them. */
export function contextOf(fields: readonly LogField[], direction = directionWords(fields)): string {
  const time = fields
    .find(({ key }) => TIME_KEY.test(key))
    ?.value.replace(EPOCH, (_, seconds, part) => `${seconds}.${part.slice(0, 9) || 0}`);
  const places = fields.filter(isPlace);
  const parts = [time?.slice(0, 40), direction, ...places.map(({ key, value }) => `${key}=${value}`)];
  return parts.filter(Boolean).join(' ');
}

/** The same, of the fields or the mark that follow the bytes on a line. */
export function contextAfter(text: string): string {
  const mark = TRAILING_MARK.exec(text)?.[1];
  if (mark && isOnlyDirection(mark)) return mark;
  if (!/[=:]/.test(text) || isComment(text)) return '';
  const matches = text.slice(0, LONGEST_LABEL).matchAll(TRAILING_FIELD);
  return contextOf(Array.from(matches, ([, key, value]) => ({ key, value })));
}
