import { type Cursor, checked, inline, list, plural, struct, textBytes, u32, u64 } from '../../src/kit/index.js';
import { type Body, fixed } from './body.js';
import { declaration, describeTurn, payload, readPayload } from './content.js';
import { echoedHash, hash, packed } from './hashes.js';
import { HAS_FS_ROOT, HASH_BYTES, type RequestMemo } from './protocol.js';

const HASH = 'content_hash_b3_256';

const placement = struct(
  { context_id: u64, parent_turn_id: u64.meaning((id) => (id === 0n ? 'the current head' : '')) },
  (it) => (it.parent_turn_id === 0n ? `ctx ${it.context_id}` : `ctx ${it.context_id} after turn ${it.parent_turn_id}`),
);
const idempotencyKey = struct({ idempotency_key_len: u32, idempotency_key: textBytes('idempotency_key_len') });
const fsRoot = struct({ fs_root_hash: hash });

export const appendTurnRequest: Body<RequestMemo> = {
  layouts: [placement, declaration, payload, idempotencyKey, fsRoot],
  decode(r, message, request, flags): void {
    const place = placement.fill(r);
    message.info = () => placement.show(place);
    const declared = declaration.fill(r);
    request.hash = packed(declared[HASH]);
    const content = readPayload(r, declared, message.options);
    message.info = () => `${placement.show(place)}  ${describeTurn(declared, content)}`;
    idempotencyKey.fill(r);
    if (flags & HAS_FS_ROOT) fsRoot.fill(r);
  },
};

const newTurn = struct(
  { context_id: u64, new_turn_id: u64, new_depth: u32 },
  (it) => `turn ${it.new_turn_id}, depth ${it.new_depth}`,
);
const storedHash = struct({ [HASH]: echoedHash(HASH) });

export const appendTurnReply: Body<RequestMemo | undefined> = {
  layouts: [newTurn, storedHash],
  decode(r, message, request): void {
    const turn = newTurn.fill(r);
    message.info = () => newTurn.show(turn);
    storedHash.fill(r, request);
  },
};

const includePayload = checked(u32, (flag, _r, request: RequestMemo) => {
  request.withPayloads = flag !== 0;
});

export const getLastRequest: Body<RequestMemo> = fixed(
  struct(
    { context_id: u64, limit: u32, include_payload: includePayload },
    (it) => `ctx ${it.context_id}, last ${it.limit}${it.include_payload ? ' with payloads' : ''}`,
  ),
);

const turn = struct({ turn_id: u64, parent_turn_id: u64, depth: u32, declared: inline(declaration) });

export const getLastReply: Body<RequestMemo | undefined> = {
  layouts: [struct({ count: u32, items: list('item', turn, 'count') }), payload],
  decode(r, message, request): void {
    const count = r.u32('count');
    const withPayloads = request?.withPayloads ?? !endsWithoutPayloads(r.raw, count);
    let verified = 0;
    const check = (): string => (verified === count && count > 0 ? `  ${count === 1 ? 'hash' : 'hashes'} ok` : '');
    message.info = () => `${plural(count, 'turn')}${withPayloads || count === 0 ? '' : ' without payloads'}${check()}`;
    r.list('items', count, () => {
      r.open('item', 'object');
      const { turn_id: id, declared } = turn.fill(r);
      r.describe(() => `turn ${id}`);
      if (withPayloads && readPayload(r, declared, message.options).verified) verified++;
      r.close();
    });
  },
};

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
