import type { PairKey } from '../../kit/dissector.js';
import type { FindingDetails, TrackedRequest } from '../../kit/tracker.js';
import type { Peer, Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { MessageHead } from '../../model/message-head.js';
import type { Stamp, Time } from '../../model/time.js';

/** What a dissector said of a request. */
export interface RequestDetails {
  readonly key: PairKey | undefined;
  readonly memo: unknown;
  readonly facts: unknown;
  readonly optional: boolean;
}

type Stamps = Pick<OpenRequest, 'firstStamp' | 'stamp'>;

/** What the requests of one stream have in common. */
export interface RequestOrigin {
  headOf(request: OpenRequest): MessageHead;
  reportOnRequest(request: OpenRequest, kind: FindingKind, text: string, details?: FindingDetails): void;
}

/** A request that awaits its last response. A run may hold very many, so it keeps only what its stream does not. */
export class OpenRequest implements TrackedRequest<unknown> {
  readonly number: number;
  readonly type: string;
  readonly subtype: string | null;
  readonly side: Side;
  readonly from: Peer;
  readonly offset: number;
  readonly length: number;
  /** Empty unless an output shows Info. */
  readonly info: string;
  /** Of its first byte and its last. */
  readonly firstStamp: Stamp;
  readonly stamp: Stamp;
  readonly key: PairKey | undefined;
  readonly memo: unknown;
  readonly facts: unknown;
  readonly optional: boolean;
  /** The code of the first error that was found in it. */
  errorCode: string | null = null;
  /** It has had a response that promised more. */
  partlyAnswered = false;
  /** Requests may have been lost between the previous one and this. */
  afterLoss = false;
  older: OpenRequest | null = null;
  newer: OpenRequest | null = null;
  /** In an indexed queue, requests with one key form a ring. The index holds the newest, so this leads to the oldest. */
  nextWithKey: OpenRequest = this;
  private readonly origin: RequestOrigin;

  constructor(
    head: MessageHead,
    info: string,
    stamps: Stamps,
    details: RequestDetails,
    origin: RequestOrigin,
    side: Side,
  ) {
    this.side = side;
    this.number = head.number;
    this.type = head.type;
    this.subtype = head.subtype;
    this.from = head.from;
    this.offset = head.offset;
    this.length = head.length;
    this.info = info;
    this.firstStamp = stamps.firstStamp;
    this.stamp = stamps.stamp;
    this.key = details.key;
    this.memo = details.memo;
    this.facts = details.facts;
    this.optional = details.optional;
    this.origin = origin;
  }

  get head(): MessageHead {
    return this.origin.headOf(this);
  }

  get packet(): number | null {
    return this.stamp.packet;
  }

  get time(): Time | null {
    return this.stamp.time;
  }

  report(kind: FindingKind, text: string, details?: FindingDetails): void {
    this.origin.reportOnRequest(this, kind, text, details);
  }
}
