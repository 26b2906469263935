import type { Diagnosis, Tracker } from '../../src/kit/index.js';
import type { Connection } from './protocol.js';

const MSGPACK_REFUSED: Diagnosis = {
  cause: 'other_encoding',
  advice: "Send the hello and params as JSON; goshire's server closes the connection on msgpack.",
};

/** The specification allows msgpack params, so they are no finding. They only explain a close by the server. */
export function createTracker(): Tracker<Connection> {
  return {
    message(): void {},
    explainDrop: (_, { state }) => (state.clientSentMsgpack && !state.serverTakesMsgpack ? MSGPACK_REFUSED : undefined),
  };
}
