import type { Side } from '../../model/endpoint.js';
import type { Protocol } from '../protocol.js';

/** One way to read a stream: as this protocol, with this side as the client. */
export interface Candidate {
  readonly protocol: Protocol;
  readonly client: Side;
  /** The server's port is one of the protocol's, or the user named the protocol. */
  readonly hinted: boolean;
}
