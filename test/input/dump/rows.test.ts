import { describe, expect, it } from 'vitest';
import { fixture, readDump } from './read.js';

const ROW = '08 00 00 00 02 00 00 00 01 00 00 00 41 42 43 44';
const HEX = ROW.replaceAll(' ', '');
const TEXT = '............ABCD';

describe('rows with offsets', () => {
  it('takes no last cell for the text of the digits in its row', () => {
    const printedByOd = '000000 08 00 00 00 04 00 00 00 30 30 00 00 00 00 00 00\n000010 01 00\n000012\n';
    expect(readDump(printedByOd).sides()).toEqual([['080000000400000030300000000000000100', '']]);
  });

  it.each([
    ['curl --trace', `=> Send data, 18 bytes (0x12)\n0000: ${ROW} ${TEXT}\n0010: 31 32${' '.repeat(43)}12`],
    ['OpenSSL', `0000 - ${ROW.replace('00 01', '00-01')}   ${TEXT}\n0010 - 31 32${' '.repeat(45)}12`],
    ['ncat', `[0000]   ${ROW}   ........ ....ABCD\n[0010]   31 32${' '.repeat(45)}12`],
    [
      'Netty',
      `  |  0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f |\n+--------+\n|00000000| ${ROW} |${TEXT}|\n|00000010| 31 32     |12              |`,
    ],
    [
      'a prefix on each row',
      `Dec 21 09:52:01 app[1234]: 00000000  ${ROW}  |${TEXT}|\nDec 21 09:52:01 app[1234]: 00000010  31 32   |12|`,
    ],
    ['a prefix on the first row', `2026/12/21 09:52:01 00000000  ${ROW}  |${TEXT}|\n00000010  31 32   |12|`],
    ['collapsed spaces', `00000000 ${ROW} |${TEXT}|\n00000010 31 32 |12|\n00000012`],
    ['a first row that lost its indentation', `0000  ${ROW}\n    0010  31 32`],
    ['a start in mid-file', `0001f0a0: ${ROW}  ${TEXT}\n0001f0b0: 31 32    12`],
    ['64-bit addresses', `0xffffffffffffff00: ${ROW}\n0xffffffffffffff10: 31 32`],
    ['comments', `0000: ${ROW}  # header\n# 0010: ff ff\n0010: 31 32  // body`],
    ['hex edited under its text', `00000000: ${ROW}  ............WXYZ\n00000010: 31 32    ab`],
    ['a log line between rows', `0000  ${ROW}\nINFO listening on port 9009 24\n0010  31 32`],
  ])('reads %s', (_, text) => {
    expect(readDump(text).sides()).toEqual([[`${HEX}3132`, '']]);
  });

  it('gives a run for each dump in a log', () => {
    const dump = `00000000  ${ROW}  |${TEXT}|\n00000010  31 32   |12|\n`;
    expect(readDump(dump + dump).runs.map(({ bytes }) => bytes.toString('hex'))).toEqual([`${HEX}3132`, `${HEX}3132`]);
  });

  it("takes indentation for the other side in Wireshark's Follow Stream with no header", () => {
    const text = `00000000  ${ROW}   ........ ....ABCD\n    00000000  31 32     12\n00000010  33     3\n    00000002  34     4`;
    expect(readDump(text).sides()).toEqual([[`${HEX}33`, '313234']]);
  });

  it('asks for the byte order where nothing shows it', () => {
    const text = '00000000: 00000008 00000002 00000001 00000000  ................';
    expect(() => readDump(text)).toThrow(/line 1, column 11: .*--input-format hex-le/);
    expect(readDump(text, 'hex-le').sides()).toEqual([['08000000020000000100000000000000', '']]);
    expect(readDump(text, 'hex').sides()).toEqual([['00000008000000020000000100000000', '']]);
  });

  it.each([
    ['a lost row', `0000  ${ROW}\n0020  31 32`, /line 2, column 1: offset 0020 leaves out 16 bytes/],
    ['a repeated row', `0000  ${ROW}\n0010  ${ROW}\n0010  ${ROW}`, /line 3, .*does not follow/],
    ['a lost cell', `0000  ${ROW.slice(3)}\n0010  ${ROW}\n0020  31`, /line 2, .*leaves out 1 byte /],
    ['a lost cell in the last row', `0000  ${ROW}  ${TEXT}\n0010  31 33    123`, /line 2, column \d+/],
    ['a lost zero in the last row', `0000  ${ROW}  ${TEXT}\n0010  ${ROW.slice(3)}  ${TEXT}`, /line 2, column \d+/],
    ['a bad cell in the last row', `0000  ${ROW}\n0010  31 zz 33`, /line 2, column 10: "zz"/],
    ['a bad first cell', `0000  z${ROW.slice(1)}\n0010  ${ROW}\n0020  31`, /line 1, column 7/],
    ['a bad first offset', `0z00  31 32\n0002  ${ROW}\n0012  31`, /line 1, column 1/],
    ['a bad last offset', `0000  ${ROW}\n0010  ${ROW}\n020  31`, /line 3, column 1/],
    ['a lost offset', `0000  ${ROW}\n0010  ${ROW}\n${ROW}`, /line 3, column 1: this hex has no offset/],
    ['a lost last row', `00000000  ${ROW}  |${TEXT}|\n00000012`, /line 2, .*leaves out 2 bytes/],
    ['a star at the end', `00000000  ${ROW}  |${TEXT}|\n*`, /line 2, column 1: no offset after this "\*"/],
    ['a star for terabytes', `0000000000000000  ${ROW}  |${TEXT}|\n*\n0000ff0000000000`, /more than the limit/],
    ['a star in offsets of unknown radix', `0000000 ${ROW}\n*\n0000100`, /hex, octal or decimal/],
    ['rows after plain hex', `${`${HEX}\n`.repeat(9000)}00000000  ${ROW}  |${TEXT}|`, /line 9001, .*its own input/],
    [
      'packet summaries alone',
      fixture('tcpdump-X.txt')
        .toString()
        .replace(/^\t.*\n/gm, ''),
      /line 1, .*tcpdump -XX/,
    ],
  ])('refuses %s', (_, text, message) => {
    expect(() => readDump(text)).toThrow(message);
  });
});

