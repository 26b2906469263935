import { describe, expect, test } from 'vitest';
import { PcapngWriter } from '../../src/input/capture/pcapng-writer.js';
import { join, pcapngBlocks, tcpPacket, u8, u32 } from '../support/packets.js';
import { read } from './collect.js';

const DATA = tcpPacket({ payload: 'odd' });

describe.each([
  ['little-endian', false],
  ['big-endian', true],
])('%s', (_, bigEndian) => {
  const b = pcapngBlocks(bigEndian);
  const start = join(b.section(), b.interface(1));

  test('each interface has its own link type, and each section its own interfaces and byte order', async () => {
    const other = pcapngBlocks(!bigEndian);
    const file = join(
      start,
      b.interface(101),
      b.packet(1, 0n, DATA),
      b.packet(0, 0n, DATA),
      other.section(),
      other.interface(113),
      other.packet(0, 0n, DATA),
    );
    for (const size of [1, 11, 12, 13, 1000]) {
      const { packets } = await read(file, { size });
      expect(packets).toMatchObject([101, 1, 113].map((linkType) => ({ linkType, bytes: DATA })));
    }
  });

  test.each([
    ['microseconds by default', null, 1_700_000_000_123_456n, 123_456_000],
    ['seconds', 0, 1_700_000_000n, 0],
    ['milliseconds', 3, 1_700_000_000_123n, 123_000_000],
    ['nanoseconds', 9, 1_700_000_000_999_999_999n, 999_999_999],
    ['tenths of a nanosecond', 10, 17_000_000_001_234_567_899n, 123_456_789],
    ['2^-20 seconds', 0x94, (1_700_000_000n << 20n) + (3n << 18n), 750_000_000],
  ])('times in %s', async (_, resolution, ticks, nanoseconds) => {
    const options = resolution === null ? [] : [b.option(2, Buffer.from('eth0x')), b.option(9, u8(resolution))];
    const { packets } = await read(join(b.section(), b.interface(1, 0, ...options), b.packet(0, ticks, DATA)));
    expect(packets[0].time).toEqual({ seconds: 1_700_000_000, nanoseconds });
  });

  test('a time offset is added, and a time that no date holds is dropped', async () => {
    const minusTen = bigEndian ? join('fffffffffffffff6') : join('f6ffffffffffffff');
    const file = join(
      b.section(),
      b.interface(1, 0, b.option(14, minusTen)),
      b.packet(0, 25_000_000n, DATA),
      b.packet(0, 2n ** 63n, DATA),
    );
    expect((await read(file)).packets.map(({ time }) => time)).toEqual([{ seconds: 15, nanoseconds: 0 }, null]);
  });

  test('simple and obsolete packet blocks', async () => {
    const file = join(
      b.section(),
      b.interface(1, 55),
      b.block(3, b.word(57), DATA.subarray(0, 55)),
      b.obsoletePacket(0, 2_000_001n, DATA),
    );
    expect((await read(file)).packets).toEqual([
      { linkType: 1, bytes: DATA.subarray(0, 55), wireLength: 57, time: null },
      { linkType: 1, bytes: DATA, wireLength: 57, time: { seconds: 2, nanoseconds: 1000 } },
    ]);
  });

  test("a frame check sequence is dropped on the interface's word or the packet's", async () => {
    const framed = join(DATA, 'deadbeef');
    const file = join(
      start,
      b.interface(1, 0, b.option(13, u8(32))),
      b.packet(1, 0n, framed),
      b.packet(0, 0n, framed, 61, b.option(2, b.word(4 << 5))),
    );
    expect((await read(file)).packets.map(({ bytes }) => bytes)).toEqual([DATA, DATA]);
  });

  test('custom blocks take a frame number, and statistics, names and unknown blocks do not', async () => {
    const packet = b.packet(0, 0n, DATA);
    const file = join(
      start,
      packet,
      b.block(0xbad, '00000001'),
      packet,
      b.block(5, Buffer.alloc(12)),
      b.block(4, '00000000'),
      b.block(0x777),
      packet,
    );
    expect((await read(file)).numbers).toEqual([1, 3, 4]);
  });

  test('TLS secrets are passed on, and other kinds are not', async () => {
    const file = join(
      start,
      b.secrets('CLIENT_RANDOM 00 11\n#'),
      b.block(10, b.word(0x57474b4c), b.word(4), '01020304'),
    );
    expect((await read(file)).secrets).toEqual(['CLIENT_RANDOM 00 11\n#']);
  });

  const packet = b.packet(0, 0n, DATA);
  const count = (code: number, value: number) =>
    b.option(code, bigEndian ? join(b.word(0), b.word(value)) : join(b.word(value), b.word(0)));
  const statistics = (id: number, ...options: Buffer[]) => b.block(5, b.word(id), Buffer.alloc(8), ...options);
  const afterDrops = (drops: number) => b.packet(0, 0n, DATA, DATA.length, count(4, drops));

  test.each([
    ["the interface's and the system's", [statistics(0, count(4, 900), count(5, 2), count(7, 3))], 5],
    ['statistics that run on', [statistics(0, count(5, 2)), packet, statistics(0, count(5, 6))], 6],
    ['two interfaces', [b.interface(1), statistics(0, count(5, 2)), statistics(1, count(5, 6))], 8],
    ['two sections', [statistics(0, count(5, 2)), start, statistics(0, count(5, 6))], 8],
    ["packets' own counts", [afterDrops(3), packet, afterDrops(4)], 7],
    ['both kinds, for the same losses', [afterDrops(3), statistics(0, count(5, 3))], 3],
    ['counts of zero', [afterDrops(0), statistics(0, count(4, 900), count(5, 0))], 0],
    ['a count that is not known', [statistics(0, b.option(5, Buffer.alloc(8, 0xff)))], 0],
  ])('dropped packets: %s', async (_, blocks, drops) => {
    const { findings } = await read(join(start, packet, ...blocks));
    expect(findings).toEqual(drops ? [expect.stringContaining(`capture.drops: ${drops} packets were dropped`)] : []);
  });

  test('a cut inside a block gives the packets before it', async () => {
    for (let cut = 1; cut < packet.length; cut++) {
      const result = await read(join(start, packet, packet.subarray(0, cut)));
      expect(result).toMatchObject({
        numbers: [1],
        findings: [expect.stringMatching(/^capture.truncated: .*byte 140/)],
        error: undefined,
      });
    }
  });

  test.each([
    ['lengths that differ', join(packet.subarray(0, -4), b.word(8)), 'starts with the length 92 and ends with 8'],
    ['a length of 0', Buffer.alloc(12), 'claims 0 bytes'],
    ['a huge length', join(b.word(6), b.word(0x7ffffff0), b.word(0)), 'over the limit'],
    ['an unknown interface', b.packet(1, 0n, DATA), 'interface 1'],
    ['a packet longer than it', join(packet.subarray(0, 20), b.word(61), packet.subarray(24)), 'needs 61 bytes'],
    ['secrets longer than it', b.block(10, b.word(0x544c534b), b.word(9)), 'needs 9 bytes'],
    ['a later version', b.block(0x0a0d0d0a, b.word(0x1a2b3c4d), b.half(2), Buffer.alloc(10)), 'version 2'],
  ])('a block with %s ends the file with its place', async (_, block, fault) => {
    const { numbers, error } = await read(join(start, packet, block, packet));
    expect(numbers).toEqual([1]);
    expect(error).toContain('in.cap: broken pcapng at byte 140: ');
    expect(error).toContain(fault);
  });
});

test('the writer gives an interface to each link type, and keeps nanoseconds and wire lengths', () => {
  const writer = new PcapngWriter();
  const time = { seconds: 1_700_000_000, nanoseconds: 123_456_789 };
  const packet = { linkType: 1, bytes: join('ffff', DATA, 'ff'), start: 2, end: 59, wireLength: 90, time };
  const written = join(
    writer.header(),
    writer.secrets(Buffer.from('# keys')),
    writer.packet(packet),
    writer.packet({ ...packet, linkType: 276, time: null }),
    writer.packet(packet),
  );

  const b = pcapngBlocks();
  const source = (linkType: number) => b.interface(linkType, 0, b.option(9, u8(9)), u32(0));
  const first = b.packet(0, 1_700_000_000_123_456_789n, DATA, 90);
  expect(written).toEqual(
    join(b.section(), b.secrets('# keys'), source(1), first, source(276), b.packet(1, 0n, DATA, 90), first),
  );
});
