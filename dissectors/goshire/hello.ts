import { clip, quote, type Reader } from '../../src/kit/index.js';
import { map } from './content.js';
import type { Layout } from './layouts.js';
import { choice, lengthOf } from './parts.js';
import { INCOMPLETE_HELLO, JSON_PARAMS, LATE_HELLO, type Message, PARAM_ENCODINGS } from './protocol.js';
import type { Summary } from './summary.js';

const REQUIRED_KEYS = ['v', 'useragent'];

export function hello(r: Reader, message: Message, layout: Layout, summary: Summary): void {
  message.oneway();
  if (message.state.clientHasSpoken) r.report(LATE_HELLO, 'a hello may only be the first message of a connection');
  else message.opensConnection();
  const encoding = layout.hasHelloEncoding ? choice(r, 'hello_encoding', PARAM_ENCODINGS) : JSON_PARAMS;
  const data = map(r, 'hello', encoding, lengthOf(r, 'hello_length', 2));
  if (data?.format !== 'json') {
    summary.params = data;
    return;
  }
  const keys = parse(data.bytes);
  const absent = REQUIRED_KEYS.filter((key) => keys[key] === undefined);
  if (absent.length > 0) r.report(INCOMPLETE_HELLO, `the hello has no ${absent.join(' and no ')}`, 'hello');
  const { v, useragent, service } = keys;
  summary.subject = [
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
