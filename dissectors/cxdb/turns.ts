import {
  type Cursor,
  type Diagnosis,
  inline,
  list,
  MALFORMED,
  narrowInteger,
  plural,
  type Reader,
  struct,
  TRAILING_BYTES,
  textBytes,
  u32,
  u64,
} from '../../src/kit/index.js';
import { type Body, fixed } from './body.js';
import type { Append, ListedTurn, Request } from './facts.js';
import { keyOf } from './fingerprints.js';
import { echoedHash, hash, hexHashLength, packed } from './hashes.js';
import { declaration } from './payload/declaration.js';
import { contentOf, describeTurn, payload, readPayload, unregisteredVersion } from './payload/index.js';
import { reportCompression } from './payload/verify.js';
import { HAS_FS_ROOT, HASH_BYTES, ZSTD } from './protocol.js';

const HASH = 'content_hash_b3_256';
const NO_MISFITS: readonly string[] = [];
/** The model gets at least half as many turns of one reply. */
const MOST_LISTED_TURNS = 20_000;

const placement = struct(
  { context_id: u64, parent_turn_id: u64.meaning((id) => (id === 0n ? 'the current head' : '')) },
  (it) => (it.parent_turn_id === 0n ? `ctx ${it.context_id}` : `ctx ${it.context_id} after turn ${it.parent_turn_id}`),
);
const idempotencyKey = struct({ idempotency_key_len: u32, idempotency_key: textBytes('idempotency_key_len') });
const fsRoot = struct({ fs_root_hash: hash });

export const appendTurnRequest: Body<Request> = {
  layouts: [placement, declaration, payload, idempotencyKey, fsRoot],
  decode(r, message, request, flags): void {
    const place = placement.fill(r);
    message.info = () => placement.show(place);
    request.context = narrowInteger(place.context_id);
    request.turn = narrowInteger(place.parent_turn_id);
    const declared = declaration.fill(r);
    request.hash = packed(declared[HASH]);
    const read = readPayload(r, declared, message.options, true);
    message.info = () => `${placement.show(place)}  ${describeTurn(declared, read)}`;
    const unregistered = unregisteredVersion(declared, message.options);
    const append: Append = {
      content: contentOf(declared, read.glimpse, request.hash),
      misfits: unregistered === null ? (read.check?.misfits ?? NO_MISFITS) : [unregistered],
      metadata: read.check?.metadata ?? null,
      key: null,
      root: null,
    };
    request.append = append;
    const key = idempotencyKey.fill(r).idempotency_key;
    if (key.length > 0) append.key = keyOf(key, request.context);
    if (flags & HAS_FS_ROOT) append.root = packed(fsRoot.fill(r).fs_root_hash);
    else if (r.remaining > 0 && flags !== HAS_FS_ROOT << 8) reportUnflaggedRoot(r);
  },
};

/** The server stores such a turn without its tree, and says nothing. */
function reportUnflaggedRoot(r: Reader): void {
  const length = r.remaining;
  if (r.raw.available < length || (length !== HASH_BYTES && length !== hexHashLength(r))) return;
  r.bytes('trailing_bytes', length);
  r.report(TRAILING_BYTES, `${plural(length, 'byte')} after the last field`, 'trailing_bytes', {
    cause: 'missing_flag',
    advice: 'these have the size and place of fs_root_hash, which the server ignores unless bit 0 of flags is set',
  });
}

const acknowledgement = struct(
  { context_id: u64, new_turn_id: u64, new_depth: u32, [HASH]: echoedHash(HASH) },
  (it) => `turn ${it.new_turn_id}, depth ${it.new_depth}`,
);

export const appendTurnReply: Body<Request | undefined> = fixed(acknowledgement, (it) => ({
  kind: 'head',
  context: narrowInteger(it.context_id),
  turn: narrowInteger(it.new_turn_id),
  depth: it.new_depth,
}));

export const getLastRequest: Body<Request> = fixed(
  struct(
    { context_id: u64, limit: u32, include_payload: u32 },
    (it) => `ctx ${it.context_id}, last ${it.limit}${it.include_payload ? ' with payloads' : ''}`,
  ),
  (it, request: Request): undefined => {
    request.context = narrowInteger(it.context_id);
    request.limit = it.limit;
    request.withPayloads = it.include_payload !== 0;
  },
);

const turn = struct({ turn_id: u64, parent_turn_id: u64, depth: u32, declared: inline(declaration) });

export const getLastReply: Body<Request | undefined> = {
  layouts: [struct({ count: u32, items: list('item', turn, 'count') }), payload],
  decode(r, message, request): void {
    if (request && request.context !== null) r.computed('context_id', BigInt(request.context));
    const count = r.u32('count');
    const withPayloads = hasPayloads(r, count, request?.withPayloads ?? null);
    const turns: ListedTurn[] = [];
    let verified = 0;
    const check = (): string => (verified === count && count > 0 ? `  ${count === 1 ? 'hash' : 'hashes'} ok` : '');
    message.info = () => `${plural(count, 'turn')}${withPayloads || count === 0 ? '' : ' without payloads'}${check()}`;
    r.list('items', count, () => {
      r.open('item', 'object');
      const { turn_id: id, parent_turn_id: parent, depth, declared } = turn.fill(r);
      r.describe(() => `turn ${id}`);
      const read = withPayloads ? readPayload(r, declared, message.options, false) : null;
      if (read?.hasRightHash) verified++;
      if (!read && declared.compression > ZSTD) reportCompression(r, declared, null);
      r.close();
      if (turns.length === MOST_LISTED_TURNS) turns.splice(0, MOST_LISTED_TURNS / 2);
      const content = contentOf(declared, read?.glimpse, packed(declared[HASH]));
      turns.push({ id: narrowInteger(id), parent: narrowInteger(parent), depth, content });
    });
    message.facts = { kind: 'list', count, turns };
  },
};

const UNASKED_PAYLOADS: Diagnosis = {
  cause: 'missing_flag',
  advice: 'with include_payload 0, the server must end each item after its hash',
};
const NO_PAYLOADS: Diagnosis = {
  cause: 'missing_field',
  advice: 'with include_payload set, the server must follow each hash with payload_len and the payload',
};

/** The reply does not say whether it has payloads. Its request does, unless only the other reading ends with the frame. */
function hasPayloads(r: Reader, count: number, asked: boolean | null): boolean {
  if (asked === null) return !endsWithFrame(r.raw, count, false);
  if (endsWithFrame(r.raw, count, asked) || !endsWithFrame(r.raw, count, !asked)) return asked;
  const text = asked
    ? 'the items have no payloads, although the request asks for them'
    : 'the items have payloads, although the request asks for none';
  r.report(MALFORMED, text, 'count', asked ? NO_PAYLOADS : UNASKED_PAYLOADS);
  return !asked;
}

function endsWithFrame(raw: Cursor, count: number, withPayloads: boolean): boolean {
  const idsAndDepth = 20;
  const afterTypeId = 16 + HASH_BYTES;
  const afterCounted = (at: number): number =>
    at + 4 > raw.available
      ? Number.POSITIVE_INFINITY
      : at + 4 + raw.peek(at) + (raw.peek(at + 1) << 8) + (raw.peek(at + 2) << 16) + raw.peek(at + 3) * 2 ** 24;
  let length = 0;
  for (let item = 0; item < count; item++) {
    length = afterCounted(length + idsAndDepth) + afterTypeId;
    if (withPayloads) length = afterCounted(length);
    if (!Number.isFinite(length) || length > raw.remaining) return false;
  }
  return length === raw.remaining;
}
