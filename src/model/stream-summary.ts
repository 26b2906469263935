import type { Endpoint, Peer, Side } from './endpoint.js';
import type { Close, Layer, TcpFigures } from './stream.js';

export type DetectedBy = 'forced' | 'port' | 'content';

/** A field at a fixed offset whose value, plus `adjustment`, is the length of the whole message. */
export interface LengthField {
  readonly offset: number;
  readonly width: number;
  readonly byteOrder: 'little' | 'big';
  readonly adjustment: number;
  /** How many messages it cuts the stream into. */
  readonly messages: number;
}

/** What can be said of a stream with data that no dissector took. */
export interface UndecodedHints {
  /** The name of the common protocol that it is, such as `HTTP`. */
  readonly knownAs: string | null;
  /** Why each of the user's own dissectors turned it down, unless a finding says so. */
  readonly rejections: readonly string[];
  /** One that frames both directions from end to end. Only a few streams of each port are searched. */
  readonly lengthField: LengthField | null;
}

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
  /** The carriers around its bytes, outermost first. */
  readonly layers: readonly Layer[];
  /** The client that a PROXY header names, and the server that the client asked a proxy for. */
  readonly originalClient: Endpoint | null;
  readonly target: Endpoint | null;
  /** Who closed first, and how. Both are null if nobody did. */
  readonly closedBy: Peer | null;
  readonly close: Close['how'] | null;
  /** Null unless the input is a packet capture. */
  readonly tcp: TcpFigures | null;
  readonly undecoded?: UndecodedHints | null;
  readonly messages: number;
  /** Captured payload bytes, after any decryption. */
  readonly clientBytes: number;
  readonly serverBytes: number;
}
