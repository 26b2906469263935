import { LONGEST_LABEL } from './prose.js';

/** A named value in a log record. Nested names are joined with dots. */
export interface LogField {
  readonly key: string;
  readonly value: string;
}

export const MESSAGE_KEY = /(?:^|[.@_])(?:log|msg|message|textPayload)$|^line$/i;
const DIRECTION_KEY = /(?:^|[._])(?:dir|direction)$/i;
const EVENT_KEY = /(?:^|\.)(?:msg|message|event|op|action|kind|type|from|side)$/i;
const TIME_KEY = /^(?:t|ts|time|[@_]*(?:realtime_)?timestamp|asctime|date(?:time)?)$/i;
const CONNECTION_KEY =
  /conn|cid|fd|sock|peer|remote|local|client|addr|session|chan|src|source|dst|dest|stream|port|host|pid|device/i;
/** Words that can give a direction or a state, and so name no connection. */
const NO_NAME = /^(?:true|false|null|none|std(?:out|err)|client|server|(?:up|down)stream|in|out|\D*\s\D*)?$/i;
/** Seconds since 1970, or a finer unit in steps of a thousand. */
const EPOCH = /^(\d{10})\.?(\d*)$/;
const TRAILING_FIELD = /([\w.]{1,40})"?(?:=|": ?)"?([^\s",}]{1,80})/g;

/** The values that can give a record's direction. Other fields hold words such as `read` by chance. */
export function directionWords(fields: readonly LogField[]): string {
  const explicit = fields.filter(({ key }) => DIRECTION_KEY.test(key));
  const telling = explicit.length > 0 ? explicit : fields.filter(({ key }) => EVENT_KEY.test(key));
  return telling
    .filter(({ value }) => value.trim() !== '')
    .map(({ value }) => `${value.slice(0, LONGEST_LABEL / 2).replace(/\s+/g, ' ')} ;`)
    .join(' ');
}

/** A record's time, direction and connection, written as the prefix of a plain log line would have them. */
export function contextOf(fields: readonly LogField[]): string {
  const time = fields
    .find(({ key }) => TIME_KEY.test(key))
    ?.value.replace(EPOCH, (_, seconds, part) => `${seconds}.${part.slice(0, 9) || 0}`);
  const places = fields.filter(
    ({ key, value }) => CONNECTION_KEY.test(key) && value.length < 80 && !NO_NAME.test(value),
  );
  const parts = [time?.slice(0, 40), directionWords(fields), ...places.map(({ key, value }) => `${key}=${value}`)];
  return parts.filter(Boolean).join(' ');
}

/** The same, of the fields that follow the bytes on a line. */
export function contextAfter(text: string): string {
  if (!/[=:]/.test(text)) return '';
  const matches = text.slice(0, LONGEST_LABEL).matchAll(TRAILING_FIELD);
  return contextOf(Array.from(matches, ([, key, value]) => ({ key, value })));
}
