import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { blake3 } from '@noble/hashes/blake3.js';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { cliReport, fixture } from '../../support/cli.js';
import { counted, frame, le32, le64 } from '../../support/cxdb.js';
import { join } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { requestFrame, say } from './server.js';

const plain = say('hello');
/** A zstd frame of one raw block. */
const zstd = (bytes: Buffer) =>
  join('28b52ffd 20', Buffer.of(bytes.length), le32((bytes.length << 3) | 1).subarray(0, 3), bytes);
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest();
const asText = (bytes: Uint8Array, encoding: BufferEncoding = 'hex') =>
  Buffer.from(Buffer.from(bytes).toString(encoding));

function turn({
  sent = plain,
  compression = 0,
  length = plain.length,
  hash = blake3(plain),
  type = 'test.Turn' as string | Buffer,
}) {
  return join(counted(type), le32(1), le32(1), le32(compression), le32(length), hash, counted(sent));
}
/** Its length and hash are those of the bytes as sent. */
const whole = (sent: Buffer) => ({ sent, length: sent.length, hash: blake3(sent) });
const appendOf = (parts = {}, flags = 0, root: Uint8Array | string = '') =>
  requestFrame({ type: 5, flags, body: join(le64(1), le64(0), turn(parts), counted(''), root), serve: null }, 1);
const listOf = (parts) => frame(6, 1, le32(1), le64(1), le64(0), le32(0), turn(parts));
const getLast = (withPayloads: number) => frame(6, 1, le64(1), le32(1), le32(withPayloads));

const causesIn = ({ findings }) => findings.map(({ code, cause }) => `${code} ${cause}`);
const ofRequest = (bytes: Buffer) => causesIn(decode(bytes, { protocol: 'cxdb', from: 'client' })[0]);
const ofReply = (request: Buffer, reply: Buffer) =>
  causesIn(decode(`> ${request.toString('hex')}\n< ${reply.toString('hex')}`, { protocol: 'cxdb' })[1]);

describe('a payload has one cause, in an append and in a list', () => {
  const compressed = { sent: zstd(plain), compression: 1 };
  test.each([
    ['right', compressed, []],
    [
      'hashed after compression',
      { ...compressed, hash: blake3(zstd(plain)) },
      ['cxdb.hash_mismatch hash_of_compressed'],
    ],
    [
      'measured after compression',
      { ...compressed, length: zstd(plain).length },
      ['cxdb.length_mismatch compressed_length'],
    ],
    [
      'both',
      { ...compressed, ...whole(zstd(plain)) },
      ['cxdb.length_mismatch compressed_length', 'cxdb.hash_mismatch hash_of_compressed'],
    ],
    ['SHA-256', { hash: sha256(plain) }, ['cxdb.hash_mismatch other_hash']],
    ['a hash in hex', { hash: asText(blake3(plain)) }, ['malformed hex_for_bytes']],
    ['a hash in hex with 0x', { hash: join(Buffer.from('0x'), asText(blake3(plain))) }, ['malformed hex_for_bytes']],
    ['SHA-256 in hex', { hash: asText(sha256(plain)) }, ['malformed hex_for_bytes', 'cxdb.hash_mismatch other_hash']],
    ['zstd without its flag', { sent: zstd(plain) }, ['cxdb.length_mismatch missing_flag']],
    ['zstd that is declared as it is', whole(zstd(plain)), ['cxdb.not_msgpack missing_flag']],
    ['compressed twice', { sent: zstd(zstd(plain)), compression: 1 }, ['cxdb.length_mismatch other_encoding']],
    ['the flag without zstd', { compression: 1 }, ['cxdb.decompress_failed other_encoding']],
    ['gzip', { sent: gzipSync(plain), compression: 1 }, ['cxdb.decompress_failed other_encoding']],
    ['zstd as compression 2', { ...compressed, compression: 2 }, ['malformed other_encoding']],
    ['hex text', { sent: asText(plain) }, ['cxdb.length_mismatch hex_for_bytes']],
    ['base64 that is declared as it is', whole(asText(plain, 'base64')), ['cxdb.not_msgpack other_encoding']],
    ['JSON', whole(Buffer.from('{"1": "hello"}')), ['cxdb.not_msgpack other_encoding']],
    ['other text', whole(Buffer.from('beef')), ['cxdb.not_msgpack null']],
    ['a hash that is only wrong', { hash: blake3(say('other')) }, ['cxdb.hash_mismatch null']],
    ['cut zstd', { ...whole(zstd(plain).subarray(0, -1)), compression: 1 }, ['cxdb.decompress_failed null']],
    ['a type id that is not UTF-8', { type: join('fffe') }, ['cxdb.not_utf8 null']],
    ['a type id with U+FFFD', { type: 'a\ufffd' }, []],
  ])('%s', (_, parts, expected) => {
    expect(ofRequest(appendOf(parts))).toEqual(expected);
    expect(ofReply(getLast(1), listOf(parts))).toEqual(expected);
  });
});

const hexHash = asText(blake3(plain));

