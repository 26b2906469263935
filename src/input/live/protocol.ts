// What passes between the analysis and the recorder process. The plan goes one way as a line of JSON, and records
// come back: each is a header, then stream bytes, a piece of a capture file, or an event in JSON.
import type { Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { Close } from '../../model/stream.js';
import type { ConnectionInfo } from '../relay/log.js';
import type { Route } from '../relay/routes.js';
import type { TlsFiles } from '../relay/tls.js';

/** The recorder's descriptors: the socket to the analysis, and the analysis's own standard input and output. */
export const FD = { analysis: 3, input: 4, output: 5, error: 2 } as const;

export interface CapturePlan {
  readonly interface: string;
  readonly filter?: string;
}

export type Recording =
  | { readonly kind: 'sockets'; readonly routes: readonly Route[]; readonly tls: TlsFiles }
  | { readonly kind: 'stdio' }
  | ({ readonly kind: 'capture' } & CapturePlan);

export interface Plan {
  readonly recording: Recording;
  /** It is empty if there is none. */
  readonly command: readonly string[];
  readonly commandOutput: 'stdout' | 'stderr';
  /** The recorder and the command stay in the process group of the user's terminal. */
  readonly sharesTerminal: boolean;
  readonly spoolBytes: number;
}

export const RECORD = { data: 0, capture: 1, event: 2 } as const;

/** The offsets in a record's header. The time is a double of microseconds since 1970. */
export const AT = { length: 0, connection: 4, time: 8, kind: 16, side: 17 } as const;
export const HEADER_BYTES = 18;

export type RecorderEvent =
  | ({ readonly type: 'open' } & ConnectionInfo)
  | { readonly type: 'gap'; readonly side: Side; readonly length: number }
  | { readonly type: 'end'; readonly side: Side; readonly how: Close['how'] }
  | { readonly type: 'close' }
  /** On the capture, or on the record's connection. */
  | { readonly type: 'finding' | 'connection-finding'; readonly kind: FindingKind; readonly text: string }
  | { readonly type: 'remark'; readonly text: string }
  | { readonly type: 'drops'; readonly count: number }
  /** The command's id, or that of its group as a negative number. */
  | { readonly type: 'started'; readonly pid: number }
  /** The last record. */
  | { readonly type: 'done'; readonly commandStatus: number | null; readonly error: string | null };
