// Each transaction is made with one mistake, by Node's own signing.
import { createECDH, createHash, generateKeyPairSync, sign } from 'node:crypto';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { describe, expect, test } from 'vitest';
import { join } from '../../support/packets.js';
import { hash, u64, vec } from './chain.js';
import { decodeOne, flipped, readVectors, sized, text } from './support.js';

const ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const numberOf = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
const bytesOf = (number: bigint) => join(number.toString(16).padStart(64, '0'));
const sha256 = (bytes) => createHash('sha256').update(bytes).digest();

const edwards = generateKeyPairSync('ed25519');
const ed25519 = {
  key: join('01', edwards.publicKey.export({ format: 'der', type: 'spki' }).subarray(-32)),
  sign: (message) => join('01', sign(null, message, edwards.privateKey)),
};

const SECRET = 0x1234_5678_9abc_def0n;
function point(scalar: bigint): Buffer {
  const curve = createECDH('secp256k1');
  curve.setPrivateKey(bytesOf(scalar));
  return curve.getPublicKey(null, 'compressed');
}

/** ECDSA with the nonce 2, whose inverse is plain to see. */
function signDigest(digest, low = true): Buffer {
  const r = numberOf(point(2n).subarray(1));
  const s = (((ORDER + 1n) / 2n) * (numberOf(digest) + r * SECRET)) % ORDER;
  return join('02', bytesOf(r), bytesOf(s <= ORDER / 2n === low ? s : ORDER - s));
}
const secp256k1 = { key: join('02', point(SECRET)), sign: (message) => signDigest(sha256(message)) };

const PAYMENT = join('00', sized(), vec([]));
const SESSION = join('05', vec([]));

function deploy({
  signer = ed25519,
  bodyHash = hash(PAYMENT, SESSION),
  hashOf = hash,
  approve = signer.sign,
  copies = 1,
} = {}) {
  const header = join(signer.key, u64(1_750_000_000_000), u64(60_000), u64(1), bodyHash, vec([]), text('test'));
  const stated = hashOf(header);
  const approvals = vec(Array(copies).fill(join(signer.key, approve(stated, header))));
  return decodeOne(sized('0100 01 0100 00', header, stated, PAYMENT, SESSION, approvals), 'client');
}

const finding = (code, cause, advice) => ({ code: `casper.${code}`, cause, advice: expect.stringContaining(advice) });

test.each([ed25519, secp256k1])('a deploy without a mistake has no finding, and a signer counts once', (signer) => {
  expect(deploy({ signer, copies: 2 })).toMatchObject({
    findings: [],
    info: expect.stringMatching(/hash ok, 1 signature ok$/),
  });
});

describe('a wrong hash', () => {
  test.each([
    ['other_hash', "SHA-256 of the deploy's header; Casper wants BLAKE2b-256", { hashOf: sha256 }],
    ['other_hash', 'BLAKE2b-512 of', { hashOf: (it) => createHash('blake2b512').update(it).digest().subarray(0, 32) }],
    ['hex_for_bytes', 'as hex text', { hashOf: (it) => hash(Buffer.from(it.toString('hex'))) }],
    ['byte_order', 'reversed', { hashOf: (it) => hash(it).reverse() }],
    ['other_content', 'the header with the payment and session', { hashOf: (it) => hash(it, PAYMENT, SESSION) }],
    ['other_content', 'the session before the payment', { bodyHash: hash(SESSION, PAYMENT) }],
    ['other_content', 'the session alone', { bodyHash: hash(SESSION) }],
  ])('%s: %s', (cause, advice, mistake) => {
    expect(deploy(mistake).findings).toMatchObject([finding('hash_mismatch', cause, advice)]);
  });

  test('of a TransactionV1 may leave out the calltable', () => {
    const { request } = readVectors().exchanges.find((it) => it.asked.Version1);
    const bytes = join(request);
    const members = decodeOne(bytes, 'client').tree.at(-1).children;
    const [stated, payload] = ['hash', 'payload'].map((name) => members.find((node) => node.name === name));
    hash(bytes.subarray(payload.children[1].offset, payload.offset + payload.length)).copy(bytes, stated.offset);
    const [first, second] = decodeOne(bytes, 'client').findings;
    expect(first).toMatchObject(finding('hash_mismatch', 'other_content', 'without their calltable'));
    expect(second).toMatchObject(finding('bad_signature', 'other_content', 'the right hash'));
  });

  test('gets no cause that is not confirmed', () => {
    expect(deploy({ hashOf: (it) => flipped(hash(it), 3) }).findings).toMatchObject([{ cause: null, advice: null }]);
  });
});

describe.each([
  ['ed25519', ed25519],
  ['secp256k1', secp256k1],
])('a wrong %s signature', (_name, signer) => {
  const reordered = (order) => (it) => {
    const right = signer.sign(it);
    return join(right.subarray(0, 1), ...order(right.subarray(1, 33), right.subarray(33)));
  };

  test.each([
    ['hex_for_bytes', 'hex text', (it) => signer.sign(Buffer.from(it.toString('hex')))],
    ['other_content', "the deploy's header itself", (_it, header) => signer.sign(header)],
    ['other_content', 'the tag', (it) => signer.sign(join('00', it))],
    ['other_hash', 'SHA-256', (it) => signer.sign(sha256(it))],
    ['other_hash', 'BLAKE2b-256', (it) => signer.sign(hash(it))],
    ['byte_order', 'each half reversed', reordered((r, s) => [r.reverse(), s.reverse()])],
    ['byte_order', 'swapped', reordered((r, s) => [s, r])],
    ['wrong_tag', `must be ${signer.key[0]}`, (it) => join(Buffer.of(3 - signer.key[0]), signer.sign(it).subarray(1))],
  ])('%s: %s', (cause, advice, approve) => {
    expect(deploy({ signer, approve }).findings).toMatchObject([finding('bad_signature', cause, advice)]);
  });

  test.each([
    ['of other bytes', (it) => signer.sign(flipped(it, 0))],
    ['of zeros', () => join(signer.key.subarray(0, 1), Buffer.alloc(64))],
    ['out of range', () => join(signer.key.subarray(0, 1), Buffer.alloc(64, 0xff))],
  ])('%s gets no cause', (_what, approve) => {
    expect(deploy({ signer, approve }).findings).toMatchObject([{ code: 'casper.bad_signature', cause: null }]);
  });
});

test.each([
  ['other_hash', 'the hash itself as its digest', (it) => signDigest(it)],
  ['other_hash', 'Keccak-256', (it) => signDigest(keccak_256(it))],
  ['high_s', 'order minus s', (it) => signDigest(sha256(it), false)],
])('ECDSA has mistakes of its own: %s, %s', (cause, advice, approve) => {
  expect(deploy({ signer: secp256k1, approve }).findings).toMatchObject([finding('bad_signature', cause, advice)]);
});

test('only the first three wrong signatures of a message are diagnosed', () => {
  const { findings } = deploy({ approve: (it) => ed25519.sign(sha256(it)), copies: 5 });
  expect(findings.map((it) => it.cause)).toEqual([...Array(3).fill('other_hash'), null, null]);
});
