import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ACK, FIN, join, pcapFile } from '../../support/packets.js';
import { codes, report } from '../../support/report.js';
import type { Talk } from '../../support/traffic.js';
import { treeFaults } from '../../support/tree.js';
import { afterHello, connection, hello, reportOn, request, response } from './wire.js';

const TEXT = '{"a":[1,true]}';
const PACKED = join('81 a161 92 01 c3');
const VALUE = { a: [1, true] };

/** The second request of a connection, between two good ones. */
async function second(layout: string, fields: object) {
  const requests = [request(layout), request(layout, { id: '2', ...fields }), request(layout, { id: '3' })];
  const { messages } = await afterHello(layout, requests);
  expect([1, 3].flatMap((index) => messages[index].findings)).toEqual([]);
  expect(treeFaults(messages[2])).toEqual([]);
  return messages[2];
}

test.each([
  ['current', 2, PACKED, 'labelled json, but is msgpack', VALUE],
  ['current', 3, TEXT, 'labelled msgpack, but is json', VALUE],
  ['current', 2, gzipSync(TEXT), 'labelled json, but is gzip', gzipSync(TEXT).toString('hex')],
  ['legacy', 2, TEXT, 'labelled json-gzip, but is json', VALUE],
  ['legacy', 3, PACKED, 'labelled gzip, but is msgpack', VALUE],
  ['legacy', 2, gzipSync(PACKED), 'labelled json, but is msgpack', VALUE],
])('%s content under the label %i, case %#', async (layout, label, content, text, value) => {
  const { findings, values } = await second(layout, { label, content });
  expect(findings).toMatchObject([
    { code: 'goshire.content_mismatch', cause: 'other_encoding', text: `content is ${text}` },
  ]);
  expect(values.content).toEqual(value);
});

test.each([
  [{ params: PACKED }, 'other_encoding'],
  [{ paramEncoding: 1, params: TEXT }, 'other_encoding'],
])('a malformed request, case %#', async (fields, cause) => {
  expect((await second('current', fields)).findings).toMatchObject([{ code: 'malformed', cause }]);
});

test.each([
  ['documented', { skew: 4 }],
  ['legacy', { skew: 1 }],
  ['legacy', { shardSkew: 4 }],
])('a %s length that counts itself: %o', async (layout, fields) => {
  const { findings } = await second(layout, fields);
  expect(findings).toMatchObject([{ code: 'goshire.length_mismatch', cause: 'length_counts_header' }]);
});

test.each([
  ['current', { label: 2, content: join(PACKED, '00') }],
  ['current', { label: 3, content: '{"a":' }],
  ['current', { label: 2, content: gzipSync(TEXT).subarray(0, -3) }],
  ['legacy', { label: 3, content: 'plain' }],
  ['documented', { skew: 5 }],
])('no cause is named that is not confirmed: %s, case %#', async (layout, fields) => {
  expect((await second(layout, fields)).findings).toMatchObject([{ severity: 'warning', cause: null }]);
});

describe('when the server closes the connection', () => {
  const packed = (layout: string, id = '1') => request(layout, { id, paramEncoding: 1, params: PACKED });
  const PACKED_HELLO = hello('current', join('82 a176 02 a9', Buffer.from('useragent'), 'a178'), 1);

  async function dropCauses(talk: Talk) {
    talk.packets.push(talk.packet('server', { flags: FIN | ACK }));
    const { findings } = await report(pcapFile(talk.packets));
    return findings.filter(({ code }) => code === 'request_dropped').map(({ cause }) => cause);
  }

  test.each([
    ['msgpack params', [hello('current'), packed('current')], 'other_encoding'],
    ['legacy msgpack params', [hello('legacy'), packed('legacy')], 'other_encoding'],
    ['a later request', [hello('current'), request('current'), packed('current', '2')], 'other_encoding'],
    ['a msgpack hello', [PACKED_HELLO, request('current')], 'other_encoding'],
    ['msgpack params as the spec has them', [hello('documented'), packed('documented')], null],
    ['a good request', [hello('current'), request('current')], null],
  ])('on %s', async (_, sent, cause) => {
    expect(await dropCauses(connection().send('client', join(...sent)))).toEqual([cause]);
  });

  test('msgpack is not blamed if the server has answered it before', async () => {
    const talk = connection()
      .send('client', join(hello('current'), packed('current')))
      .send('server', response('current'));
    expect(await dropCauses(talk.send('client', packed('current', '2')))).toEqual([null]);
  });
});

test('a txn_id may be used again only once it is completed', async () => {
  const [call, more, done] = [
    request('current', { accept: 1 }),
    response('current', { txnStatus: 1 }),
    response('current'),
  ];
  const talk = connection()
    .send('client', join(hello('current'), call))
    .send('server', done);
  const { messages } = await reportOn(talk.send('client', call).send('server', more).send('client', call));
  expect(messages.map(codes)).toEqual([[], [], [], [], [], ['duplicate_request_id']]);
});
