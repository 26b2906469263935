import { expect, test } from 'vitest';
import { Talk } from '../support/traffic.js';
import { contents, reassemble, text, timeAt } from './reassemble.js';

/** Room for about a hundred connections. */
const maxMemory = 150_000;
const talks = (count: number, first = 1) =>
  Array.from({ length: count }, (_, index) => new Talk({ clientPort: first + index }));
const ofFirst = (result: ReturnType<typeof reassemble>) => contents(result).filter((line) => line.startsWith('0 '));

test('a scan costs the real connection nothing, and is no loss', () => {
  const talk = new Talk().send('client', text('one'));
  const scan = talks(3000).flatMap(({ packets }, index) => packets.slice(0, 1 + (index % 3)));
  const result = reassemble([...talk.packets, ...scan, talk.withhold('client', text('more'))], { maxMemory });
  expect([ofFirst(result), result.findings, result.memory.used]).toEqual([['0 onemore'], [], 0]);
});

test('a connection that is evicted after its handshake is still seen from its start', () => {
  const talk = new Talk();
  const others = talks(300).flatMap(({ packets }) => packets);
  const result = reassemble([...talk.packets, ...others, talk.withhold('client', text('one'))], { maxMemory });
  const { stream } = result.streams.find(({ sides }) => sides[0] === 'one');
  expect([stream.number, stream.client, stream.seenFromStart(0), result.findings]).toEqual([0, 0, true, []]);
});

test('streams with no protocol go before an older one that is decoded', () => {
  const talk = new Talk().send('client', text('one'));
  const others = talks(300).flatMap((each) => each.send('client', text('?')).packets);
  const result = reassemble([...talk.packets, ...others, talk.withhold('client', text('more'))], { maxMemory });
  expect(ofFirst(result)).toEqual(['0 onemore']);
  expect(result.texts).toEqual([
    'the memory budget ran out: 201 streams closed before a protocol was found; raise --max-memory',
  ]);
});

test('a stream that idles is evicted with a finding, and keeps its number', () => {
  const talk = new Talk().send('client', text('one'));
  const others = talks(100).flatMap((each) => each.send('client', text('x')).close().packets.slice(0, 4));
  const packets = [
    ...talk.packets.map((bytes) => ({ bytes, time: timeAt(0) })),
    ...others.map((bytes) => ({ bytes, time: timeAt(100_000) })),
    { bytes: talk.withhold('client', text('more')), time: timeAt(200_000) },
  ];
  const result = reassemble(packets, { maxMemory });
  expect(ofFirst(result)).toEqual(['0 one', '0 more']);
  expect(result.streams[0].stream.evicted).toBe(true);
  expect(result.findings).toEqual(['limit_exceeded']);
});

test('of connections that take turns, as many stay whole as there is room for, and the rest is counted', () => {
  const all = talks(150);
  const packets = [
    ...all.flatMap((talk) => talk.send('client', text('q')).packets),
    ...all.map((talk) => talk.withhold('server', text('ok'))),
  ];
  const result = reassemble(packets, { maxMemory });
  const whole = contents(result).filter((line) => line.endsWith(' qok')).length;
  expect(whole).toBeGreaterThan(90);
  expect(result.streams.length).toBe(150);
  expect(result.texts).toEqual([
    `the memory budget ran out: ${150 - whole} decoded streams closed early, with any open requests and partial messages; ` +
      `${2 * (150 - whole)} later bytes of those not decoded; raise --max-memory`,
  ]);
});

test('bytes held behind a hole count against the budget', () => {
  const talk = new Talk();
  talk.withhold('client', text('lost'));
  const result = reassemble(talk.send('client', Buffer.alloc(maxMemory, 'x')).packets, { maxMemory, finish: false });
  expect([result.sent.slice(0, 4), result.sent.length]).toEqual(['<4>x', 3 + maxMemory]);
  expect(result.texts).toEqual(['out-of-order bytes passed the limit of --max-memory, so a hole became a gap']);
});
