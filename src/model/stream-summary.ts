import type { Endpoint, Side } from './endpoint.js';

export type DetectedBy = 'forced' | 'port' | 'content';

/** A stream at its end. A number comes again if its ports were reused with no new SYN, or it was evicted and went on. */
export interface StreamSummary {
  readonly stream: number;
  readonly clientSide: Side;
  readonly client: Endpoint | null;
  readonly server: Endpoint | null;
  /** What a dump calls it, such as `fd 3`. */
  readonly label: string | null;
  /** Null when no dissector took it. */
  readonly protocol: string | null;
  readonly detectedBy: DetectedBy | null;
  readonly tls: 'decrypted' | 'encrypted' | null;
  readonly messages: number;
  /** Captured payload bytes, after any decryption. */
  readonly clientBytes: number;
  readonly serverBytes: number;
}
