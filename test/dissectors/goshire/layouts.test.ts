import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { fixture } from '../../support/cli.js';
import { join } from '../../support/packets.js';
import { alarms, codes, report } from '../../support/report.js';
import { afterHello, connection, familyOf, hello, isOlder, LAYOUTS, reportOn, request, response } from './wire.js';

const layoutsOf = (messages) => messages.map((message) => message.values.layout);
const lengthsOf = (messages) => messages.map((message) => message.length);

/** As the two real encoders write `GET /ping` and its answer. */
const REAL = [
  '00000029 0000000c ffff 0000 0000000000000000 000131 00 00 00052f70696e67 00 00027b7d 04 00000000',
  '00000010 000131 00 00c8 00024f4b 04 00000000',
  'ffff 0000 0000000000000000 000131 00 00 00052f70696e67 00 000000027b7d 01 00000000',
  '000131 00 00c8 00024f4b 00 000000027b7d 01 00000000',
];

test('the tests write what the real encoders write', () => {
  const written = ['legacy', 'current'].flatMap((layout) => [request(layout), response(layout)]);
  expect(written).toEqual(REAL.map((line) => join(line)));
});

describe.each(LAYOUTS)('%s', (layout) => {
  const responseLayout = isOlder(layout) ? layout : 'current';
  const requests = [
    request(layout, { id: 'a', params: '' }),
    request(layout, { id: 'b', params: '{"user":"ann"}', partition: 0, key: 'twelve-bytes' }),
    request(layout, { id: 'c', params: '', label: 0, content: '[1]' }),
    request(layout, { id: 'd', params: `{"p":"${'x'.repeat(248)}"}`, content: 'abc' }),
    request(layout, { id: 'e', paramEncoding: 1, params: join('81a16b01') }),
  ];
  const responses = [...'edcba'].map((id) => response(layout, { id }));

  test.each([1, 2, 7, 1448])('is found and paired in segments of %i bytes', async (size) => {
    const talk = connection()
      .send('client', join(hello(layout), ...requests), size)
      .send('server', join(...responses), size);
    const { messages, findings } = await reportOn(talk);
    expect(lengthsOf(messages)).toEqual(lengthsOf([hello(layout), ...requests, ...responses]));
    expect(layoutsOf(messages)).toEqual([familyOf(layout), ...Array(10).fill(layout)]);
    expect(messages.slice(6).map((message) => message.response_to)).toEqual([6, 5, 4, 3, 2]);
    expect(findings).toEqual([]);
  });

  test.each([1, 1448])('is found in one direction of a late capture, in segments of %i bytes', async (size) => {
    for (const [from, all, name] of [
      ['client', requests, layout],
      ['server', responses, responseLayout],
    ]) {
      const bytes = join(all[0].subarray(-6), ...all);
      const { messages } = await reportOn(connection({ handshake: false }).send(from, bytes, size));
      expect(messages.map((each) => [each.from, each.length, each.values.layout, alarms(each)])).toEqual(
        all.map(({ length }) => [from, length, name, []]),
      );
    }
  });

  test('is found in a pasted message', () => {
    const cases = [
      [hello(layout), 'HELLO', 'client', familyOf(layout)],
      [responses[0], 'RESPONSE', 'server', responseLayout],
      // With no params and label 0, a request in `current` begins with a whole one in `current16`.
      ...requests.toSpliced(2, layout === 'current' ? 1 : 0).map((bytes) => [bytes, 'REQUEST', 'client', layout]),
    ];
    for (const [bytes, type, from, name] of cases) {
      expect(decode(bytes.toString('hex'))).toMatchObject([
        { protocol: 'goshire', type, from, length: bytes.length, values: { layout: name }, findings: [] },
      ]);
    }
  });

  test('is found in a pasted request that is cut short', () => {
    expect(decode(requests[1].subarray(0, -9))).toMatchObject([
      { values: { uri: '/ping', txn_id: 'b' }, findings: [{ code: 'truncated' }] },
    ]);
  });

  test('is found when the hello is missing', async () => {
    const { messages } = await reportOn(connection().send('client', join(...requests), 3));
    expect(messages.map(codes)).toEqual([['goshire.missing_hello'], [], [], [], []]);
  });

  test('is forced by the option', async () => {
    const options = { options: { 'goshire.layout': layout } };
    const { messages } = await afterHello(layout, requests, options);
    expect(layoutsOf(messages)).toEqual(Array(6).fill(layout));
    for (const other of LAYOUTS.filter((each) => each !== layout)) {
      const wrong = decode(request(other), { ...options, protocol: 'goshire', from: 'client' });
      expect(wrong[0].values.layout).toBe(layout);
      expect(alarms(wrong[0])).not.toEqual([]);
    }
  });

  test('follows values that are allowed but unusual', async () => {
    const unusual = [
      request(layout, { id: '', uri: '', params: '' }),
      request(layout, { id: '\0\x01', uri: 'ping', key: '\0'.repeat(32_767), params: 'null' }),
      request(layout, { id: 'i'.repeat(5000), uri: `/${'u'.repeat(32_766)}`, params: ' \n{ }' }),
    ];
    const talk = connection()
      .send('client', join(hello(layout), request(layout), ...unusual))
      .send('server', response(layout, { id: '', status: 0, reason: '', params: '' }));
    const { messages } = await reportOn(talk);
    expect(lengthsOf(messages.slice(2, 5))).toEqual(lengthsOf(unusual));
    expect(messages[5].response_to).toBe(3);
    expect(messages.flatMap(alarms)).toEqual([]);
  });

  test('takes a large message byte by byte', async () => {
    const large = request(layout, { params: `{"p":"${'x'.repeat(8000)}"}`, content: 'y'.repeat(4000) });
    const { messages } = await reportOn(connection().send('client', join(hello(layout), large), 1), { tree: false });
    expect(messages[1]).toMatchObject({ length: large.length, findings: [] });
  });
});

test('pasted lines of different layouts and directions are each read as what they are', () => {
  const messages = decode(REAL.join('\n'));
  expect(layoutsOf(messages)).toEqual(['legacy', 'legacy', 'current', 'current']);
  expect(messages.map((message) => message.response_to)).toEqual([null, 1, null, 3]);
  expect(messages.map(codes)).toEqual([[], [], ['goshire.layout_changed'], []]);
});

test('a late legacy request with no shard is not taken for the tail of the one before', async () => {
  const bare = request('legacy', { hasShard: false, label: 0, content: '{}' });
  const { messages } = await reportOn(connection({ handshake: false }).send('client', join('00000000', bare, bare)));
  expect(messages.map(({ offset, values }) => [offset, values.layout])).toEqual([
    [4, 'legacy'],
    [4 + bare.length, 'legacy'],
  ]);
});

test('a first request with 16-bit params may have much content and no params', () => {
  const upload = request('current16', { params: '', content: Buffer.alloc(2 ** 24) });
  const [, message] = decode(join(hello('current16'), upload.subarray(0, 100)));
  expect(message.values).toMatchObject({ layout: 'current16', content_length: 2 ** 24 });
});

const recordings = readdirSync(fixture('goshire')).filter((name) => name.endsWith('.expect.json'));

test.each(recordings)('every message of %s names its layout', async (name) => {
  const { input } = JSON.parse(readFileSync(fixture(`goshire/${name}`), 'utf8'));
  const layout = name.split(/[-.]/)[0];
  const { messages } = await report(fixture(`goshire/${input}`), { tree: false });
  expect(layoutsOf(messages)).toEqual(messages.map(({ type }) => (type === 'HELLO' ? familyOf(layout) : layout)));
});
