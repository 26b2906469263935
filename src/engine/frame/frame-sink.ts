import type { Place } from '../../kit/dissector.js';
import type { FindingKind } from '../../model/finding.js';
import type { ReceiveBuffer } from '../receive-buffer.js';

/** How a message's bytes end: where they should, at a gap, with the stream, at the size limit, or at the next message. */
export type Ending = 'whole' | 'gap' | 'end' | 'limit' | 'broken';

/** Takes the messages that a framer cuts from one side's bytes. */
export interface FrameSink {
  /** Whether the capture has the side's first byte. */
  readonly sawStart: boolean;
  /** The place of a message that is not the side's first. It may be kept. */
  laterPlace(): Place<unknown, unknown>;
  /** The place of the message at the front of `received`. It is valid until the next call. */
  begin(received: ReceiveBuffer): Place<unknown, unknown>;
  /** Takes the whole message at the front. With `mayPostpone` it may return false, to be offered the message again. */
  emitWhole(received: ReceiveBuffer, length: number, mayPostpone: boolean): boolean;
  /** Takes the first `present` bytes of a message. Returns false if a gap left too little to tell what it is. */
  emitPart(received: ReceiveBuffer, present: number, declared: number, ending: Exclude<Ending, 'whole'>): boolean;
  /** The capture lacks some bytes of this side. */
  noteGap(): void;
  /** Whole messages of this side may be missing, of either role. */
  noteLostMessages(): void;
  /** Raises a finding on the stream. */
  report(kind: FindingKind, text: string): void;
}
