import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decode, run } from '../../../src/api/index.js';
import { scratchFolder } from '../../support/cli.js';
import { join, pcapFile } from '../../support/packets.js';
import { codes } from '../../support/report.js';
import { treeFaults } from '../../support/tree.js';
import { connection, hello, reportOn, request, response } from './wire.js';

/** `{"a": [1, true]}` */
const PACKED = join('81 a161 92 01 c3');
const VALUE = { a: [1, true] };
const TEXT = JSON.stringify(VALUE);

function withContent(layout: string, label: number, content) {
  const [message, ...rest] = decode(request(layout, { label, content }));
  expect([...rest, ...treeFaults(message)]).toEqual([]);
  return message;
}

test.each([
  ['legacy', 0, 'json', TEXT, VALUE, undefined],
  ['legacy', 1, 'msgpack', PACKED, VALUE, undefined],
  ['legacy', 2, 'json-gzip', gzipSync(TEXT), VALUE, undefined],
  ['legacy', 3, 'gzip', gzipSync('plain'), 'plain', undefined],
  ['legacy', 3, 'gzip', gzipSync(join('00ff01')), '00ff01', undefined],
  ['legacy', 3, 'gzip', gzipSync(''), '', undefined],
  ['legacy', 3, 'gzip', gzipSync(TEXT), VALUE, 'json'],
  ['legacy', 3, 'gzip', gzipSync('{not json'), '{not json', undefined],
  ['legacy', 4, 'bytes', TEXT, VALUE, 'json'],
  ['legacy', 4, 'bytes', '{"a":', '7b2261223a', undefined],
  ['current', 0, 'string', TEXT, TEXT, undefined],
  ['current', 1, 'bytes', PACKED, VALUE, 'msgpack'],
  ['current', 1, 'bytes', join(PACKED, '00'), '81a1619201c300', undefined],
  ['current', 1, 'bytes', join('9101'), '9101', undefined],
  ['current', 1, 'bytes', Buffer.alloc(300, 0x91), '91'.repeat(300), undefined],
  ['current', 2, 'json', '12345678901234567890', '12345678901234567890', undefined],
  ['current', 3, 'msgpack', PACKED, VALUE, undefined],
])('%s content %i, %s, case %#', (layout, label, name, content, value, detected) => {
  const { values, findings } = withContent(layout, label, content);
  expect([values.content_encoding, values.content, values.content_detected]).toEqual([name, value, detected]);
  expect(findings).toEqual([]);
});

test.each([
  ['legacy', 0, '{"a":'],
  ['legacy', 0, '{} {}'],
  ['legacy', 1, join('c1')],
  ['legacy', 2, TEXT],
  ['legacy', 2, gzipSync('plain')],
  ['legacy', 3, gzipSync('plain').subarray(0, -3)],
  ['current', 2, PACKED],
  ['current', 3, TEXT],
])('%s content that is not what %i says is a warning, case %#', (layout, label, content) => {
  expect(withContent(layout, label, content).findings).toMatchObject([
    { code: 'goshire.content_mismatch', severity: 'warning', field: 'content' },
  ]);
});

test('a string that is not UTF-8 keeps its bytes', () => {
  const message = withContent('current', 0, join('61ff'));
  expect([message.values.content, codes(message)]).toEqual(['61ff', ['goshire.not_utf8']]);
});

test('decompression stops at the limit', () => {
  const bomb = Buffer.concat(Array(257).fill(gzipSync(Buffer.alloc(2 ** 20))));
  const [message] = decode(request('legacy', { label: 3, content: bomb }), { protocol: 'goshire', from: 'client' });
  expect(codes(message)).toEqual(['limit_exceeded']);
});

const session = (layout: string) =>
  connection()
    .send('client', hello(layout))
    .send('client', request(layout, { id: '7', method: 1, uri: '/users', params: '{"user":"ann"}' }))
    .send(
      'client',
      request(layout, { id: '8', accept: 1, label: 2, content: layout === 'legacy' ? gzipSync(TEXT) : TEXT }),
    )
    .send('server', response(layout, { id: '8', txnStatus: 1, content: join('00ff') }))
    .send('server', response(layout, { id: '7', status: 404, reason: 'Not Found' }));

test.each([
  ['goshire.status >= 400', [5]],
  ['finding.code == "error_response"', [5]],
  ['goshire.txn_id == "8"', [3, 4]],
  ['goshire.txn_id == 8', [3, 4]],
  ['goshire.params.user == "ann"', [2]],
  ['goshire.method == POST', [2]],
  ['goshire.txn_status == continue', [4]],
  ['goshire.hello.useragent == "golang"', [1]],
  ['goshire.content.a == 1', [3]],
  ['goshire.content_encoding == 2', [3]],
  ['goshire.content_encoding == "bytes"', [2, 4, 5]],
  ['goshire.layout', [1, 2, 3, 4, 5]],
])('the filter %s', async (filter, numbers) => {
  for (const layout of ['legacy', 'current']) {
    const { messages } = await reportOn(session(layout), { filter });
    expect(messages.map((message) => message.number)).toEqual(numbers);
  }
});

test('Info names the layout once, and the call that a response answers', async () => {
  const { messages } = await reportOn(session('legacy'));
  expect(messages.map((message) => message.info)).toEqual([
    'v2 "golang"  [legacy or documented]',
    'POST /users  txn 7  [legacy]  {"user":"ann"}',
    'GET /ping  txn 8 multi  gzip json 14 B {"a":[1,true]}',
    '200 OK  for GET /ping  txn 8 continue  bytes 2 B',
    '404 Not Found  for POST /users  txn 7',
  ]);
});

test('content is exported after decompression', async () => {
  const folder = scratchFolder();
  await run([pcapFile(session('legacy').packets)], { exportObjects: folder, write() {} });
  const files = readdirSync(folder).sort();
  expect(files).toEqual([expect.stringMatching(/txn-8-request\.json$/), expect.stringMatching(/txn-8-response\.bin$/)]);
  expect(files.map((name) => readFileSync(`${folder}/${name}`))).toEqual([Buffer.from(TEXT), join('00ff')]);
});