test.each([
  ['PUT_BLOB with SHA-256', frame(11, 1, sha256(plain), counted(plain)), 'cxdb.hash_mismatch other_hash'],
  [
    'PUT_BLOB of compressed bytes',
    frame(11, 1, blake3(plain), counted(zstd(plain))),
    'cxdb.hash_mismatch other_encoding',
  ],
  ['PUT_BLOB in hex', frame(11, 1, hexHash, counted(plain)), 'malformed hex_for_bytes'],
  ['GET_BLOB in hex', frame(9, 1, hexHash), 'malformed hex_for_bytes'],
  ['ATTACH_FS in hex', frame(10, 1, le64(1), hexHash), 'malformed hex_for_bytes'],
  ['a root in hex', appendOf({}, 1, hexHash), 'malformed hex_for_bytes'],
  ['a root without its flag', appendOf({}, 0, blake3(plain)), 'trailing_bytes missing_flag'],
  ['other trailing bytes', appendOf({}, 0, '0102'), 'trailing_bytes null'],
  ['a client tag that is not UTF-8', frame(1, 1, '0100 0200 fffe', le32(0)), 'cxdb.not_utf8 null'],
  ["the same in the spec's layout", frame(1, 1, le32(1), counted(join('fffe'))), 'cxdb.not_utf8 null'],
  ['metadata that is not UTF-8', frame(1, 1, '0100 0100 61', counted(join('7b ff 7d'))), 'cxdb.not_utf8 null'],
])('%s', (_, request, expected) => {
  expect(ofRequest(request)).toEqual([expected]);
});

test.each([
  [
    'a compressed blob',
    frame(9, 1, blake3(plain)),
    frame(9, 1, counted(zstd(plain))),
    'cxdb.hash_mismatch other_encoding',
  ],
  ['an echo in hex', appendOf(), frame(5, 1, le64(1), le64(1), le32(0), hexHash), 'malformed hex_for_bytes'],
  ['payloads that nobody asked for', getLast(0), listOf({}), 'malformed missing_flag'],
  ['no payloads', getLast(1), frame(6, 1, listOf({}).subarray(16, -4 - plain.length)), 'malformed missing_field'],
])('a reply with %s', (_, request, reply, expected) => {
  expect(ofReply(request, reply)).toEqual([expected]);
});

test('a hash in hex is never called ok', () => {
  for (const bytes of [appendOf({ hash: hexHash }), frame(11, 1, hexHash, counted(plain))])
    expect(decode(bytes, { protocol: 'cxdb', from: 'client' })[0].info).not.toContain('ok');
});

// fixtures/sessions/README.md says what the client did in each, and what the real server made of it.
test.each([
  ['be-body', ['#5 request_dropped byte_order']],
  ['hash-compressed', ['#5 cxdb.hash_mismatch hash_of_compressed', '#5 request_dropped']],
  ['hash-sha256', ['#5 cxdb.hash_mismatch other_hash', '#5 request_dropped']],
  ['hash-hex', ['#5 malformed hex_for_bytes', '#5 request_dropped']],
  ['ulen-compressed', ['#5 cxdb.length_mismatch compressed_length', '#5 request_dropped']],
  ['zstd-unflagged', ['#5 cxdb.length_mismatch missing_flag', '#5 request_dropped']],
  ['comp2', ['#5 malformed other_encoding', '#5 request_dropped']],
  ['fs-no-flag', ['#7 trailing_bytes missing_flag']],
  ['json-payload', ['#5 cxdb.not_msgpack other_encoding']],
  ['parent-missing', ['#7 request_dropped unknown_reference']],
  ['fs-root-missing', ['#7 request_dropped unknown_reference']],
  ['append-fs-missing', ['#5 request_dropped unknown_reference', '#11 cxdb.duplicate_append']],
  ['rules', ['#31 request_dropped unknown_reference']],
  ['idem-reuse', ['#8 cxdb.duplicate_append', '#10 cxdb.duplicate_append']],
  ['parent-foreign', ['#11 cxdb.foreign_parent']],
  ['parent-stale', ['#9 cxdb.stale_parent']],
  ['ctx-phantom', ['#7 cxdb.unknown_context']],
  ['fs-child-missing', ['#9 cxdb.missing_blob']],
  ['named-keys', ['#5 cxdb.payload_mismatch']],
  ['digit-keys', ['#5 cxdb.ignored_by_server']],
  ['spec-hello', ['#1 cxdb.ignored_by_server']],
  ['go', ['#5 cxdb.ignored_by_server']],
  ...['py', 'busy', 'ci-run1', 'ci-run2', 'cxdb-session'].map((name) => [name, []]),
])('the recording %s', async (name, expected) => {
  const { findings } = await report(fixture(`sessions/${name}.pcap`), { tree: false });
  const told = findings.filter(({ code }) => code !== 'unanswered_request' && code !== 'tcp.delayed_ack');
  expect(told.map(({ message, code, cause }) => `#${message} ${code} ${cause ?? ''}`.trim())).toEqual(expected);
});

test('recordings of several fresh servers on one address raise only the true duplicate', () => {
  const files = [
    'cxdb/rust-client.pcap',
    'cxdb/basic-session.pcap',
    'sessions/busy.pcap',
    'cxdb/fstree-upload.pcap',
    'sessions/busy.pcap',
  ];
  const { findings } = cliReport(['--no-tree', ...files.map(fixture)]);
  expect(findings.filter(({ severity }) => severity !== 'note')).toMatchObject([
    { code: 'cxdb.duplicate_append', message: 46 },
  ]);
});
