import { clip, quote, type Reader } from '../../src/kit/index.js';
import { map } from './content.js';
import { INCOMPLETE_HELLO, LATE_HELLO } from './findings.js';
import type { InfoLine } from './info.js';
import type { Layout } from './layouts.js';
import { choice, lengthOf } from './primitives.js';
import { JSON_PARAMS, type Message, PARAM_ENCODINGS } from './protocol.js';

const REQUIRED_KEYS = ['v', 'useragent'];

export function hello(r: Reader, message: Message, layout: Layout, info: InfoLine): void {
  message.oneway();
  if (message.state.clientHasSent) r.report(LATE_HELLO, 'a hello may only be the first message of a connection');
  else message.opensConnection();
  const encoding = layout.hasHelloEncoding ? choice(r, 'hello_encoding', PARAM_ENCODINGS) : JSON_PARAMS;
  const data = map(r, 'hello', encoding, lengthOf(r, 'hello_length', 2));
  if (data?.format === 'msgpack') message.state.clientSentMsgpack = true;
  if (data?.format !== 'json') {
    info.params = data;
    return;
  }
  const keys = parse(data.bytes);
  const absent = REQUIRED_KEYS.filter((key) => keys[key] === undefined);
  if (absent.length > 0) r.report(INCOMPLETE_HELLO, `the hello has no ${absent.join(' and no ')}`, 'hello');
  const { v, useragent, service } = keys;
  info.subject = [
    typeof v === 'number' || typeof v === 'string' ? `v${clip(String(v), 12)}` : '',
    typeof useragent === 'string' ? quote(useragent) : '',
    typeof service === 'string' ? `for service ${quote(service)}` : '',
  ]
    .filter(Boolean)
    .join(' ');
}

/** The bytes are known to be JSON. */
function parse(bytes: Uint8Array): Record<string, unknown> {
  return Object(JSON.parse(new TextDecoder().decode(bytes)));
}
