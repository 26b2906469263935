import { bool, byteSize, ERROR_RESPONSE, type FieldNames, type Reader, UNKNOWN_TYPE } from '../../src/kit/index.js';
import { type Command, type Message, readCommand, readVersion, showCommand } from './command.js';
import { Context } from './context.js';
import { withCommas, withSpaces } from './display.js';
import { capturedAhead, pairKey } from './echo.js';
import { ERROR_CODES } from './error-codes.js';
import { ECHO_MISMATCH } from './findings.js';
import { GET, TRY_ACCEPT_TRANSACTION, VERSION } from './header.js';
import type { Get } from './layouts/get.js';
import { PAYLOAD_LAYOUTS, RESPONSE_TYPES } from './layouts/payloads.js';
import { queryOf } from './read-query.js';
import { checkReplyType, reportMismatch } from './verify/replies.js';

export function decodeResponse(r: Reader, message: Message): void {
  const cx = new Context(message.options, message.state.chain);
  r.u32('length');
  const command = readEcho(r, message, cx);
  readVersion(r);
  const errorCode = r.u16('error_code', ERROR_CODES);
  const error = errorCode === 0 ? '' : (ERROR_CODES[errorCode] ?? `error ${errorCode}`);
  if (error) r.report(ERROR_RESPONSE, error, 'error_code');
  const type = readResponseType(r);
  const length = r.u32('payload_length');
  // A type that is not known may be a later node's answer to the same request.
  const isJudged = type === null ? length === 0 : type in RESPONSE_TYPES;
  if (isJudged) checkEnvelope(r, cx, message, command, error, type);
  if (type === null && length === 0) {
    message.info = () => showEmpty(command, error);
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

/** Holds the reply's type to its request, and sets what the checks of the payload hold that to. */
function checkEnvelope(
  r: Reader,
  cx: Context,
  message: Message,
  command: Command | undefined,
  error: string,
  type: number | null,
): void {
  const typeName = type === null ? null : RESPONSE_TYPES[type];
  if (error) {
    if (typeName) reportMismatch(r, cx, `the reply has both the error ${error} and a payload`, 'response_type');
  } else if (command && !checkReplyType(r, cx, message.subtype ?? message.type, typeName)) cx.query = {};
  else if (command?.tag === GET && typeName) Object.assign(cx.query, queryOf(command.body as Get));
}

const readPresence = (r: Reader): boolean => bool.read(r, 'has_response_type', null, r.position);

/** An Option, whose tag is no part of `values`. */
export function readResponseType(r: Reader): number | null {
  const present = r.framing(readPresence);
  return present ? r.u8('response_type', RESPONSE_TYPES) : null;
}

/** A request's faults are reported once. The echo reports them only if the request was not seen, or differs. */
function readEcho(r: Reader, message: Message, cx: Context): Command | undefined {
  const length = r.u32('request_length');
  const echo = capturedAhead(r, length);
  const sent = message.response(pairKey(echo));
  const difference = echo.length === length ? sent?.differenceFrom(echo) : undefined;
  const read = (): Command | undefined => r.section(length, () => readEchoedRequest(r, message, cx));
  r.reading('request');
  r.open('request', 'object');
  cx.inCheckedEcho = difference === '';
  const command = cx.inCheckedEcho ? r.quietly(read) : read();
  cx.inCheckedEcho = false;
  if (command) r.describe(() => showCommand(command));
  r.close();
  // After a loss the pair was found by its first bytes alone, which two requests may share.
  const doubtful = message.losses > 0 && sent?.hasHeadOf(echo);
  if (difference && !doubtful) {
    cx.failedChecks++;
    r.report(ECHO_MISMATCH, difference, 'request');
  }
  // The verdict is on the payload alone.
  cx.goodHashes = cx.goodSignatures = 0;
  return command;
}

/** Some proxies leave the length out of the echo in errors of their own. */
function readEchoedRequest(r: Reader, message: Message, cx: Context): Command {
  const start = r.position;
  const stated = r.reading('length').u32();
  const lacksLength = stated !== r.remaining && (stated & 0xffff) === VERSION;
  if (lacksLength) r.raw.position = start;
  else r.emit('length', start, stated);
  return readCommand(r, message, cx);
}

function showEmpty(command: Command | undefined, error: string): string {
  const subject = command && showCommand(command);
  if (error) return withSpaces(error, subject && `for ${subject}`);
  if (command?.tag === TRY_ACCEPT_TRANSACTION) return `accepted ${subject}`;
  return command?.tag === GET ? `nothing for ${subject}` : 'empty';
}

export function declareResponse(names: FieldNames): void {
  for (const name of ['request_length', 'payload_length']) names.add(name, 'integer');
  names.add('request', 'group');
  names.add('error_code', ERROR_CODES);
  names.add('has_response_type', 'boolean');
  names.add('response_type', RESPONSE_TYPES);
  for (const layout of PAYLOAD_LAYOUTS) layout?.declare('payload', names);
}
