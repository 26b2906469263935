import type { Reader } from '../../src/kit/index.js';
import { type Message, readCommand, showCommand } from './command.js';
import { Context } from './context.js';
import { withCommas } from './display.js';
import { capturedAhead, pairKey, SentRequest } from './echo.js';
import { PIPELINED_REQUEST } from './findings.js';

export function decodeRequest(r: Reader, message: Message): void {
  const bytes = capturedAhead(r, r.remaining);
  message.request(pairKey(bytes), bytes.length === r.remaining ? new SentRequest(bytes) : undefined);
  if (message.pipelined) r.report(PIPELINED_REQUEST, 'sent before the response to an earlier request was complete');
  r.u32('length');
  const cx = new Context(message.options);
  const command = readCommand(r, message, cx);
  message.info = () => withCommas(showCommand(command), cx.verdict);
}
