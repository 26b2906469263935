import { type Cursor, LIMITS, type Peer, type Plausibility } from '../../src/kit/index.js';
import { GET, MESSAGE_TYPES, VERSION } from './header.js';

const HEADER_BYTES = 5;
/** A response's version, error code, the tag of its type, and payload length. */
const TRAILER_BYTES = 9;
const PRERELEASE_HEADER_BYTES = 17;
const PRERELEASE_MAJOR = 2;

/** These leave room for later versions of the node. */
const MOST_VERSIONS = 8;
const MOST_KEYED_TAGS = 64;
/** No Get is longer in practice, nor is a broken request worth waiting for. */
const LONGEST_SMALL_REQUEST = 65_536;
const SHORTEST_TRANSACTION = 100;

function startsPrereleaseHeader(head: Cursor): boolean {
  return head.u16() === 0 && head.u32() === PRERELEASE_MAJOR;
}

/** Leaves the cursor at the start of the message. */
export function isPrerelease(head: Cursor, from: Peer): boolean {
  const start = head.position;
  let found = false;
  if (head.u32() >= PRERELEASE_HEADER_BYTES) {
    const first = head.u32();
    const second = head.u32();
    head.position = start + (from === 'client' ? 4 : 10);
    // A released response to a request of version 2 has the same bytes there, after two lengths that agree.
    found = (from === 'client' || first !== second + 4) && startsPrereleaseHeader(head);
  }
  head.position = start;
  return found;
}

function probePrereleaseCommand(head: Cursor, length: number): Plausibility {
  if (!startsPrereleaseHeader(head) || head.u32() > 0xff || head.u32() > 0xff) return 'no';
  const tag = head.u8();
  head.skip(2);
  if (tag === GET && probeGet(head, length - PRERELEASE_HEADER_BYTES) === 'yes') return 'yes';
  return tag <= MESSAGE_TYPES.length ? 'maybe' : 'no';
}

function probeGet(head: Cursor, size: number): Plausibility {
  if (size < 3 || size > LONGEST_SMALL_REQUEST) return 'no';
  const tag = head.u8();
  if (tag <= 1) return size >= 7 && head.u16() < MOST_KEYED_TAGS && head.u32() === size - 7 ? 'yes' : 'no';
  if (tag !== 2) return tag === 3 && size === 33 ? 'yes' : 'no';
  const hasState = head.u8();
  if (hasState === 1) {
    const identifier = head.u8();
    const identifierBytes = identifier === 1 ? 8 : 32;
    if (identifier > 2 || size < 5 + identifierBytes) return 'no';
    head.skip(identifierBytes);
  }
  return hasState <= 1 && head.u8() <= 4 ? 'yes' : 'no';
}

function probeTransaction(head: Cursor, size: number): Plausibility {
  if (size < SHORTEST_TRANSACTION) return 'no';
  const tag = head.u8();
  // The calltable of a TransactionV1 has three fields, of which the first is its hash.
  if (tag === 1) return head.u32() === 3 && head.u16() === 0 && head.u32() === 0 && head.u16() === 1 ? 'yes' : 'no';
  const algorithm = head.u8();
  if (tag !== 0 || algorithm > 2) return 'no';
  head.skip(algorithm === 0 ? 0 : 31 + algorithm);
  // The high bytes of a deploy's timestamp and of its time to live.
  head.skip(6);
  if (head.u16() !== 0) return 'no';
  head.skip(5);
  return head.u8() === 0 && head.u16() === 0 ? 'yes' : 'no';
}

/** A request of this length, from its version on. */
function probeCommand(head: Cursor, length: number, atStart: boolean): Plausibility {
  const version = head.u16();
  // Rows of small integers read as requests of version 0.
  if (version > MOST_VERSIONS || (version === 0 && !atStart)) return 'no';
  const tag = head.u8();
  if (tag >= MESSAGE_TYPES.length) return 'no';
  head.skip(2);
  const size = length - HEADER_BYTES;
  const body = tag === GET ? probeGet(head, size) : probeTransaction(head, size);
  if (body === 'yes') return version === VERSION ? 'yes' : 'maybe';
  // Someone who is writing a client may well open a connection with a broken request.
  return atStart && version === VERSION && length <= LONGEST_SMALL_REQUEST ? 'maybe' : 'no';
}

function probeRequest(head: Cursor, atStart: boolean): Plausibility {
  const length = head.u32();
  if (length < HEADER_BYTES || length > LIMITS.messageBytes || head.peek(1) !== 0) return 'no';
  if (head.peek() === 0 && head.peek(2) === PRERELEASE_MAJOR && length >= PRERELEASE_HEADER_BYTES) {
    const verdict = probePrereleaseCommand(head, length);
    if (verdict !== 'no') return length <= LONGEST_SMALL_REQUEST ? verdict : 'no';
    head.position = 4;
  }
  return probeCommand(head, length, atStart);
}

/** Whether the fields after the echo fill exactly the rest of the response. */
function trailerFits(head: Cursor, size: number): boolean {
  if (head.u16() !== VERSION) return false;
  head.skip(2);
  const hasType = head.u8();
  if (hasType > 1 || size < TRAILER_BYTES + hasType) return false;
  head.skip(hasType);
  return head.u32() === size - TRAILER_BYTES - hasType;
}

function probeResponse(head: Cursor): Plausibility {
  const length = head.u32();
  if (length < 4 + TRAILER_BYTES || length > LIMITS.messageBytes) return 'no';
  const echoLength = head.u32();
  const afterEcho = length - 4 - echoLength;
  if (afterEcho >= TRAILER_BYTES && echoLength >= 4) {
    const stated = head.u32();
    const agrees = stated === echoLength - 4;
    if (agrees && stated >= HEADER_BYTES && probeCommand(head, stated, false) !== 'no') return 'yes';
    // The echo of a broken request, or one without its length.
    if ((agrees || (stated & 0xffff) === VERSION) && echoLength <= LONGEST_SMALL_REQUEST) {
      head.position = 8 + echoLength;
      if (trailerFits(head, afterEcho)) return agrees ? 'yes' : 'maybe';
    }
  }
  head.position = 6;
  const prereleaseEcho = head.u32();
  return prereleaseEcho >= PRERELEASE_HEADER_BYTES && prereleaseEcho < length
    ? probePrereleaseCommand(head, prereleaseEcho)
    : 'no';
}

export function probe(head: Cursor, { from, atStart }: { from: Peer; atStart: boolean }): Plausibility {
  return from === 'client' ? probeRequest(head, atStart) : probeResponse(head);
}
