import type { Reader } from '../../reader.js';
import { MessageDecoder } from './decoder.js';
import type { MessageType } from './schema.js';

/** Reads all that remains as a protobuf message with no schema, and returns its Info: `r.unpack(bytes, protobuf)`. */
export function protobuf(r: Reader): () => string {
  return new MessageDecoder(r).decode(null);
}

/** @internal */
export function readMessage(r: Reader, type: MessageType): () => string {
  return new MessageDecoder(r).decode(type);
}
