import { expect, test } from 'vitest';
import { readInput } from '../../src/input/index.js';
import { join, pcapFile, pcapngFile, tcpPacket } from '../support/packets.js';
import { collector, read } from './collect.js';

const PCAP = pcapFile([tcpPacket()]);
const text = (value: string) => Buffer.from(value, 'latin1');

// The starts of files that editcap wrote, but for btsnoop and the second ERF, which follow their specifications.
test.each([
  ['snoop', '736e6f6f7000000000000002000000040000004a'],
  ['NetMon', '5254535301010100ea070c00010015000a000300'],
  ['NetMon', '474d425500020100ea070c00010015000a000300'],
  ['5View', 'aaaaaaaa20000000000001001800000000100018'],
  ['LANalyzer', '01104c000105547261636520446973706c617920'],
  ['nettl', '5452006400000000000000802f746d702f776972'],
  ['Sniffer', '5452534e4946462064617461202020201a010012'],
  ['NetXRay', '584350003030322e3030310055f9286b31000000'],
  ['Observer', '4f62736572766572506b74427566666572566572'],
  ['Visual', '05564e463100000055f9286b0600ffff01000100'],
  ['btsnoop', '6274736e6f6f700000000001000003ea'],
  ['ERF', '00000000000000009b04008000000068'],
  ['ERF', '0000006f55f9286b 02 04 0060 0000 004e 0000'],
  ['K12', text('+---------+---------------+----------+\r\n').toString('hex')],
])('a %s capture is named, with the command that converts it', async (name, start) => {
  for (const size of [1, 1000]) {
    const { error } = await read(join(start), { size, name: "bob's trace" });
    expect(error).toContain(name);
    expect(error).toContain(`editcap -F pcapng 'bob'\\''s trace' out.pcapng`);
  }
});

test.each([
  ['lz4 -dc', join('02214c18a7000000')],
  ['unzip -p', join('504b0304 1400 0100 0800', Buffer.alloc(30))],
  ['7z x -so', join('377abcaf271c0004')],
  ['tar -xOf', join(text('a.pcap'), Buffer.alloc(251), text('ustar  \0'), Buffer.alloc(247), PCAP)],
])('an archive gets the command %s', async (command, file) => {
  expect((await read(file, { size: 3 })).error).toContain(`${command} in.cap | binproto-dissect`);
});

test('a capture spoilt on its way to the file gets the cause', async () => {
  expect((await read(join('fffe', Buffer.from(PCAP.toString('latin1'), 'utf16le')))).error).toContain('PowerShell');
  expect((await read(join(text('tcpdump: listening on lo\r\n'), PCAP))).error).toContain('2>&1');
});

const asLatin1 = (file: Buffer, change: (text: string) => string) => text(change(file.toString('latin1')));
const LINES = [tcpPacket({ payload: 'one\ntwo' }), tcpPacket({ payload: 'three\n' }), tcpPacket()];

test.each([
  ['pcap', pcapFile(LINES)],
  ['pcapng', pcapngFile(LINES)],
])('%s that was treated as text gets the cause', async (_, file) => {
  const inTextMode = asLatin1(file, (bytes) => bytes.replaceAll('\n', '\r\n'));
  for (const size of [1, 1000]) expect((await read(inTextMode, { size })).error).toContain('text mode');
  const greeted = join(text('tcpdump: listening on lo\r\n'), inTextMode);
  expect((await read(greeted)).error).toContain('2>&1');
  // PowerShell decodes the bytes, cuts them into lines, and writes those again.
  const rewritten = (decoding: BufferEncoding, ending: string) =>
    file.toString(decoding).replace(/\r\n|[\r\n]/g, ending);
  for (const saved of [
    Buffer.from(`\ufeff${rewritten('latin1', '\r\n')}`, 'utf16le'),
    Buffer.from(`\ufeff${rewritten('latin1', '\r\n')}`),
    Buffer.from(rewritten('utf8', '\n')),
    Buffer.from(rewritten('latin1', '\r\n').replace(/[\u0080-\u00ff]/g, '?')),
  ])
    expect((await read(saved)).error).toContain('PowerShell');
});

test('a cut capture whose only line ends are CRLF is not blamed on text mode', async () => {
  const file = asLatin1(pcapFile([1, 2, 3].map(() => tcpPacket({ payload: 'GET /~~' }))), (bytes) =>
    bytes.replaceAll('\n', '\x7f').replaceAll('~~', '\r\n'),
  );
  expect(await read(file.subarray(0, -5))).toMatchObject({ numbers: [1, 2], error: undefined });
});

test('empty input is an error', async () => {
  expect((await read(Buffer.alloc(0))).error).toBe('in.cap is empty');
});

test('text that starts like pcapng is still a dump', async () => {
  expect(Buffer.concat((await read(text('\n\r\r\n0102030405060708\n'), { size: 1 })).runs)).toEqual(
    join('0102030405060708'),
  );
});

test('a format that was asked for is not second-guessed', async () => {
  expect((await read(PCAP, { format: 'pcapng' })).error).toContain('does not start with a section header');
  expect((await read(pcapngFile([]), { format: 'pcap' })).error).toContain('does not start with the header of a pcap');
  expect(Buffer.concat((await read(PCAP, { format: 'raw' })).runs)).toEqual(PCAP);
});

test.each([
  ['pcap', PCAP],
  ['pcapng', pcapngFile([tcpPacket()])],
])('live %s survives a pause after every byte, and its packet comes with its last byte', async (_, file) => {
  const { seen, sink } = collector();
  let yields = 0;
  let beforeEnd = 0;
  async function* pipe() {
    for (const byte of file) {
      const before = yields;
      yield Buffer.alloc(0);
      expect(yields).toBeGreaterThan(before);
      yield Buffer.of(byte);
    }
    beforeEnd = seen.packets.length;
  }
  for await (const _ of readInput('pipe', pipe(), sink)) yields++;
  expect(beforeEnd).toBe(1);
});

test('stopping early closes the source', async () => {
  let closed = false;
  async function* endless() {
    try {
      for (;;) yield PCAP;
    } finally {
      closed = true;
    }
  }
  for await (const _ of readInput('pipe', endless(), collector().sink)) break;
  expect(closed).toBe(true);
});
