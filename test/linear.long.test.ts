// Shapes of a busy server's traffic, each at a size where quadratic time would take far longer than the test's timeout.
import { expect, test } from 'vitest';
import { run } from '../src/api/index.js';
import { matchStreams } from '../src/query/compare/match-streams.js';
import type { Exchange } from '../src/query/compare/recording.js';
import { getHead } from './support/cxdb.js';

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
