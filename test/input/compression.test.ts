import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants, crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { MIB } from '../../src/base/limits.js';
import { readInput } from '../../src/input/index.js';
import { fixture } from '../support/cli.js';
import { join, pcapFile, tcpPacket, u32 } from '../support/packets.js';
import { chunksOf, collector, read } from './collect.js';

const FILE = pcapFile(['one', 'two', 'three'].map((payload) => tcpPacket({ payload })));
const TWO_PACKETS = 24 + 2 * (16 + 57);

/** RFC 8878: a frame header with a 128 KiB window, and a block of stored or repeated bytes. */
const ZSTD_HEADER = '28b52ffd 00 38';
const zstdBlock = (type: number, size: number, last: boolean) =>
  u32((size << 3) | (type << 1) | Number(last), true).subarray(0, 3);
const zstd = (bytes: Buffer, last = true) => join(ZSTD_HEADER, zstdBlock(0, bytes.length, last), bytes);

describe.each([
  [
    'gzip',
    (bytes: Buffer) => gzipSync(bytes),
    (bytes: Buffer) => gzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }),
  ],
  ['zstd', (bytes: Buffer) => zstd(bytes), (bytes: Buffer) => zstd(bytes, false)],
])('%s', (name, compress, unfinished) => {
  test('gives what the plain file gives, in several members and chunks of any size', async () => {
    const file = join(compress(FILE.subarray(0, 2)), compress(Buffer.alloc(0)), compress(FILE.subarray(2)));
    const plain = await read(FILE);
    expect(plain.numbers).toEqual([1, 2, 3]);
    for (const size of [1, 5, 1000]) expect(await read(file, { size })).toEqual(plain);
  });

  test('may hold a dump, and may be combined with --input-format', async () => {
    expect(Buffer.concat((await read(compress(Buffer.from('01 02 ff\n')))).runs)).toEqual(join('0102ff'));
    expect((await read(compress(FILE), { format: 'pcap' })).numbers).toEqual([1, 2, 3]);
  });

  test('is left alone when raw bytes are asked for', async () => {
    expect(Buffer.concat((await read(compress(FILE), { format: 'raw' })).runs)).toEqual(compress(FILE));
  });

  test.each([
    [TWO_PACKETS, `ends inside its ${name} data`],
    [TWO_PACKETS + 20, 'ends inside the record at byte 170'],
  ])('cut after %i bytes gives the packets before, and one finding', async (cut, text) => {
    expect(await read(unfinished(FILE.subarray(0, cut)))).toMatchObject({
      numbers: [1, 2],
      findings: [expect.stringContaining(text)],
      error: undefined,
    });
  });

  test('cut anywhere is never taken for whole', async () => {
    const file = compress(FILE);
    for (let cut = 4; cut < file.length; cut += 3) {
      expect((await read(file.subarray(0, cut), { format: 'pcap' })).findings).toEqual([
        expect.stringMatching(/^capture.truncated/),
      ]);
    }
  });

  test('followed by other bytes gives every packet, then an error', async () => {
    const error = expect.stringContaining(`in.cap: broken ${name} data after ${FILE.length} decompressed bytes`);
    expect(await read(join(compress(FILE), Buffer.from('trailing text')))).toMatchObject({ numbers: [1, 2, 3], error });
  });

  test('of nothing is an error', async () => {
    expect((await read(compress(Buffer.alloc(0)))).error).toBe('in.cap is empty once decompressed');
  });

  test('from a live pipe is passed on before more is asked for', async () => {
    const { seen, sink } = collector();
    let before: number[] = [];
    async function* pipe() {
      yield unfinished(FILE.subarray(0, TWO_PACKETS));
      before = [...seen.numbers];
    }
    for await (const _ of readInput('pipe', pipe(), sink));
    expect(before).toEqual([1, 2]);
  });
});

test('compression within compression is undone, to a limit', async () => {
  expect((await read(gzipSync(zstd(gzipSync(FILE))))).numbers).toEqual([1, 2, 3]);
  expect((await read(zstd(zstd(zstd(zstd(zstd(FILE))))))).error).toMatch(/limit of 4/);
});

test('a zstd file may start with a skippable frame', async () => {
  expect((await read(join('502a4d18 04000000 01020304', zstd(FILE)))).numbers).toEqual([1, 2, 3]);
});

describe('gzip', () => {
  const trailer = gzipSync(FILE).subarray(-8);

  test('with every optional header field, and zeros after it', async () => {
    const header = join('1f8b 08 1e 00000000 00 03', '0300 410000', Buffer.from('name\0comment\0'), '0000');
    const file = join(header, deflateRawSync(FILE), trailer, Buffer.alloc(9));
    for (const size of [1, 1000])
      expect(await read(file, { size })).toMatchObject({ numbers: [1, 2, 3], findings: [], error: undefined });
  });

  test('with a wrong checksum gives every packet, then an error', async () => {
    const file = join(gzipSync(FILE).subarray(0, -8), '00000000', trailer.subarray(4));
    expect(await read(file)).toMatchObject({
      numbers: [1, 2, 3],
      error: expect.stringContaining('checksum does not match'),
    });
  });

  test('with corrupt data is an error', async () => {
    expect((await read(join(gzipSync(FILE).subarray(0, 10), 'ffffffff'))).error).toContain('corrupt');
  });
});

