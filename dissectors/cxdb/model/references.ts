/** The server's way to say "not found" is to close the connection. This finds what it may have missed. */
import { type Diagnosis, shortHex } from '../../../src/kit/index.js';
import type { Id, PackedHash, Request } from '../facts.js';
import { isHexDigit, packed, unpacked } from '../hashes.js';
import type { Store } from './store.js';

/** The small id whose bytes, reversed, give this huge one. */
export function swappedId(id: Id): number | null {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(id));
  return id !== 0 && bytes.readUInt32LE(4) === 0 ? bytes.readUInt32LE(0) : null;
}

/** A confirmed mistake comes before a probable one. Otherwise the order is that of the server's own checks. */
export function explainDrop(store: Store, request: Request): Diagnosis | undefined {
  const suspects = suspectsIn(store, request).filter((each) => each !== undefined);
  return suspects.find(({ cause }) => cause !== 'unknown_reference') ?? suspects[0];
}

function suspectsIn(store: Store, { type, context, turn, hash, append }: Request): (Diagnosis | undefined)[] {
  switch (type) {
    case 'CTX_CREATE':
    case 'CTX_FORK':
      return [turn ? turnSuspect(store, turn, 'base_turn_id') : undefined];
    case 'GET_HEAD':
    case 'GET_LAST':
      return [contextSuspect(store, context)];
    case 'APPEND_TURN':
      return [
        turn ? turnSuspect(store, turn, 'parent_turn_id') : contextSuspect(store, context),
        blobSuspect(
          store,
          append?.root ?? null,
          'root',
          'send PUT_BLOB for it first, and mind that the turn is stored all the same',
        ),
      ];
    case 'ATTACH_FS':
      return [turnSuspect(store, turn, 'turn_id'), blobSuspect(store, hash, 'root', 'send PUT_BLOB for it first')];
    case 'GET_BLOB':
      return [blobSuspect(store, hash, 'blob', 'ask only for a hash that was stored')];
    default:
      return [];
  }
}

/** Ids rise by one from 1, so each up to the highest that was seen exists. */
function turnSuspect({ lastTurn }: Store, id: Id | null, field: string): Diagnosis | undefined {
  if (id === null || (id !== 0 && lastTurn && id <= lastTurn.id)) return undefined;
  const known = lastTurn ? `the newest seen is turn ${lastTurn.id}` : 'the capture shows no such turn';
  return swapped(id, field) ?? unknown(`turn ${id}`, `${known}; send an id from one of this server's replies`);
}

function contextSuspect({ contexts, lastContext }: Store, id: Id | null): Diagnosis | undefined {
  if (id === null || contexts.has(id) || (id !== 0 && lastContext && id <= lastContext.id)) return undefined;
  const known = lastContext ? `the newest seen is ctx ${lastContext.id}` : 'the capture shows no such context';
  return swapped(id, 'context_id') ?? unknown(`ctx ${id}`, `${known}; send an id from a CTX_CREATE or CTX_FORK reply`);
}

function blobSuspect(store: Store, hash: PackedHash | null, what: string, remedy: string): Diagnosis | undefined {
  if (hash === null || store.blob(hash)) return undefined;
  const bytes = unpacked(hash);
  if (bytes.every(isHexDigit))
    return { cause: 'hex_for_bytes', advice: `the hash is hex text, cut short; send the 32 raw bytes of the digest` };
  if (store.blob(packed(bytes.toReversed())))
    return {
      cause: 'byte_order',
      advice: "this is a known blob's hash with its bytes reversed; send them in the order of the digest",
    };
  return unknown(`${what} ${shortHex(bytes)}`, `the capture never shows it stored; ${remedy}`);
}

function swapped(id: Id, field: string): Diagnosis | undefined {
  const meant = swappedId(id);
  if (meant === null) return undefined;
  return { cause: 'byte_order', advice: `${field} is ${meant} in big-endian; CXDB wants little-endian` };
}

function unknown(thing: string, more: string): Diagnosis {
  return { cause: 'unknown_reference', advice: `the server probably has no ${thing}: ${more}` };
}
