import { writeFileSync } from 'node:fs';
import { blake3 } from '@noble/hashes/blake3.js';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { fixture, scratchFolder } from '../../support/cli.js';
import { appendTurn, counted, frame, getHead, le32, le64, noise, putBlob, turn } from '../../support/cxdb.js';
import { join } from '../../support/packets.js';
import { alarms, codes, report } from '../../support/report.js';

const exchange = (request: Buffer, reply: Buffer) => decode(`> ${request.toString('hex')}\n< ${reply.toString('hex')}`);
const hexOf = (text: string) => Buffer.from(text).toString('hex');
const payload = join('81 01 a2', hexOf('hi'));
const otherHash = blake3(Buffer.from('other'));
const item = (options = {}) => join(le64(5), le64(4), le32(2), turn(payload, options));
const parentItem = join(le64(4), le64(3), le32(1), turn(payload));

test.each([0, 1, 1023, 1024, 1025, 16_384, 16_385, 100_000])('a blob of %i bytes is verified', (length) => {
  expect(decode(putBlob(1, noise(length + 1).subarray(1))).map(codes)).toEqual([[]]);
  expect(decode(putBlob(1, noise(length + 1).subarray(1), otherHash)).map(codes)).toEqual([['cxdb.hash_mismatch']]);
});

describe('a reply is held to its request', () => {
  const blob = noise(50);
  test.each([
    ['GET_BLOB', frame(9, 1, blake3(blob)), (hash) => frame(9, 1, counted(hash ? noise(51) : blob))],
    ['PUT_BLOB', putBlob(1, blob), (hash) => frame(11, 1, hash ?? blake3(blob), '00')],
    ['APPEND_TURN', appendTurn(1, payload), (hash) => frame(5, 1, le64(1), le64(2), le32(0), hash ?? blake3(payload))],
    ['ATTACH_FS', frame(10, 1, le64(3), blake3(blob)), (hash) => frame(10, 1, le64(3), hash ?? blake3(blob))],
    [
      'GET_LAST',
      frame(6, 1, le64(1), le32(2), le32(1)),
      (hash) => frame(6, 1, le32(2), parentItem, item(hash && { hash })),
    ],
  ])('%s', (type, request, reply) => {
    expect(exchange(request, reply(undefined))).toMatchObject([{ type }, { type, response_to: 1, findings: [] }]);
    expect(exchange(request, reply(otherHash)).map(codes)).toEqual([[], ['cxdb.hash_mismatch']]);
  });

  test('in its type', () => {
    expect(codes(exchange(getHead(1), frame(9, 1, counted('x')))[1])).toEqual(['cxdb.reply_mismatch']);
  });
});

test('GET_LAST without its request is read the way that ends with the frame', () => {
  const bare = (whole: Buffer) => whole.subarray(0, -4 - payload.length);
  expect(decode(frame(6, 1, le32(2), parentItem, item()))[0]).toMatchObject({
    findings: [],
    values: { items: [{ payload_bytes: { 1: 'hi' } }, { turn_id: '5' }] },
  });
  expect(decode(frame(6, 1, le32(2), bare(parentItem), bare(item())))[0]).toMatchObject({
    findings: [],
    values: { items: [{ depth: 1 }, { turn_id: '5' }] },
  });
});

test.each([
  [
    'real request',
    frame(1, 1, '0100 0300', hexOf('abc'), counted('{"a":1}')),
    { client_tag: 'abc', client_meta_json: { a: 1 } },
  ],
  [
    'real request with metadata alone',
    frame(1, 1, '0100 0000', counted('{}')),
    { client_tag: '', client_meta_json: {} },
  ],
  ['old request', frame(1, 1), { len: 0 }],
  ["spec's request", frame(1, 1, le32(1), counted('abc')), { protocol_version: 1, client_tag: 'abc' }],
  ['real reply', frame(1, 1, le64(9), '0100'), { session_id: '9', protocol_version: 1 }],
  ["spec's reply", frame(1, 1, le32(1), le64(9), counted('srv')), { session_id: '9', server_tag: 'srv' }],
])('HELLO: the %s', (name, bytes, values) => {
  expect(decode(bytes)).toMatchObject([
    { role: name.includes('reply') ? 'response' : 'request', values, findings: [] },
  ]);
});

