import type { StreamSink } from '../../../model/stream.js';
import type { Link } from '../carrier.js';
import { InnerStream } from '../inner-stream.js';
import type { Problem } from './findings.js';

/** Opens the next stage for a stream that stays encrypted, and says why it does. */
export function leaveEncrypted(link: Link, why?: Problem): StreamSink {
  if (why) link.reportIfWanted(why.kind, why.text);
  return link.next(new InnerStream(link.stream, 'tls', { encrypted: true }));
}
