import { expect, test } from 'vitest';
import { MemoryBudget } from '../../src/base/memory-budget.js';
import type { Channel } from '../../src/model/channel.js';
import { type Stream, WIRE } from '../../src/model/stream.js';
import { ChannelStreams } from '../../src/stream/channel-streams.js';
import { text, timeAt } from './reassemble.js';

function channels(maxMemory?: number) {
  const events: string[] = [];
  const streams: Stream[] = [];
  const memory = new MemoryBudget(maxMemory);
  let count = 0;
  const open = (stream: Stream) => {
    streams.push(stream);
    stream.claim();
    const log = (event: string) => void events.push(`${stream.number} ${event}`);
    return {
      data: (side, bytes) => log(`data ${side} ${bytes}`),
      gap: (side, length) => log(`gap ${side} ${length}`),
      end: (side) => log(`end ${side}`),
      close: () => log('close'),
    };
  };
  const report = (_, text: string) => void events.push(text);
  const sink = new ChannelStreams({ open, report, nextNumber: () => count++ }, null, memory);
  const run = (channel: Channel, side, content: string, at = 0) => {
    sink.run({ channel, side, bytes: text(content), time: timeAt(at) });
    memory.enforce();
  };
  return { sink, run, events, streams };
}

test('a channel that is opened, half closed and reset tells all of that', () => {
  const { sink, run, events, streams } = channels();
  const channel: Channel = { client: 0, tells: WIRE };
  sink.open(channel, timeAt(0));
  run(channel, 0, 'ask');
  sink.end(channel, 0, 'fin', timeAt(1));
  sink.gap(channel, 1, 5, timeAt(2));
  sink.end(channel, 1, 'rst', timeAt(3));
  sink.close(channel, timeAt(9));
  expect(events).toEqual(['0 data 0 ask', '0 end 0', '0 gap 1 5', '0 end 1', '0 close']);
  expect(streams[0]).toMatchObject({
    closes: [
      { side: 0, how: 'fin' },
      { side: 1, how: 'rst' },
    ],
    endTime: timeAt(3),
    tcp: null,
  });
  expect(streams[0].seenFromStart(1)).toBe(true);
});

test("bytes after their sender's end begin a new stream, whose start is not seen", () => {
  const { sink, run, events, streams } = channels();
  const channel = {};
  run(channel, 0, 'one');
  sink.end(channel, 0, 'fin', null);
  run(channel, 0, 'two');
  expect(events).toEqual(['0 data 0 one', '0 end 0', '0 end 1', '0 close', '1 data 0 two']);
  expect(streams[1].seenFromStart(0)).toBe(false);
});

test('past the budget, an idle channel is closed with a finding, and keeps its number', () => {
  const { sink, run, events } = channels(1200);
  const [first, second, third] = [{}, {}, {}];
  run(first, 0, 'a');
  run(second, 0, 'b', 100_000);
  run(third, 0, 'c', 100_000);
  sink.close(second, null);
  run(first, 0, 'again', 100_001);
  sink.finish();
  expect(events.filter((event) => /^0 (data|close)/.test(event))).toEqual([
    '0 data 0 a',
    '0 close',
    '0 data 0 again',
    '0 close',
  ]);
  expect(events.at(-1)).toMatch(/1 decoded stream closed early.*--max-memory/);
});
