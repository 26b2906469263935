import type { Side } from './endpoint.js';
import type { CaptureFinding, Finding } from './finding.js';
import type { Message } from './message.js';
import type { MessageHead } from './message-head.js';
import type { StreamSummary } from './stream-summary.js';

/** Takes the results, in order. */
export interface Listener {
  message(message: Message): void;
  /** A message that the display filter hides. */
  filteredOut?(message: Message): void;
  finding(finding: CaptureFinding): void;
  /**
   * Each request that is known never to have been answered, after its stream's findings and before `streamEnded`.
   * It waited until the stream ended. `findings` are those of the late findings that apply to it.
   */
  unanswered?(request: MessageHead, waitedMs: number | null, findings: readonly Finding[]): void;
  streamEnded(stream: StreamSummary): void;
  /** Every stream's bytes, reassembled and decrypted. They are valid only during the call. */
  streamBytes?(stream: number, side: Side, bytes: Uint8Array): void;
  /** So many of those bytes are missing here. */
  streamGap?(stream: number, side: Side, length: number): void;
}
