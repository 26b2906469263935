import { json, narrowInteger, quote, struct, text, u16, u32, u64 } from '../../src/kit/index.js';
import { type Body, jsonText } from './body.js';
import type { Request } from './facts.js';
import { expectUtf8, utf8 } from './names.js';

const OPEN_BRACE = 0x7b;
const IN_SPEC = "  in the spec's layout";

function showClient(it: { protocol_version: number; client_tag: string }): string {
  return `v${it.protocol_version}${it.client_tag ? ` ${quote(it.client_tag)}` : ''}`;
}

const client = struct({ protocol_version: u16, client_tag_len: u16, client_tag: utf8('client_tag_len') }, showClient);
const clientMeta = struct({ client_meta_json_len: u32, client_meta_json: jsonText('client_meta_json_len') });
const clientInSpec = struct(
  { protocol_version: u32, client_tag_len: u32, client_tag: utf8('client_tag_len') },
  (it) => showClient(it) + IN_SPEC,
);

export const helloRequest: Body<Request> = {
  layouts: [client, clientMeta, clientInSpec],
  decode(r, message, request): void {
    message.opensConnection();
    if (r.remaining === 0) {
      message.info = 'empty, as old clients send it';
      return;
    }
    // With no tag, the real form has its metadata just where the spec's has its tag.
    const hasNoRealTag = r.remaining > 8 && r.raw.peek(2) === 0 && r.raw.peek(3) === 0;
    const layout = hasNoRealTag && r.raw.peek(8) !== OPEN_BRACE ? clientInSpec : client;
    const values = layout.fill(r);
    message.info = () => layout.show(values);
    if (values.client_tag !== '') request.tagLayout = layout === client ? 'real' : 'spec';
    if (layout !== client) return;
    const meta = clientMeta.fill(r).client_meta_json;
    expectUtf8(r, meta, 'client_meta_json');
    r.unpack(meta, json, { onFault: 'ignore' });
  },
};

const SHORTEST_REPLY_IN_SPEC = 16;

const server = struct(
  { session_id: u64, protocol_version: u16 },
  (it) => `v${it.protocol_version}, session ${it.session_id}`,
);
const serverInSpec = struct(
  { protocol_version: u32, session_id: u64, server_tag_len: u32, server_tag: text('server_tag_len') },
  (it) => `${server.show(it)} ${quote(it.server_tag)}${IN_SPEC}`,
);

export const helloReply: Body<unknown> = {
  layouts: [server, serverInSpec],
  decode(r, message): void {
    const isInSpecLayout = r.remaining >= SHORTEST_REPLY_IN_SPEC;
    const layout: typeof server = isInSpecLayout ? serverInSpec : server;
    const values = layout.fill(r);
    message.info = () => layout.show(values);
    message.facts = { kind: 'hello', session: narrowInteger(values.session_id), isInSpecLayout };
  },
};
