import type { Reader } from '../../src/kit/index.js';
import { type Command, type Message, readCommand } from './command.js';
import type { Context } from './context.js';
import { ECHO_MISMATCH } from './findings.js';
import { MESSAGE_TYPES, VERSION } from './header.js';
import { capturedAhead, type Outline, pairKey } from './sent-request.js';

export type Echo = Pick<Command | Outline, 'tag' | 'summary'>;

/** Reads the request that a response repeats, pairs the two, and sets `cx.query`. A broken request gives undefined. */
export function readEcho(r: Reader, message: Message, cx: Context): Echo | undefined {
  const length = r.u32('request_length');
  const bytes = capturedAhead(r, length);
  const sent = message.response(pairKey(bytes));
  const difference = bytes.length === length ? sent?.differenceFrom(bytes) : undefined;
  const isAsSent = difference === '';
  const outline = sent?.takeOutline();
  r.reading('request');
  r.open('request', 'object');
  const echo =
    isAsSent && outline ? skipEcho(r, message, cx, length, outline) : decodeEcho(r, message, cx, length, isAsSent);
  r.close();
  // After a loss the pair was found by its first bytes alone, which two requests may share.
  if (difference && !(message.losses > 0 && sent?.hasHeadOf(bytes))) {
    cx.failedChecks++;
    r.report(ECHO_MISMATCH, difference, 'request');
  }
  return echo;
}

function skipEcho(r: Reader, message: Message, cx: Context, length: number, outline: Outline): Echo {
  r.omit(length, outline.fieldCount);
  message.type = MESSAGE_TYPES[outline.tag];
  message.subtype = outline.subtype;
  cx.query = outline.query;
  return outline;
}

/** A request's faults are reported once. The echo reports them only if the request was not seen, or differs. */
function decodeEcho(r: Reader, message: Message, cx: Context, length: number, isAsSent: boolean): Echo | undefined {
  const read = (): Command | undefined => r.section(length, () => readEchoedRequest(r, message, cx));
  cx.inCheckedEcho = isAsSent;
  const command = isAsSent ? r.quietly(read) : read();
  cx.inCheckedEcho = false;
  // The verdict is on the payload alone.
  cx.goodHashes = cx.goodSignatures = 0;
  if (!command) return undefined;
  cx.query = command.query(cx.query.hash);
  r.describe(() => command.summary);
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
