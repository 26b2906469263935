import { describe, expect, test } from 'vitest';
import { join, pcapFile } from '../../support/packets.js';
import { alarms, codes, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { allNodes } from '../../support/tree.js';
import {
  converse,
  decodeOne,
  flipped,
  get,
  hasTrueProof,
  provenItem,
  readVectors,
  response,
  sized,
  UPTIME,
  u32,
} from './support.js';

const { exchanges } = readVectors();
const HASH = 'casper.hash_mismatch';
const SIGNATURE = 'casper.bad_signature';

const payloadNodes = (bytes) => allNodes(decodeOne(bytes, 'server').tree.filter((node) => node.name === 'payload'));
const lastByte = (node) => node.offset + node.length - 1;

describe('a changed bit in a response', () => {
  test.each([
    ['BlockHeaderV1', 'state_root_hash', HASH],
    ['BlockHeader', 'accumulated_seed', HASH],
    ['BlockBodyV1', 'deploy_hash', HASH],
    ['BlockBody', 'lane_id', HASH],
    ['BlockWithSignatures', 'parent_hash', HASH],
    ['BlockWithSignatures', 'signature', SIGNATURE],
    ['BlockSignaturesV1', 'era_id', SIGNATURE],
    ['BlockSignatures', 'signature', SIGNATURE],
    ['ApprovalsHashes', 'block_hash', HASH],
    ['Deploy', 'gas_price', HASH],
    ['Deploy', 'signature', SIGNATURE],
    ['Transaction', 'ttl', HASH],
    ['TransactionWithExecutionInfo', 'signature', SIGNATURE],
    ['FinalizedApprovals', 'signature', SIGNATURE],
    ['FinalizedDeployApprovals', 'signature', SIGNATURE],
    ['GetTrieFullResult', 'hash', HASH],
  ])('%s, in %s: %s', (type, field, code) => {
    const changed = exchanges
      .filter((it) => it.response_type === type && (type !== 'BlockHeader' || it.asked.Record))
      .flatMap(({ response: bytes }) => {
        const node = payloadNodes(bytes).find((it) => it.name === field);
        return node ? [flipped(bytes, lastByte(node))] : [];
      });
    expect(changed.length).toBeGreaterThan(0);
    for (const bytes of changed) expect(new Set(alarms(decodeOne(bytes, 'server')))).toEqual(new Set([code]));
  });

  test('in the root of a proof is an error, unless proofs are skipped', () => {
    const bytes = provenItem(exchanges.find(hasTrueProof));
    const root = allNodes(decodeOne(bytes, 'server').tree).find((node) => node.name === 'state_root_hash');
    expect(alarms(decodeOne(flipped(bytes, root.offset), 'server', { 'casper.proofs': 'skip' }))).toEqual([]);
    const verified = decodeOne(flipped(bytes, root.offset), 'server', { 'casper.proofs': 'verify' });
    expect(alarms(verified)).toEqual(['casper.bad_proof']);
  });
});

describe('approvals', () => {
  const { request } = exchanges.find((it) => it.asked.Deploy);
  const approvals = allNodes(decodeOne(request, 'client').tree).find((node) => node.name === 'approvals');
  const approvedBy = (...all) => sized(join(request).subarray(4, approvals.offset), u32(all.length), ...all);
  const texts = (bytes, options?) => decodeOne(bytes, 'client', options).findings.map((finding) => finding.text);

  test('with a high s are refused, though they are valid ECDSA', () => {
    const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
    const vector = exchanges.find((it) => it.asked.Version1?.approvals.at(-1).signer.startsWith('02'));
    const high = (ORDER - BigInt(`0x${vector.request.slice(-64)}`)).toString(16).padStart(64, '0');
    expect(texts(vector.request.slice(0, -64) + high)).toEqual([expect.stringContaining('high s')]);
  });

  test.each([
    ['small order', `01 01${'00'.repeat(31)} 01 01${'00'.repeat(63)}`],
    ['system signature', '00 00'],
    ['same algorithm', `01 ${'11'.repeat(32)} 02 ${'11'.repeat(64)}`],
    ['not a point', `02 05${'11'.repeat(32)} 02 ${'11'.repeat(64)}`],
  ])('are refused for: %s', (reason, approval) => {
    expect(texts(approvedBy(approval))).toEqual([expect.stringContaining(reason)]);
    expect(texts(approvedBy(approval), { 'casper.signatures': 'skip' })).toEqual([]);
  });

  test('may be missing, which is noted', () => {
    expect(codes(decodeOne(approvedBy(), 'client'))).toEqual(['casper.unsigned']);
  });

  test('that are bad are reported on the echo only if the request was not seen', async () => {
    const bad = approvedBy('00 00');
    expect((await converse([UPTIME, response(UPTIME, null), bad, response(bad, null)])).map(alarms)).toEqual([
      [],
      [],
      [SIGNATURE],
      [],
    ]);
    expect(alarms(decodeOne(response(bad, null), 'server'))).toEqual([SIGNATURE]);
  });
});

describe('the echo', () => {
  const long = get('00 0000', sized('ab'.repeat(100)));

  test.each([
    ['at its byte 20', flipped(long, 20)],
    ['after its first 64 bytes', flipped(long, 100)],
    ['has the id 257', flipped(long, 8)],
    ['has 112 bytes, but the request had 116', long.subarray(4)],
  ])('differs: %s', async (words, echo) => {
    const [, reply] = await converse([long, response(echo, null)]);
    expect(reply.findings).toMatchObject([{ code: 'casper.echo_mismatch', text: expect.stringContaining(words) }]);
    expect(reply.values.request.record_type_tag).toBe('BlockHeader');
  });

  test.each(['client', 'server'] as const)('is not blamed after the %s loses a message, with one id', async (loser) => {
    const talk = new Talk({ port: 7779 });
    for (let index = 0; index < 6; index++) {
      const request = get('00 0000', sized('ab'.repeat(99), Buffer.of(index)));
      for (const [from, bytes] of [
        ['client', request],
        ['server', response(request, null)],
      ] as const) {
        if (index === 2 && from === loser) talk.withhold(from, bytes);
        else talk.send(from, bytes);
      }
    }
    const { messages } = await report(pcapFile(talk.close().packets));
    expect(messages).toHaveLength(11);
    expect(messages.flatMap(alarms)).toEqual([]);
    for (const reply of messages.filter((message) => message.response_to)) {
      expect(reply.values.request.record_key).toBe(messages[reply.response_to - 1].values.record_key);
    }
  });
});