describe('what a dump says of its conversation', () => {
  const ends = [
    { address: '127.0.0.1', port: 45320 },
    { address: '127.0.0.1', port: 9009 },
  ];

  it.each(['hex', 'raw', 'yaml'])('Follow Stream in %s mode names the ends, but not the client', (mode) => {
    const dump = readDump(fixture(`tshark-follow-${mode}.txt`));
    expect(dump.channels()).toEqual([{ endpoints: ends }]);
    expect(dump.sides()[0][0]).toBe(fixture('raw.bin').toString('hex'));
  });

  it('keeps two followed streams apart', () => {
    expect(readDump(fixture('tshark-follow-raw.txt').toString().repeat(2)).channels()).toHaveLength(2);
  });

  it("reads socat's times, whose microseconds have nine digits", () => {
    const [first] = readDump(fixture('socat-x.txt')).runs;
    expect(first.time).toEqual({ seconds: Date.UTC(2026, 11, 21, 9, 52, 4) / 1000, nanoseconds: 920_197_000 });
    expect(first.channel).toEqual({ client: 0 });
  });

  it('keeps the connections of a forking socat apart, and sees a lost block', () => {
    const block = (mark: string, from: number, hex: string) =>
      `${mark} 2026/12/21 09:52:04.5  length=1 from=${from} to=${from}\n ${hex}\n`;
    const log =
      block('>', 0, '01') + block('<', 0, '02') + block('>', 1, '03') + block('>', 0, '04') + block('>', 2, '05');
    expect(readDump(log).sides()).toEqual([
      ['010305', '02'],
      ['04', ''],
    ]);
    expect(() => readDump(log + block('>', 9, '06'))).toThrow(/line 11, .*starts at byte 9/);
  });
});

describe('whole packets', () => {
  const syn = readDump(fixture('tshark-x.txt')).packets[0].bytes;
  const rows = (bytes: Buffer) =>
    Array.from({ length: Math.ceil(bytes.length / 16) }, (_, row) => {
      const cells = bytes.toString('hex', row * 16, row * 16 + 16).replace(/../g, '$& ');
      return `${(row * 16).toString(16).padStart(4, '0')}  ${cells}\n`;
    }).join('');

  it.each([
    ['tcpdump-X.txt', 101, { seconds: 35_521, nanoseconds: 549_463_000 }],
    ['tcpdump-XX.txt', 1, { seconds: 35_521, nanoseconds: 549_463_000 }],
    ['tcpdump-any-ipv6-XX.txt', 276, { seconds: 35_523, nanoseconds: 880_600_000 }],
    ['tshark-P-x.txt', 1, { seconds: 0, nanoseconds: 0 }],
    ['tshark-x.txt', 1, null],
  ])('%s has its link type and time', (name, linkType, time) => {
    expect(readDump(fixture(name)).packets[0]).toMatchObject({ linkType, time });
  });

  it('counts on past midnight', () => {
    const text = ['23:59:59.5', '00:00:00.5'].map((time) => `${time} IP a.1 > b.2: tcp 0\n${rows(syn)}`).join('');
    expect(readDump(text).packets.map(({ time }) => time?.seconds)).toEqual([86_399, 86_400]);
  });

  it('leaves out what tshark derives from a frame', () => {
    const text = `Frame (74 bytes):\n${rows(syn)}Reassembled TCP (74 bytes):\n${rows(syn)}\n${rows(syn)}`;
    expect(readDump(text).packets.map(({ bytes }) => bytes)).toEqual([syn, syn]);
  });

  it('gives the length on the wire of a packet that is cut', () => {
    expect(readDump(rows(syn.subarray(0, 60))).packets).toMatchObject([{ end: 60, wireLength: 74 }]);
  });

  it('finds IP behind a link header that it does not know', () => {
    const frame = Buffer.concat([Buffer.alloc(37, 7), syn.subarray(14)]);
    expect(readDump(rows(frame)).packets).toMatchObject([{ linkType: 101, bytes: syn.subarray(14) }]);
  });

  it('reads frames in plain hex, wrapped or not, unless told that they are stream bytes', () => {
    const hex = syn.toString('hex');
    expect(readDump(`${hex}\n${hex.replace(/.{32}/g, '$&\n')}`).packets.map(({ bytes }) => bytes)).toEqual([syn, syn]);
    expect(readDump(hex, 'hex').sides()).toEqual([[hex, '']]);
  });

  it('does not take a message whose length byte is 0x45 or 0x60 for IP', () => {
    for (const start of ['450000000500010001060000', '600000000100020700000000']) {
      expect(readDump(start.padEnd(170, '0')).packets).toEqual([]);
    }
  });
});
