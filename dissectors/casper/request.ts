import type { Reader } from '../../src/kit/index.js';
import { type Message, readCommand } from './command.js';
import { Context } from './context.js';
import { withCommas } from './display.js';
import { PIPELINED_REQUEST } from './findings.js';
import { GET } from './header.js';
import { capturedAhead, pairKey, SentRequest } from './sent-request.js';

/** The query of a Get holds its path and its item's key whole, so a longer Get leaves no outline. */
const LONGEST_OUTLINED_GET = 256;

export function decodeRequest(r: Reader, message: Message): void {
  const bytes = capturedAhead(r, r.remaining);
  const sent = bytes.length === r.remaining ? new SentRequest(bytes) : undefined;
  message.request(pairKey(bytes), sent);
  if (message.pipelined) r.report(PIPELINED_REQUEST, 'sent before the response to an earlier request was complete');
  r.u32('length');
  const cx = new Context(message.options);
  const command = readCommand(r, message, cx);
  const { tag } = command;
  const { subtype } = message;
  const { fieldCount } = r;
  const leavesOutline =
    sent && !r.wantsAny && r.remaining === 0 && (tag !== GET || bytes.length <= LONGEST_OUTLINED_GET);
  message.info = () => {
    // The outline is made here, because only a run that shows Info pays for the summary.
    const { summary } = command;
    if (leavesOutline)
      sent.outline = { tag, subtype, query: command.query(cx.query.hash?.slice()), summary, fieldCount };
    return withCommas(summary, cx.verdict);
  };
}
