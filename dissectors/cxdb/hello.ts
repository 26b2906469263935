import { json, quote, type Reader } from '../../src/kit/index.js';
import type { Frame } from './protocol.js';

const OPEN_BRACE = 0x7b;
const REAL_REPLY_BYTES = 10;

export function helloRequest(r: Reader, frame: Frame): void {
  frame.opensConnection();
  if (r.remaining === 0) {
    frame.info = 'empty, as old clients send it';
    return;
  }
  // With no tag, the real form has its metadata just where the spec's has its tag.
  const hasNoRealTag = r.remaining > 8 && r.raw.peek(2) === 0 && r.raw.peek(3) === 0;
  const asInSpec = hasNoRealTag && r.raw.peek(8) !== OPEN_BRACE;
  const version = asInSpec ? r.u32('protocol_version') : r.u16('protocol_version');
  const tag = r.text('client_tag', asInSpec ? r.u32('client_tag_len') : r.u16('client_tag_len'));
  frame.info = () => `v${version}${tag ? ` ${quote(tag)}` : ''}${asInSpec ? "  in the spec's layout" : ''}`;
  if (asInSpec) return;
  r.unpack(r.textBytes('client_meta_json', r.u32('client_meta_json_len')), json, { onFault: 'ignore' });
}

export function helloReply(r: Reader, frame: Frame): void {
  if (r.remaining < REAL_REPLY_BYTES + 6) {
    const session = r.u64('session_id');
    const version = r.u16('protocol_version');
    frame.info = () => `v${version}, session ${session}`;
    return;
  }
  const version = r.u32('protocol_version');
  const session = r.u64('session_id');
  const tag = r.text('server_tag', r.u32('server_tag_len'));
  frame.info = () => `v${version}, session ${session} ${quote(tag)}  in the spec's layout`;
}
