// A busy or broken server's traffic, at sizes where quadratic time fails on the timeout, and a leak on the heap's size.
import { describe, expect, test } from 'vitest';
import { run } from '../src/api/index.js';
import { matchStreams } from '../src/query/compare/match-streams.js';
import type { Exchange } from '../src/query/compare/recording.js';
import { crowd } from './bench/captures.js';
import { cli, scratchFile } from './support/cli.js';
import { appendTurn, counted, getHead, le32 } from './support/cxdb.js';
import { join, pcapFile, u32 } from './support/packets.js';
import { Talk } from './support/traffic.js';

test('a comparison of 200,000 equal streams with as many that each differ', () => {
  const count = 200_000;
  const streamOf = (stream: number, ...keys: number[]) => keys.map((exact) => ({ stream, exact }) as Exchange);
  const baseline = Array.from({ length: count }, (_, stream) => streamOf(stream, 1));
  const current = Array.from({ length: count }, (_, stream) => streamOf(stream, 1, stream + 2));
  const key = ({ exact }: Exchange) => exact;
  const pairs = matchStreams(baseline, current, [key, key]);
  expect(pairs.filter(({ baseline: [a], current: [b] }) => a.stream === b.stream)).toHaveLength(count);
});

test('-w finds ports for 40,000 connections of a log that all have the same endpoints', async () => {
  const ends = '10.0.0.1:5000 -> 10.0.0.2:9009';
  const log = `${ends} ${getHead(1).toString('hex')}\n${ends} connection closed\n`.repeat(40_000);
  const chunks: Buffer[] = [];
  await run([Buffer.from(log)], { writePackets: (bytes) => void chunks.push(Buffer.from(bytes)) });
  expect((await run([Buffer.concat(chunks)])).summary).toMatchObject({ messages: 40_000, streams: 40_000 });
});

describe('a heap of 60 MB is enough on a budget of 16 MB', () => {
  const summaryOf = (packets: Buffer[], ...flags: string[]) => {
    const file = scratchFile('capture.pcap', pcapFile(packets));
    const env = { NODE_OPTIONS: '--max-old-space-size=60' };
    return cli(['-q', file, '--max-memory', '16M', ...flags], { env }).stdout;
  };
  const long = 'x'.repeat(60_000);
  const repeated = (request: Buffer, port: number) =>
    new Talk({ port }).send('client', Buffer.concat(Array(1500).fill(request)), 60_000).packets;

  test('for open requests that declare a long type', () => {
    const request = appendTurn(1, join('c0'), { type: long });
    expect(summaryOf(repeated(request, 9009))).toContain('1500 messages');
  });

  test('for open requests whose Info is cut from a long text', () => {
    const getItem = counted(join('0100 00 0100 02 00 00 01', Buffer.alloc(32), le32(1), counted(long)));
    expect(summaryOf(repeated(getItem, 7779), '-Y', 'request.msg.info')).toContain('1500 messages');
  });

  test('for unfinished first messages that come a byte at a time', () => {
    const start = appendTurn(1, Buffer.alloc(20_000)).subarray(0, 15_000);
    const talks = Array.from({ length: 40 }, (_, index) => new Talk({ port: 5000 + index }).send('client', start, 1));
    expect(summaryOf(talks.flatMap(({ packets }) => packets))).toContain('given up to stay within --max-memory');
  });
});

test('a budget too small to remember the evicted streams says that they may be counted again', () => {
  const file = scratchFile('crowd.pcap', Buffer.concat([...crowd('goshire', 10_000)]));
  const [small, large] = ['4M', '8M'].map((budget) => cli(['-q', file, '--max-memory', budget]).stdout);
  expect(small).toContain('a stream may be counted several times');
  expect(large).toContain('in 10000 streams');
  expect(large).not.toContain('several times');
});

test.each(['line', undefined])(
  '8 kB that come byte by byte are not framed for each, as protocol %s',
  async (protocol) => {
    let scanned = 0;
    const line = {
      name: 'line',
      byteOrder: 'big',
      ports: [7000],
      frame(head) {
        while (head.u8() !== 0x0a) scanned++;
        return head.position;
      },
      decode: (r) => void r.bytes('text', r.remaining),
    };
    const talk = new Talk({ port: 7000 }).send('client', Buffer.from(`${'x'.repeat(8000)}\n`), 1).close();
    const { summary } = await run([pcapFile(talk.packets)], { dissectors: [line], protocol });
    expect(summary).toMatchObject({ messages: 1, errors: 0, warnings: 0 });
    // Every byte would make 32 million.
    expect(scanned).toBeLessThan(3_000_000);
  },
);

test('a filter looks back at a request of 100,000 keys from as many responses', async () => {
  const count = 100_000;
  const sized = (text: string) => join(u32(text.length), Buffer.from(text));
  const params = JSON.stringify(Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, index])));
  const hello = join('00 001c', Buffer.from('{"useragent":"golang","v":2}'));
  const request = join('ffff 0000 0000000000000000 000131 01 00 00012f 00', sized(params), '01 00000000');
  const response = join('000131 01 00c8 00024f4b 00', sized('{}'), '01 00000000');
  const talk = new Talk({ port: 8011 }).send('client', join(hello, request));
  talk.send('server', Buffer.concat(Array(count).fill(response)));
  const filter = 'msg.response_to && request.goshire.params.k5 == 5 && first.goshire.params.k7 == 7';
  expect((await run([pcapFile(talk.packets)], { filter })).summary.messages).toBe(count);
});
