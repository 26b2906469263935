import type { Place } from '../../kit/dissector.js';
import { BoundaryScorer, CONFIRMED, type Evidence } from '../detect/boundary-scorer.js';
import type { Protocol } from '../protocol.js';
import type { ReceiveBuffer } from '../receive-buffer.js';

/** Looks for the next message boundary in a stream whose protocol is known. */
export class Resynchronizer {
  /** How many bytes at the front of the inbox are known to start no message. */
  passed: number;
  /** The inbox length below which there is nothing new to learn. */
  private wait = 0;
  private seen = 0;
  private readonly protocol: Protocol;
  private readonly place: Place<unknown, unknown>;
  private readonly scorer: BoundaryScorer;

  constructor(protocol: Protocol, place: Place<unknown, unknown>, messageLimit: number, passed: number) {
    this.protocol = protocol;
    this.place = place;
    this.scorer = new BoundaryScorer(messageLimit);
    this.passed = passed;
  }

  /** Returns whether a message is confirmed to start at `passed`. `final`: no more bytes will follow these. */
  search(inbox: ReceiveBuffer, final: boolean): boolean {
    const { protocol, place } = this;
    if (inbox.length < this.wait && !final) return false;
    this.scorer.credit(Math.max(0, inbox.length - this.seen));
    this.seen = inbox.length;
    this.wait = 0;
    const claim = { protocol, known: place, from: place.from, anchored: false, atStart: false, enough: CONFIRMED };
    for (; this.passed < inbox.length; this.passed++) {
      const plausibility = protocol.probe(inbox.buffer, inbox.start + this.passed, inbox.end, place);
      if (protocol.needed > 0 ? final : plausibility === 'no') continue;
      const evidence = this.scorer.weigh(inbox, this.passed, claim, final);
      if (this.confirms(evidence, inbox, final)) return true;
      this.wait = evidence.wait;
      if (this.wait > 0) break;
    }
    return false;
  }

  /** Takes the bytes that were passed out of the inbox, and returns their count. */
  discard(inbox: ReceiveBuffer): number {
    const { passed } = this;
    inbox.consume(passed);
    this.wait -= passed;
    this.seen -= passed;
    this.passed = 0;
    return passed;
  }

  /** Senders mostly write whole messages, so the edges of segments add to the evidence. */
  private confirms({ points, messages, end, contradicted }: Evidence, inbox: ReceiveBuffer, final: boolean): boolean {
    if (contradicted && messages < 2) return false;
    const startsDelivery = inbox.isDeliveryEdge(this.passed);
    const endsDelivery = messages > 0 && inbox.isDeliveryEdge(end);
    const forStart = startsDelivery && (endsDelivery || final) ? 2 : 0;
    return points + forStart + (endsDelivery ? 2 : 0) >= CONFIRMED;
  }
}
