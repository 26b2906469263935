import type { Place } from '../../kit/dissector.js';
import type { FindingKind } from '../../model/finding.js';
import type { ReceiveBuffer } from '../receive-buffer.js';

/** How a message's bytes end: where they should, at a gap, with the stream, at a limit, or at the next message. */
export type Ending = 'whole' | 'gap' | 'end' | 'limit' | 'memory' | 'broken';

/** Takes the messages that a framer cuts from one side's bytes. */
export interface FrameSink {
  /** Whether the capture has the side's first byte. */
  readonly sawStart: boolean;
  /** The bytes that follow are no messages as they stand, and must stay where they are. */
  readonly isSuspended: boolean;
  /** The place of a message that is not the side's first. It may be kept. */
  laterPlace(): Place<unknown, unknown>;
  /** The place of the message at the front of `received`. It is valid until the next call. */
  begin(received: ReceiveBuffer): Place<unknown, unknown>;
  /** Returns how many bytes the message took: 0 if it is postponed, and not `length` if that proved to be a mistake. */
  emitWhole(received: ReceiveBuffer, length: number, mayPostpone: boolean): number;
  /**
   * Hands the message at the front over if a usual mistake explains it, and returns its true length, or else 0.
   * `decodedLength` is the length at which it has just been decoded, if it has.
   */
  emitDiagnosed(received: ReceiveBuffer, decodedLength: number | null): number;
  /** Takes the first `present` bytes of a message. Returns false if a gap left too little to tell what it is. */
  emitPart(received: ReceiveBuffer, present: number, declared: number, ending: Exclude<Ending, 'whole'>): boolean;
  /** The capture lacks some bytes of this side. */
  noteGap(): void;
  /** Whole messages of this side may be missing, of either role. */
  noteLostMessages(): void;
  /** The search for a boundary has passed bytes, which may have answered requests that came after the loss. */
  noteSkippedBytes(): void;
  /** Raises a finding on the stream. */
  report(kind: FindingKind, text: string): void;
}
