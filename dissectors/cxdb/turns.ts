import { type Cursor, hex, MALFORMED, plural, type Reader } from '../../src/kit/index.js';
import { type Declaration, describeTurn, turnPayload } from './content.js';
import { type Asked, COMPRESSIONS, ENCODINGS, type Frame, HAS_FS_ROOT, HASH_BYTES } from './protocol.js';

export function appendTurnRequest(r: Reader, frame: Frame, asked: Asked, flags: number): void {
  const context = r.u64('context_id');
  const parent = r.u64('parent_turn_id', (id) => (id === 0n ? 'the current head' : ''));
  const where = (): string => (parent === 0n ? `ctx ${context}` : `ctx ${context} after turn ${parent}`);
  frame.info = where;
  const declared = declaration(r);
  asked.hash = hex(declared.hash);
  const content = turnPayload(r, declared, frame.options);
  frame.info = () => `${where()}  ${describeTurn(declared, content)}`;
  r.textBytes('idempotency_key', r.u32('idempotency_key_len'));
  if (flags & HAS_FS_ROOT) r.bytes('fs_root_hash', HASH_BYTES);
}

export function getLastRequest(r: Reader, frame: Frame, asked: Asked): void {
  const context = r.u64('context_id');
  const limit = r.u32('limit');
  const withPayloads = r.u32('include_payload') !== 0;
  asked.withPayloads = withPayloads;
  frame.info = () => `ctx ${context}, last ${limit}${withPayloads ? ' with payloads' : ''}`;
}

export function getLastReply(r: Reader, frame: Frame, asked: Asked | undefined): void {
  const count = r.u32('count');
  const withPayloads = asked?.withPayloads ?? !endsWithoutPayloads(r.raw, count);
  let verified = 0;
  const check = (): string => (verified === count && count > 0 ? `  ${count === 1 ? 'hash' : 'hashes'} ok` : '');
  frame.info = () => `${plural(count, 'turn')}${withPayloads || count === 0 ? '' : ' without payloads'}${check()}`;
  r.list('items', count, () => {
    r.open('item', 'object');
    const turn = r.u64('turn_id');
    r.u64('parent_turn_id');
    r.u32('depth');
    const declared = declaration(r);
    r.describe(() => `turn ${turn}`);
    if (withPayloads && turnPayload(r, declared, frame.options).verified) verified++;
    r.close();
  });
}

function declaration(r: Reader): Declaration {
  const typeId = r.text('declared_type_id', r.u32('declared_type_id_len'));
  const version = r.u32('declared_type_version');
  const encoding = r.u32('encoding', ENCODINGS);
  const compression = r.u32('compression', COMPRESSIONS);
  if (compression > 1)
    r.report(MALFORMED, `compression ${compression} is neither none (0) nor zstd (1)`, 'compression');
  const length = r.u32('uncompressed_len');
  return { typeId, version, encoding, compression, length, hash: r.bytes('content_hash_b3_256', HASH_BYTES) };
}

/** The reply does not say whether it has payloads. Without its request, the reading that ends with the frame holds. */
function endsWithoutPayloads(raw: Cursor, count: number): boolean {
  const idsAndDepth = 20;
  const afterTypeId = 16 + HASH_BYTES;
  let length = 0;
  for (let item = 0; item < count; item++) {
    const at = length + idsAndDepth;
    if (at + 4 > raw.available) return false;
    const typeIdLength = raw.peek(at) + (raw.peek(at + 1) << 8) + (raw.peek(at + 2) << 16) + raw.peek(at + 3) * 2 ** 24;
    length = at + 4 + typeIdLength + afterTypeId;
  }
  return length === raw.remaining;
}