test('a payload that decompresses past the limit is refused', () => {
  // A zstd frame of run-length blocks, each 128 KiB of one byte.
  const bomb = join('28b52ffd 00 58', ...Array(2100).fill('020010 41'), '030010 41');
  expect(alarms(decode(appendTurn(1, payload, { sent: bomb }))[0])).toEqual(['limit_exceeded']);
});

describe('tags', () => {
  const conversation = appendTurn(1, join('82 a131 aa', hexOf('user_input'), '0a 82 01 a2', hexOf('hi'), '63 c3'), {
    type: 'cxdb.ConversationItem',
    version: 3,
  });
  const entry = join('85 a131 a1', hexOf('f'), 'a132 01 a133 cd01ed a134 00 a135 c420', otherHash);
  const directory = putBlob(1, join('91', entry));

  test('of the built-in type and of directories have names, unless numbers are asked for', () => {
    const hash = Buffer.from(otherHash).toString('hex');
    const asSent = { options: { 'cxdb.tags': 'numbers' } };
    expect(decode(conversation)[0].values.payload_bytes).toEqual({
      item_type: 'user_input',
      user_input: { text: 'hi', 99: true },
    });
    expect(decode(conversation, asSent)[0].values.payload_bytes).toEqual({
      1: 'user_input',
      10: { 1: 'hi', 99: true },
    });
    expect(decode(directory)[0].values.raw_bytes).toEqual([
      { name: 'f', kind: 'directory', mode: 0o755, size: 0, hash },
    ]);
    expect(decode(directory, asSent)[0].values.raw_bytes).toEqual([{ 1: 'f', 2: 1, 3: 0o755, 4: 0, 5: hash }]);
    expect(decode(putBlob(1, join('92 01 02')))[0]).toMatchObject({ values: { raw_bytes: '920102' }, findings: [] });
  });

  function withBundle(content: string | Buffer) {
    const path = `${scratchFolder()}/bundle.json`;
    writeFileSync(path, content);
    return { options: { 'cxdb.registry': path } };
  }

  test('come from a bundle, also one that Windows saved', () => {
    const fields = {
      1: { name: 'role', type: 'u8', enum: 'Role' },
      2: { name: 'replies', type: 'array', items: { type: 'ref', ref: 'test.Turn' } },
    };
    const bundle = JSON.stringify({
      types: { 'test.Turn': { versions: { 1: { fields } } } },
      enums: { Role: { 2: 'user' } },
    });
    for (const content of [bundle, `\ufeff${bundle}\r\n`, Buffer.from(`\ufeff${bundle}`, 'utf16le')]) {
      const [message] = decode(appendTurn(1, join('82 01 02 02 91 81 01 07')), {
        ...withBundle(content),
        filter: 'cxdb.role == "user"',
      });
      expect(message.values.payload_bytes).toEqual({ role: 'user', replies: [{ role: 7 }] });
    }
  });

  test('of the recorded bundle name the recorded payloads', async () => {
    const options = { 'cxdb.registry': fixture('cxdb/registry-bundle.json') };
    const tagsIn = ({ messages }) =>
      messages.flatMap(({ values }) => Object.keys(Object(values.payload_bytes)).filter((key) => /^\d+$/.test(key)));
    const [plain, named] = await Promise.all(
      [{}, options].map((each) => report(fixture('cxdb/rich-payloads.pcapng'), { options: each })),
    );
    expect(tagsIn(named).length).toBeLessThan(tagsIn(plain).length);
  });

  test('a bundle of another shape is refused by name', () => {
    expect(() => decode(conversation, withBundle('{"types":[]}'))).toThrow(
      /bundle\.json: not a registry bundle: types must be a JSON object/,
    );
  });
});
