import type { OpenStream, Stream, StreamSink } from '../../../model/stream.js';
import { Carriers } from '../index.js';
import type { KeyLog } from './key-log.js';

export { TLS_FINDINGS } from './findings.js';
export { KeyLog } from './key-log.js';

/** @deprecated Use Carriers. */
export function withTls(
  stream: Stream,
  next: OpenStream,
  settings: { keys: KeyLog; expected: boolean; onTls(state: 'decrypted' | 'encrypted'): void },
): StreamSink {
  return new Carriers(settings.keys, () => settings.expected).open(stream, (inner) => {
    if (inner.layers.includes('tls')) settings.onTls(inner.encrypted ? 'encrypted' : 'decrypted');
    return next(inner);
  });
}
