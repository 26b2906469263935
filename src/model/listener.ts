import type { Side } from './endpoint.js';
import type { CaptureFinding } from './finding.js';
import type { Message } from './message.js';
import type { StreamSummary } from './stream-summary.js';

/** Takes the results, in order. */
export interface Listener {
  message(message: Message): void;
  finding(finding: CaptureFinding): void;
  streamEnded(stream: StreamSummary): void;
  /** Every stream's bytes, reassembled and decrypted. They are valid only during the call. */
  streamBytes?(stream: number, side: Side, bytes: Uint8Array): void;
}