describe('a small file that expands greatly', () => {
  const ZEROS = 16 * MIB;
  const repeated = Array.from({ length: 128 }, (_, index) => join(zstdBlock(1, ZEROS / 128, index === 127), '00'));

  test.each([
    ['gzip', gzipSync(join(pcapFile([]), Buffer.alloc(ZEROS)))],
    ['zstd', join(zstd(pcapFile([]), false), ...repeated)],
  ])('yields at least once a MiB: %s', async (_, file) => {
    // Sixteen zeros are the record of an empty packet.
    let bytes = 0;
    const sink = { ...collector().sink, packet: () => (bytes += 16) };
    let [last, longest] = [0, 0];
    for await (const _ of readInput('bomb', chunksOf(file, MIB), sink))
      [last, longest] = [bytes, Math.max(longest, bytes - last)];
    expect(bytes).toBe(ZEROS);
    expect(longest).toBeLessThanOrEqual(MIB);
  });
});

// Each was made from the capture by the program of its name. The capture is longer than a block of lz4 -B4.
const SESSION = readFileSync(fixture('sessions/cxdb-session.pcap')).subarray(0, 70_000);
const packed = (name: string) => readFileSync(fixture(`compressed/${name}`));

describe('lz4', () => {
  test.each(['plain.lz4', 'linked.lz4'])('%s gives what the plain file gives', async (name) => {
    const plain = await read(SESSION);
    for (const size of [7, 65_536]) expect(await read(packed(name), { size })).toEqual(plain);
  });

  test('may have several frames, and skippable ones between them', async () => {
    const file = join(packed('hex.lz4'), '502a4d18 02000000 0102', packed('hex.lz4'));
    expect(await read(file, { size: 1 })).toMatchObject({ runs: [join('0102ff'), join('0102ff')], findings: [] });
  });

  test('never passes for whole when a byte is changed or the end is cut', async () => {
    const file = packed('linked.lz4');
    for (let at = 4; at < file.length; at += at < 30 ? 1 : 997) {
      const changed = await read(Buffer.from(file).fill(file[at] ^ 1, at, at + 1));
      expect([changed.error, ...changed.findings].join()).toMatch(/broken lz4 data|ends inside its lz4/);
      expect((await read(file.subarray(0, at), { format: 'pcap' })).findings.join()).toMatch(/^capture.truncated/);
    }
  });
});

describe.each([
  ['xz', 'session.xz'],
  ['bzip2', 'session.bz2'],
])('%s', (program, name) => {
  const isInstalled = spawnSync(program, ['--help']).error === undefined;

  test.skipIf(!isInstalled)('gives what the plain file gives, and tells a cut from damage', async () => {
    const file = packed(name);
    expect(await read(file, { size: 1000 })).toEqual(await read(SESSION));
    expect(await read(file.subarray(0, 40), { format: 'pcap' })).toMatchObject({
      findings: [expect.stringMatching(/^capture.truncated/)],
      error: undefined,
    });
    expect((await read(join(file, Buffer.from('some trailing text')))).error).toContain(`broken ${program} data`);
  });

  test('names the program if it is missing', async () => {
    vi.stubEnv('PATH', '');
    expect((await read(packed(name))).error).toContain(`the program ${program} is not on PATH`);
  });
});

describe('zip', () => {
  /** APPNOTE 4.3.7 and 4.3.9: a file, with its checksum and sizes in the header or in a descriptor after the data. */
  function entry(name: string, content: Buffer, { stored = false, descriptor = false } = {}) {
    const data = stored ? content : deflateRawSync(content);
    const sums = join(...[crc32(content), data.length, content.length].map((value) => u32(value, true)));
    const start = join('504b0304 1400', descriptor ? '0800' : '0000', stored ? '0000' : '0800', '00000000');
    const header = join(start, descriptor ? Buffer.alloc(12) : sums, u32(name.length, true), Buffer.from(name));
    return join(header, data, descriptor ? join('504b0708', sums) : '');
  }
  const zip = (...entries: Buffer[]) => join(...entries, '504b0102', Buffer.alloc(64));

  test.each(['session.zip', 'piped.zip'])('%s gives what the plain file gives', async (name) => {
    expect((await read(packed(name), { size: 999 })).packets).toEqual((await read(SESSION)).packets);
  });

  test('gives every capture in order, and names the files that it leaves out', async () => {
    const file = zip(
      entry('dir/', Buffer.alloc(0), { stored: true }),
      entry('dir/notes.txt', Buffer.from('01 02 03')),
      entry('dir/a.pcap', FILE, { descriptor: true }),
      entry('__MACOSX/dir/._a.pcap', join('00051607')),
      entry('b.pcap.gz', gzipSync(FILE), { stored: true }),
      entry('shot.png', Buffer.alloc(900, 0x89)),
    );
    for (const size of [1, 1000]) {
      expect(await read(file, { size })).toMatchObject({
        numbers: [1, 2, 3, 4, 5, 6],
        runs: [],
        findings: ['dump.skipped: only the captures in in.cap were read, not "dir/notes.txt" and 1 other file'],
        error: undefined,
      });
    }
  });

  test('with no capture is taken to hold dumps', async () => {
    const file = zip(entry('a.log', Buffer.from('01 02')), entry('b.log', Buffer.from('03 04\n05 zz')));
    expect(await read(file)).toMatchObject({
      runs: [join('0102'), join('0304')],
      error: expect.stringMatching(/^in.cap:b.log, line 2/),
    });
  });

  test('never passes for whole when it is cut or damaged', async () => {
    const file = zip(entry('a.pcap', FILE, { stored: true }));
    for (let cut = 4; cut < file.length - 64; cut += 7)
      expect((await read(file.subarray(0, cut), { format: 'pcap' })).findings.join()).toMatch(/^capture.truncated/);
    expect((await read(Buffer.from(file).fill(9, 150, 151))).error).toContain(
      'in "a.pcap": the checksum does not match',
    );
  });
});
