import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, dissect } from '../../../src/api/index.js';
import { fixture } from '../../support/cli.js';
import { join, u8, u32 } from '../../support/packets.js';
import { Talk } from '../../support/traffic.js';
import { call, int, message, messagesOf, OK, result, str } from './wire.js';

const folder = fixture('tangence');
const recordings = readdirSync(folder)
  .filter((name) => name.endsWith('.expect.json'))
  .map((name) => JSON.parse(readFileSync(`${folder}/${name}`, 'utf8')));

test('the recordings hold all 25 types', () => {
  const types = new Set(recordings.flatMap(({ messages }) => messages.map(({ type }) => type)));
  expect([...types].filter((type) => type !== 'UNKNOWN')).toHaveLength(25);
});

test('pasted lines of both directions find their senders and their pairs', () => {
  const update = message(0x09, int(1), str('level'), int(1), int(5));
  const setprop = message(0x06, int(1), str('level'), int(5));
  const lines = [call(1, 'add', int(2)), result(int(3)), setprop, update, OK, OK, call(1, 'ping'), result()];
  const decoded = decode(lines.map((bytes) => `${bytes.toString('hex')}\n`).join(''));
  expect(decoded.map(({ from, response_to }) => `${from} ${response_to}`)).toEqual([
    'client null',
    'server 1',
    'client null',
    'server null',
    'server 3',
    'client 4',
    'client null',
    'server 7',
  ]);
});

describe('a connection', () => {
  const calls = join(call(1, 'add', int(2), int(3)), call(1, 'ping'), message(0x05, int(1), str('mode')));
  const results = join(result(int(5)), result(), result(str('automatic')));

  test.each([
    ['from its start, a byte at a time', true, 1],
    ['late', false, 1448],
    ['late, a byte at a time', false, 1],
  ])('is found %s, from either side alone', async (_, handshake, size) => {
    for (const [from, bytes] of Object.entries({ client: calls, server: results })) {
      const messages = await messagesOf(new Talk({ port: 4710, handshake }).send(from as 'client', bytes, size));
      expect(messages).toMatchObject(Array(3).fill({ protocol: 'tangence', from }));
    }
  });

  const noise = (seed: string, length: number) =>
    createHash('shake256', { outputLength: length }).update(seed).digest();
  const framed = (codes: Iterable<number>, extra: number, payload: (index: number) => Buffer) =>
    [...codes].map((code, index) => join(u8(code), u32(payload(index).length + extra), payload(index)));
  const everyCode = Array.from({ length: 1024 }, (_, index) => (index + 1) % 256);

  test.each([
    ['PostgreSQL', framed(Buffer.from('RSKZTDDCAZ'.repeat(20)), 4, () => Buffer.from('\0\0\0\x07jobs\0done\0'))],
    ['gRPC', framed(Array(50).fill(0), 0, () => join('0a05 68656c6c6f'))],
    ['compressed gRPC', framed(Array(50).fill(1), 0, (index) => join('1f8b08', noise(`${index}`, 40)))],
    ['ONC RPC', Array.from({ length: 50 }, (_, xid) => join('80000018', u32(xid), '00000001', Buffer.alloc(16)))],
    ['BitTorrent', Array.from({ length: 200 }, (_, piece) => join('00000005 04', u32(piece)))],
    [
      'random payloads after any type and a length',
      framed(everyCode, 0, (index) => noise(`${index}`, 12 + (index % 50))),
    ],
    ['TLS records', Array.from({ length: 50 }, (_, index) => join('170303 0100', noise(`${index}`, 256)))],
    ['zeros', [Buffer.alloc(50_000)]],
    ['sparse bytes', [noise('sparse', 50_000).map((byte, index) => (index % 7 < 2 ? byte : 0))]],
    ['random bytes', [noise('random', 200_000)]],
  ])('of %s is not claimed', async (_, segments) => {
    for (const handshake of [true, false]) {
      for (const from of ['client', 'server'] as const) {
        const talk = new Talk({ port: 4710, handshake });
        for (const segment of segments) talk.send(from, segment);
        expect((await messagesOf(talk.close())).filter(({ protocol }) => protocol === 'tangence')).toEqual([]);
      }
    }
  });
});

describe('filters', () => {
  const { input, messages } = recordings.find((each) => each.input === 'handshake-calls.pcap');
  const offsetsOf = (list) => list.map(({ from, offset }) => `${from} ${offset}`).sort();
  const answering = (method) => messages.find(({ fields }) => fields.method === method).offset;

  test.each([
    ['tangence.method matches "^echo"', ({ fields }) => /^echo/.test(fields.method)],
    ['tangence.code == GETPROP && tangence.object_id == 0', (each) => each.fields.property === 'objects'],
    ['tangence.arguments.[1] == 40', ({ contains }) => contains?.[1] === 40],
    ['tangence.smashed.name == "Hall hub"', ({ contains }) => contains?.includes('Hall hub')],
    ['tangence.request_member == "add"', ({ answers }) => answers === answering('add')],
    ['finding.code == "error_response"', ({ type }) => type === 'ERROR'],
  ])('%s', async (filter, isExpected) => {
    const found = [];
    for await (const each of dissect(`${folder}/${input}`, { filter })) found.push(each);
    expect(found).not.toEqual([]);
    expect(offsetsOf(found)).toEqual(offsetsOf(messages.filter(isExpected)));
  });
});
