import { LIMITS } from '../../base/limits.js';
import type { MemoryBudget } from '../../base/memory-budget.js';
import { type FindingKind, LIMIT_EXCEEDED } from '../../model/finding.js';
import type { OpenStream, Stream, StreamSink } from '../../model/stream.js';
import { asNote, type Carrier, type Unwrap } from './carrier.js';
import { CarrierDetector, type Chain } from './detector.js';
import { COMMON_FINDINGS } from './findings.js';
import { httpConnect } from './http-connect.js';
import { proxy } from './proxy.js';
import { socks5 } from './socks5.js';
import { openTls } from './tls/connection.lazy.js';
import { TLS_FINDINGS } from './tls/findings.js';
import { tls } from './tls/index.js';
import type { KeyLog } from './tls/key-log.js';
import { websocket } from './websocket/index.js';

export { KeyLog } from './tls/key-log.js';
export { startsWithTlsHello } from './tls/sniffer.js';

export const CARRIER_FINDINGS: readonly FindingKind[] = [...COMMON_FINDINGS, ...TLS_FINDINGS];

/** Takes the carriers off a stream, one after the other and in any order, for all the streams of a run. */
export class Carriers implements Chain {
  readonly carriers: readonly Carrier[];
  readonly memory: MemoryBudget;
  private readonly keys: KeyLog;
  private readonly isWanted: (stream: Stream) => boolean;

  /** `isWanted` tells whether the user has reason to expect a stream to be decoded. */
  constructor(keys: KeyLog, isWanted: (stream: Stream) => boolean, memory: MemoryBudget) {
    this.carriers = [proxy, socks5, httpConnect, websocket, tls(keys)];
    this.keys = keys;
    this.memory = memory;
    this.isWanted = isWanted;
  }

  /**
   * `last` is opened once with the innermost stream, when the first bytes have shown what that is and at the latest on
   * `close`. A stream with no carrier reaches it unchanged.
   */
  open(stream: Stream, last: OpenStream): StreamSink {
    return stream.encrypted ? last(stream) : new CarrierDetector(stream, this, last);
  }

  /** As `open`, for the rest of a stream that changes to TLS after some messages in the clear. */
  startTls(stream: Stream, last: OpenStream): StreamSink {
    return this.unwrap((link) => openTls(link, this.keys), stream, last);
  }

  unwrap(unwrap: Unwrap, stream: Stream, last: OpenStream): StreamSink {
    if (stream.layers.length >= LIMITS.tunnelDepth) {
      stream.report(LIMIT_EXCEEDED, `more than ${LIMITS.tunnelDepth} carriers are stacked; the rest is not read`);
      return withoutContent(last(stream));
    }
    return unwrap({
      stream,
      memory: this.memory,
      next: (inner) => this.open(inner, last),
      reportIfWanted: (kind, text) => stream.report(this.isWanted(stream) ? kind : asNote(kind), text),
    });
  }
}

/** The bytes of a carrier that is not read must not reach an output, because they may hold credentials. */
function withoutContent(sink: StreamSink): StreamSink {
  return { data: () => {}, gap: () => {}, end: (side) => sink.end(side), close: () => sink.close() };
}
