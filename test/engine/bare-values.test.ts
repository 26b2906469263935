import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { catalog, decode, dissect } from '../../src/api/index.js';
import { defineDissector } from '../../src/kit/index.js';
import { cli, scratchFile } from '../support/cli.js';
import { join, pcapFile } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

/** {"a": 1, "b": [2, 3]}, by the MessagePack specification. */
const MAP = '82a16101a162920203';
const VALUE = { msgpack: { a: 1, b: [2, 3] } };

const withTypes = (types) =>
  defineDissector({
    name: 'own',
    byteOrder: 'big',
    types: () => types,
    probe: () => 'no',
    frame: () => 1,
    decode() {},
  });

const own = withTypes({
  'own.Point': {
    about: 'two numbers after a mark',
    recognise: (head) => head.u32() === 0x504f494e,
    read: (r) => `${r.text('mark', 4)} ${r.u8('x')},${r.u8('y')}`,
  },
  'own.Item': { about: 'all the bytes', read: (r) => void r.bytes('rest', r.remaining) },
  'own.Broken': { about: 'a mistake', read: (r) => r.nothing() },
});
const dissectors = [own];

describe('a bare value', () => {
  test.each([
    ['bytes', join(MAP)],
    ['hex', `${MAP}\n`],
    ['spaced hex over two lines', '82 a1 61 01\na1 62 92 02 03\n'],
    ['xxd', '00000000: 82a1 6101 a162 9202 03                   ..a..b...\n'],
    ['a list of numbers', `[${[...join(MAP)].join(', ')}]\n`],
  ])('is read from %s', (_style, input) => {
    expect(decode(input, { as: 'msgpack' })).toMatchObject([
      { protocol: 'msgpack', role: 'oneway', length: 9, values: VALUE, findings: [] },
    ]);
  });

  test('is read from base64', () => {
    const bytes = join('c4 20', Buffer.from(Array.from({ length: 32 }, (_, at) => 7 * at)));
    expect(decode(`${bytes.toString('base64')}\n`, { as: 'msgpack' })).toMatchObject([{ length: 34, findings: [] }]);
  });

  test('is read from a binary file, and from each side of a connection', async () => {
    expect((await report(scratchFile('value.bin', join(MAP)), { as: 'msgpack' })).messages).toMatchObject([
      { values: VALUE },
    ]);
    const talk = new Talk().send('client', MAP, 2).send('server', 'c3').close();
    const { messages, streams } = await report(pcapFile(talk.packets), { as: 'msgpack' });
    expect(messages).toMatchObject([
      { from: 'client', values: VALUE },
      { from: 'server', values: { msgpack: true } },
    ]);
    expect(streams).toMatchObject([{ protocol: 'msgpack', detected_by: 'forced' }]);
  });

  test('that is too short or too long is at fault', () => {
    expect(decode(join(MAP).subarray(0, 8), { as: 'msgpack' }).map(codes)).toEqual([['malformed']]);
    expect(decode(join(MAP, 'c0'), { as: 'msgpack' }).map(codes)).toEqual([['trailing_bytes']]);
  });

  test('that is past the limit on size is reported', () => {
    const findings = [];
    const options = { as: 'msgpack', maxMessageSize: 7, onFinding: (it) => findings.push(it.code) };
    expect(decode(join(MAP), options).map(codes)).toEqual([['limit_exceeded']]);
    expect(decode(join(MAP).subarray(0, 8), options)).toEqual([]);
    expect(findings).toEqual(['limit_exceeded']);
  });

  test('may be on each line, however many there are', () => {
    const line = `${join('c5 1000', Buffer.alloc(4096, 7)).toString('hex')}\n`;
    const messages = decode(line.repeat(200), { as: 'msgpack', tree: false, maxMessageSize: 20_000 });
    expect(messages.map((it) => [it.length, ...codes(it)])).toEqual(Array(200).fill([4099]));
  });

  test('of a type that reads to the end takes all lines', () => {
    expect(decode('aabbccdd\neeff0011\n', { as: 'own.Item', dissectors })).toMatchObject([
      { values: { rest: 'aabbccddeeff0011' } },
    ]);
  });

  test('is shown while its pipe stays open', async () => {
    const pipe = new PassThrough();
    pipe.write(`${MAP}\n`);
    const messages = dissect(pipe, { as: 'msgpack' });
    expect((await messages.next()).value.values).toEqual(VALUE);
    pipe.end();
    expect((await messages.next()).done).toBe(true);
  });

  test('may be a conversation item or a Tangence item', () => {
    // {1: "user_input", 10: {1: "hi"}}
    const item = join('82 01 aa', Buffer.from('user_input'), '0a 81 01 a2 6869');
    expect(decode(item, { as: 'cxdb.ConversationItem', filter: 'cxdb.text == "hi"' })).toMatchObject([
      { info: 'user_input "hi"' },
    ]);
    expect(decode(join('42 23616263 0205'), { as: 'tangence.Item' })).toMatchObject([
      { values: { value: ['abc', 5] } },
    ]);
  });
});

describe("a dissector's own type", () => {
  const POINT = join(Buffer.from('POIN'), '0102');

  test('is listed, and found by any clear name', () => {
    expect(catalog({ dissectors }).types).toContainEqual({ name: 'own.Point', about: 'two numbers after a mark' });
    for (const as of ['own.Point', 'OWN.point', 'point']) {
      expect(decode(POINT, { as, dissectors })).toMatchObject([{ protocol: 'own', type: 'Point', info: 'POIN 1,2' }]);
    }
    expect(() => decode(POINT, { as: 'Item', dissectors })).toThrow(
      'may mean tangence.Item of tangence or own.Item of own',
    );
  });

  test('needs no flag if it is recognised and decodes whole, but never in a capture', async () => {
    expect(decode(POINT, { dissectors })).toMatchObject([{ type: 'Point' }]);
    expect(decode(join(POINT, '03'), { dissectors })).toEqual([]);
    expect((await report(pcapFile(new Talk().send('client', POINT).close().packets), { dissectors })).messages).toEqual(
      [],
    );
  });

  test('leaves to the protocols what only starts like it', () => {
    const greedy = withTypes({ Any: { about: '', recognise: () => true, read: (r) => void r.u8('only') } });
    const request = '080000000200000001000000000000000000000000000000\n';
    expect(decode(request, { dissectors: [greedy] })).toEqual(decode(request));
  });

  test('that is wrong is named', () => {
    expect(decode(POINT, { as: 'Broken', dissectors }).map(codes)).toEqual([['dissector_failed']]);
    expect(() => decode(POINT, { dissectors: [withTypes({ Bad: {} })] })).toThrow(
      'the type Bad must be an object with about and read',
    );
  });
});

describe('the command line', () => {
  test('lists the types, and decodes and filters by one', () => {
    expect(cli(['-G', 'types']).stdout).toMatch(/^casper\.Deploy\tA deploy/m);
    expect(cli(['--as', 'msgpack', '-T', 'fields', '-e', 'msgpack.b'], { input: `${MAP}\n` })).toMatchObject({
      status: 0,
      stdout: '2,3\n',
    });
  });

  test.each([
    [['--as', 'casper.Deplo'], 'did you mean casper.Deploy'],
    [['--as', 'msgpack', '--protocol', 'cxdb'], 'keep one'],
  ])('refuses %s', (args, words) => {
    expect(cli(args, { input: `${MAP}\n` })).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  });
});
