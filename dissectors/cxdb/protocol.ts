import type { Draft, EnumTable } from '../../src/kit/index.js';
import type { Facts, Request } from './facts.js';
import type { TypeRegistry } from './payload/registry.js';

export const HEADER_BYTES = 16;
export const HASH_BYTES = 32;
/** The server and the Rust client drop the connection above this. */
export const LARGEST_PAYLOAD = 64 * 1024 * 1024;
export const HAS_FS_ROOT = 1;
export const MSGPACK = 1;
export const UNCOMPRESSED = 0;
export const ZSTD = 1;

export const MESSAGE_TYPES: EnumTable = {
  1: 'HELLO',
  2: 'CTX_CREATE',
  3: 'CTX_FORK',
  4: 'GET_HEAD',
  5: 'APPEND_TURN',
  6: 'GET_LAST',
  7: 'GET_BEFORE',
  8: 'GET_RANGE_BY_DEPTH',
  9: 'GET_BLOB',
  10: 'ATTACH_FS',
  11: 'PUT_BLOB',
  255: 'ERROR',
};
export const ENCODINGS: EnumTable = { 1: 'msgpack' };
export const COMPRESSIONS: EnumTable = { 0: 'none', 1: 'zstd' };

export interface Options {
  readonly registry: TypeRegistry | null;
  readonly tags: string;
}

export type Message = Draft<unknown, Request, Options, Facts>;
