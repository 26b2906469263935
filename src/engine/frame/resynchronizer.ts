import type { Place } from '../../kit/dissector.js';
import { BoundaryScorer } from '../detect/boundary-scorer.js';
import { CONFIRMED, scoreResumption } from '../detect/scoring.js';
import type { Protocol } from '../protocol.js';
import type { ReceiveBuffer } from '../receive-buffer.js';

/** Looks for the next message boundary in a stream whose protocol is known. */
export class Resynchronizer {
  /** How many of the first received bytes are known to start no message. */
  passed: number;
  /** The number of received bytes below which there is nothing new to learn. */
  private wait = 0;
  private credited = 0;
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
  search(received: ReceiveBuffer, final: boolean): boolean {
    const { protocol, place } = this;
    if (received.length < this.wait && !final) return false;
    this.scorer.credit(Math.max(0, received.length - this.credited));
    this.credited = received.length;
    this.wait = 0;
    const hypothesis = { protocol, place, from: place.from, anchored: false, atStart: false, enough: CONFIRMED };
    for (; this.passed < received.length; this.passed++) {
      if (!protocol.hasProbe && !received.isDeliveryEdge(this.passed)) continue;
      const plausibility = protocol.probe(received.buffer, received.start + this.passed, received.end, place);
      if (protocol.needed > 0 ? final : plausibility === 'no') continue;
      const evidence = this.scorer.evaluate(received, this.passed, hypothesis, final);
      const where = this.scorer.circumstancesOf(received, this.passed, evidence, true, final);
      if (scoreResumption(evidence, where) >= CONFIRMED) return true;
      this.wait = evidence.wait;
      if (this.wait > 0) break;
    }
    return false;
  }

  /** Consumes the bytes that were passed, and returns their count. */
  discard(received: ReceiveBuffer): number {
    const { passed } = this;
    received.consume(passed);
    this.wait -= passed;
    this.credited -= passed;
    this.passed = 0;
    return passed;
  }
}
