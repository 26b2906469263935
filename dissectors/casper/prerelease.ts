import { ERROR_RESPONSE, type Reader } from '../../src/kit/index.js';
import type { Message } from './command.js';
import { Context } from './context.js';
import { withCommas } from './display.js';
import { UNSUPPORTED_VERSION } from './findings.js';
import { COMMAND_NAMES, GET, MESSAGE_TYPES, PRERELEASE_KEEP_ALIVE } from './header.js';
import { protocolVersion } from './layouts/common.js';
import { get } from './layouts/get.js';
import { RESPONSE_TYPES } from './layouts/payloads.js';
import { readResponseType } from './response.js';

// The 2.0.0 release candidates had another envelope. Their transactions, state requests, payloads and error numbers
// changed from one to the next, so those are left as bytes and numbers.

const COMMANDS = [...COMMAND_NAMES, 'KeepAlive'];
const TYPES = [...MESSAGE_TYPES, PRERELEASE_KEEP_ALIVE];
const LAST_STABLE_GET_TAG = 1;

function announce(r: Reader, message: Message): void {
  message.info = 'pre-release';
  const text = 'this is the pre-release envelope of the 2.0.0 candidates, which later nodes refuse';
  r.report(UNSUPPORTED_VERSION, text, 'protocol_version');
}

function readHeader(r: Reader, message: Message, cx: Context): { tag: number; id: number } {
  r.u16('version');
  protocolVersion.read(r, 'protocol_version', cx, r.position);
  const tag = r.u8('type_tag', COMMANDS);
  message.type = TYPES[tag] ?? message.type;
  return { tag, id: r.u16('id') };
}

function readBody(r: Reader, tag: number, cx: Context): string {
  if (r.remaining === 0) return '';
  if (tag === GET && r.raw.peek() <= LAST_STABLE_GET_TAG) return get.show(get.fill(r, cx));
  r.bytes('payload', r.remaining);
  return '';
}

export function decodePrereleaseRequest(r: Reader, message: Message): void {
  const cx = new Context(message.options);
  r.u32('length');
  const { tag, id } = readHeader(r, message, cx);
  message.request(id);
  announce(r, message);
  message.info = withCommas('pre-release', readBody(r, tag, cx));
}

export function decodePrereleaseResponse(r: Reader, message: Message): void {
  const cx = new Context(message.options);
  r.u32('length');
  message.response(r.u16('id'));
  const length = r.u32('request_length');
  r.group('request', () => r.section(length, () => readBody(r, readHeader(r, message, cx).tag, cx)));
  protocolVersion.read(r, 'protocol_version', cx, r.position);
  announce(r, message);
  const errorCode = r.u16('error_code');
  const error = errorCode !== 0 && `error ${errorCode}`;
  if (error) r.report(ERROR_RESPONSE, error, 'error_code');
  const type = readResponseType(r);
  message.info = withCommas('pre-release', type !== null && RESPONSE_TYPES[type], error);
  r.bytes('payload', r.u32('payload_length'));
}
