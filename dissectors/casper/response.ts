import { bool, byteSize, ERROR_RESPONSE, type FieldNames, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { type Message, readVersion } from './command.js';
import { Context } from './context.js';
import { withCommas } from './display.js';
import { type Echo, readEcho } from './echo.js';
import { ERROR_CODES } from './error-codes.js';
import { GET, TRY_ACCEPT_TRANSACTION } from './header.js';
import { PAYLOAD_LAYOUTS, RESPONSE_TYPES } from './layouts/payloads.js';
import { checkReplyType, reportMismatch } from './verify/replies.js';

export function decodeResponse(r: Reader, message: Message): void {
  const cx = new Context(message.options, message.state.chain);
  r.u32('length');
  const echo = readEcho(r, message, cx);
  readVersion(r);
  const errorCode = r.u16('error_code', ERROR_CODES);
  const error = errorCode === 0 ? '' : (ERROR_CODES[errorCode] ?? `error ${errorCode}`);
  if (error) r.report(ERROR_RESPONSE, error, 'error_code');
  const type = readResponseType(r);
  const length = r.u32('payload_length');
  // A type that is not known may be a later node's answer to the same request.
  const isJudged = type === null ? length === 0 : type in RESPONSE_TYPES;
  if (isJudged) checkType(r, cx, echo && (message.subtype ?? message.type), error, type);
  if (type === null && length === 0) {
    message.info = () => showEmpty(echo, error);
    return;
  }
  const typeName = type === null ? 'no type' : (RESPONSE_TYPES[type] ?? `type ${type}`);
  message.info = typeName;
  const layout = type === null ? null : PAYLOAD_LAYOUTS[type];
  if (!layout) {
    r.bytes('payload', length);
    r.report(UNKNOWN_TYPE, `a payload of ${byteSize(length)} has ${typeName}, for which no layout is known`, 'payload');
    return;
  }
  r.reading('payload');
  const payload = r.within(length, () => layout.read(r, 'payload', cx, r.position));
  message.facts = cx.facts;
  message.info = () => withCommas(`${typeName}: ${layout.show(payload)}`, error, cx.verdict);
}

/** Holds the reply's type to its request. A payload of the wrong type is held to nothing more. */
function checkType(r: Reader, cx: Context, request: string | undefined, error: string, type: number | null): void {
  const typeName = type === null ? null : RESPONSE_TYPES[type];
  if (error && typeName) reportMismatch(r, cx, `the reply has both the error ${error} and a payload`, 'response_type');
  else if (!error && request && !checkReplyType(r, cx, request, typeName)) cx.query = {};
}

const readPresence = (r: Reader): boolean => bool.read(r, 'has_response_type', null, r.position);

/** An Option, whose tag is no part of `values`. */
export function readResponseType(r: Reader): number | null {
  const present = r.framing(readPresence);
  return present ? r.u8('response_type', RESPONSE_TYPES) : null;
}

function showEmpty(echo: Echo | undefined, error: string): string {
  if (error) return echo ? `${error} for ${echo.summary}` : error;
  if (echo?.tag === TRY_ACCEPT_TRANSACTION) return `accepted ${echo.summary}`;
  return echo?.tag === GET ? `nothing for ${echo.summary}` : 'empty';
}

export function declareResponse(names: FieldNames): void {
  for (const name of ['request_length', 'payload_length']) names.add(name, 'integer');
  names.add('request', 'group');
  names.add('error_code', ERROR_CODES);
  names.add('has_response_type', 'boolean');
  names.add('response_type', RESPONSE_TYPES);
  for (const layout of PAYLOAD_LAYOUTS) layout?.declare('payload', names);
}
