import { readdirSync, readFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cli, cliReport, fixture, scratchFile, scratchFolder } from '../support/cli.js';
import { getHead, headReply, noise } from '../support/cxdb.js';
import { join, pcapFile, pcapngFile, readPcap, u32 } from '../support/packets.js';
import { Talk } from '../support/traffic.js';

const HEALTHY = fixture('cxdb/rust-client.pcap');
const ENCRYPTED = fixture('cxdb/tls-13-aes128-gcm.pcap');
const KEY_LOG = fixture('cxdb/tls-13-aes128-gcm.keylog');

const listed = (name: string) => JSON.parse(readFileSync(fixture(`cxdb/${name}.expect.json`), 'utf8')).messages;

/** A frame of one stored block (RFC 8878), since Node 20 has no compressor. */
const zstdFrame = (bytes: Buffer) => join('28b52ffd 00 38', u32(8 * bytes.length + 1, true).subarray(0, 3), bytes);

test('the same input gives the same JSON bytes, wherever and however it is read', () => {
  const capture = readFileSync(fixture('cxdb/faults.pcap'));
  const args = ['--json', '--fail-on', 'error', ...['conv', 'latency', 'expert', 'io'].flatMap((name) => ['-z', name])];
  const { stdout } = cli([...args, fixture('cxdb/faults.pcap')]);
  expect(JSON.parse(stdout).messages).toHaveLength(listed('faults').length);
  const elsewhere = { cwd: scratchFolder(), env: { TZ: 'Asia/Kathmandu', LC_ALL: 'de_DE.UTF-8' } };
  expect(cli([...args, scratchFile('other.name', capture)], elsewhere).stdout).toBe(stdout);
  const frames = join(zstdFrame(capture.subarray(0, 9000)), zstdFrame(capture.subarray(9000)));
  for (const input of [capture, gzipSync(capture), frames]) expect(cli(args, { input }).stdout).toBe(stdout);
});

test('rotated files are one capture, even with a message across them', () => {
  const { packets } = new Talk().send('client', getHead(1), 10).send('server', headReply(1), 20).close();
  const timed = readPcap(pcapFile(packets));
  const parts = [pcapFile(timed.slice(0, 4)), gzipSync(pcapFile(timed.slice(4, 7))), pcapngFile(timed.slice(7))];
  const { messages, summary } = cliReport(parts.map((part) => scratchFile('part', part)));
  expect(messages.map(({ packet, response_to, latency_ms }) => [packet, response_to, latency_ms])).toEqual([
    [6, null, null],
    [8, 1, 2],
  ]);
  expect(summary).toEqual({ packets: packets.length, streams: 1, messages: 2, errors: 0, warnings: 0, notes: 0 });
});

test('-c stops after so many packets', () => {
  const { packets } = new Talk().send('client', getHead(1)).send('server', headReply(1));
  expect(cliReport(['-c', '4'], { input: pcapFile(packets) }).summary).toMatchObject({ packets: 4, messages: 1 });
});

describe('--export-streams', () => {
  function exported(args: string[], input?: Buffer) {
    const folder = joinPath(scratchFolder(), 'new', 'streams');
    expect(cli(['-q', '--export-streams', folder, ...args], { input }).status).toBe(0);
    return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(joinPath(folder, name))]));
  }

  test('writes each direction in order, whatever the protocol and the filter', () => {
    const known = new Talk().send('client', getHead(1), 10).send('server', headReply(1)).packets;
    const unknown = new Talk({ port: 80 }).send('client', noise(3000)).packets;
    const disordered = [...known.slice(0, 3), known[4], known[3], ...known.slice(4)];
    expect(exported(['-Y', 'goshire'], pcapFile([...disordered, ...unknown]))).toEqual({
      '0.client.bin': getHead(1),
      '0.server.bin': headReply(1),
      '1.client.bin': noise(3000),
      '1.server.bin': Buffer.alloc(0),
    });
  });

  test('writes TLS decrypted', () => {
    const files = exported(['--keylog', KEY_LOG, ENCRYPTED]);
    for (const { from, offset, fields } of listed('tls-13-aes128-gcm'))
      expect(files[`0.${from}.bin`].readUInt32LE(offset)).toBe(fields.len);
  });
});

describe.each([
  ['UTF-8 with a byte-order mark', (text: string) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('a side file with CRLF in %s', (_, encode) => {
  const saved = (path: string) =>
    scratchFile('my file.txt', encode(readFileSync(path, 'utf8').replaceAll('\n', '\r\n')));

  test('serves as a key log', () => {
    const { summary } = cliReport(['-q', '--keylog', saved(KEY_LOG), ENCRYPTED]);
    expect(summary.messages).toBe(listed('tls-13-aes128-gcm').length);
  });

  test('serves as a registry bundle', () => {
    const option = `cxdb.registry:${saved(fixture('cxdb/registry-bundle.json'))}`;
    const args = ['-q', '-o', option, '--require', 'cxdb.payload_bytes.station', fixture('cxdb/rich-payloads.pcapng')];
    expect(cli(args).status).toBe(0);
  });
});

describe('SSLKEYLOGFILE', () => {
  test('decrypts', () => {
    const { summary } = cliReport(['-q', ENCRYPTED], { env: { SSLKEYLOGFILE: KEY_LOG } });
    expect(summary.messages).toBe(listed('tls-13-aes128-gcm').length);
  });

  test.each([
    ['missing', 'absent.log', /no such file/],
    ['no key log', 'package.json', /is not a TLS key log/],
    ['a folder', 'fixtures', /it is a directory/],
  ])('only warns if it is %s, where --keylog refuses', (_, path, cause) => {
    const { status, stderr } = cli(['-q', '--fail-on', 'warning', HEALTHY], { env: { SSLKEYLOGFILE: path } });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: SSLKEYLOGFILE is ignored: .*\n$/)]);
    expect(stderr).toMatch(cause);
    expect(cli(['--keylog', path, HEALTHY])).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  });

  test('is never overwritten', () => {
    const path = scratchFile('keys.log', readFileSync(KEY_LOG));
    const { status } = cli(['--report', `json=${path}`, HEALTHY], { env: { SSLKEYLOGFILE: path } });
    expect([status, readFileSync(path)]).toEqual([2, readFileSync(KEY_LOG)]);
  });
});
