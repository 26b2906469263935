// Ordinary network noise must not change what a connection carried, nor who closed it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ACK, FIN, PSH, RST, SYN } from '../support/packets.js';
import { Talk } from '../support/traffic.js';
import { contents, reassemble, text, timeAt } from './reassemble.js';

const FAR = 99_000_000;
const closesOf = ({ streams }: ReturnType<typeof reassemble>) =>
  streams[0].stream.closes.map(({ side, how }) => `${side} ${how}`);
/** Enough packets of another connection for any wait to run out. */
const otherTraffic = () => new Talk({ clientPort: 40000 }).send('client', Buffer.alloc(700, 'x'), 1).packets;

/** Two exchanges with these packets between them. */
function around(noise: (talk: Talk) => Buffer[], options = {}) {
  const talk = new Talk(options).send('client', text('a')).send('server', text('A'));
  talk.packets.push(...noise(talk), ...otherTraffic());
  return reassemble(talk.send('client', text('b')).send('server', text('B')).packets);
}

const STRAYS: [string, (talk: Talk, from: 'client' | 'server') => Buffer][] = [
  ['a reset far ahead', (talk, from) => talk.packet(from, { flags: RST, seq: talk.next[from] + FAR })],
  ['a reset far behind', (talk, from) => talk.packet(from, { flags: RST, seq: talk.next[from] - FAR })],
  ['a reset with wild numbers', (talk, from) => talk.packet(from, { flags: RST | ACK, seq: 3e9, ack: FAR })],
  [
    'a reset in the window, but not exact',
    (talk, from) => talk.packet(from, { flags: RST, seq: talk.next[from] + 900 }),
  ],
  ['a SYN-ACK with other numbers', (talk, from) => talk.packet(from, { flags: SYN | ACK, seq: FAR, ack: 2 * FAR })],
  ['a SYN-ACK with another initial number', (talk, from) => talk.packet(from, { flags: SYN | ACK, seq: FAR })],
  ['an ACK far ahead', (talk, from) => talk.packet(from, { ack: FAR })],
  ['a FIN far ahead', (talk, from) => talk.packet(from, { flags: FIN | ACK, seq: FAR })],
];

describe.each([true, false])('with handshake %s', (handshake) => {
  test.each(STRAYS)('%s changes nothing', (_, stray) => {
    for (const from of ['client', 'server'] as const) {
      const result = around((talk) => [stray(talk, from)], { handshake });
      expect(contents(result).filter((line) => line.startsWith('0 '))).toEqual(['0 abAB']);
      expect([result.findings, closesOf(result)]).toEqual([[], []]);
    }
  });
});

test.each(STRAYS.filter(([name]) => !name.includes('not exact')))(
  '%s at the very end makes no gap and no close',
  (_, stray) => {
    const talk = new Talk().send('client', text('a')).send('server', text('A'));
    const result = reassemble([...talk.packets, stray(talk, 'server')]);
    expect([contents(result), closesOf(result)]).toEqual([['0 aA'], []]);
  },
);

describe('a handshake', () => {
  test('with a stray SYN-ACK before or after the real one', () => {
    for (const stray of [{ seq: FAR }, { seq: FAR, ack: FAR }, { seq: 8_999_999, ack: FAR }]) {
      for (const at of [1, 2, 3]) {
        const talk = new Talk();
        talk.packets.splice(at, 0, talk.packet('server', { flags: SYN | ACK, ...stray }));
        const result = reassemble(talk.send('client', text('a')).send('server', text('A')).packets);
        expect(contents(result)).toEqual(['0 aA']);
        expect(result.streams[0].stream.seenFromStart(1)).toBe(true);
      }
    }
  });

  test('that nobody answers does not cut the connection on its ports', () => {
    const result = around((talk) => [talk.packet('client', { flags: SYN, seq: FAR, ack: 0 })]);
    expect(contents(result).filter((line) => !line.includes('x'))).toEqual(['0 abAB', '1 ']);
  });

  test('whose SYN was missed still begins a new connection on open ports', () => {
    const second = new Talk({ clientStart: FAR, serverStart: 5 }).send('client', text('two'));
    const packets = [...new Talk().send('client', text('one')).packets, ...second.packets.slice(1)];
    expect(contents(reassemble(packets))).toEqual(['0 one', '0 two']);
  });

  test('that is refused ends in a reset by the server', () => {
    const talk = new Talk();
    expect(closesOf(reassemble([talk.packets[0], talk.packet('server', { flags: RST | ACK, seq: 0 })]))).toEqual([
      '1 rst',
    ]);
  });
});

test('a long pause in the capture is still a gap', () => {
  const talk = new Talk().send('client', text('a'));
  talk.next.server += FAR;
  expect(reassemble(talk.close().packets).streams[0].sides).toEqual(['a', `<${FAR}>`]);
});

describe('who closed first', () => {
  const begun = () => new Talk().send('client', text('a'));

  test('by FIN, in order', () => {
    expect(closesOf(reassemble(begun().close().packets))).toEqual(['0 fin', '1 fin']);
  });

  test('by the numbers, when the capture has the FINs the other way round', () => {
    const { packets } = begun().close();
    expect(closesOf(reassemble([...packets.slice(0, 4), packets[5], packets[4], packets[6]]))).toEqual([
      '0 fin',
      '1 fin',
    ]);
  });

  test('by a reset, which also shows the bytes that the capture lacks before it', () => {
    const talk = begun();
    talk.withhold('server', text('lost'));
    const result = reassemble([...talk.packets, talk.packet('server', { flags: RST | ACK })]);
    expect([closesOf(result), result.streams[0].sides]).toEqual([['1 rst'], ['a', '<4>']]);
  });

  test('and when: at the close, or with the input if it stayed open', () => {
    const packets = [
      ...begun().close().packets,
      ...new Talk({ clientPort: 1 }).packets,
      ...new Talk({ clientPort: 2 }).packets,
    ];
    const { streams } = reassemble(packets.map((bytes, index) => ({ bytes, time: timeAt(index) })));
    expect(streams.map(({ stream }) => stream.endTime)).toEqual([timeAt(5), timeAt(12), timeAt(12)]);
  });
});

describe('zeros that may be padding', () => {
  const padded = (talk: Talk, from: 'client' | 'server', flags = ACK) =>
    talk.packet(from, { flags, payload: Buffer.alloc(6) });

  test.each(['longer than the padding', 'sixsix', 'ab'])('give way to "%s"', (reply) => {
    const talk = new Talk().send('client', text('a'));
    talk.packets.push(padded(talk, 'server'));
    talk.send('server', text(reply)).packets.push(padded(talk, 'client'), padded(talk, 'client'));
    expect(reassemble(talk.packets)).toMatchObject({ streams: [{ sides: ['a', reply] }], findings: [] });
  });

  test('on every packet of a handshake and a close are nothing', () => {
    const talk = new Talk();
    talk.packets[2] = padded(talk, 'client');
    talk.send('client', text('abc'));
    for (const from of ['server', 'client'] as const) {
      talk.packets.push(padded(talk, from, FIN | ACK));
      talk.next[from]++;
    }
    const result = reassemble([...talk.packets, padded(talk, 'server')]);
    expect([contents(result), result.findings]).toEqual([['0 abc'], []]);
  });

  test('are data when they are pushed, acknowledged or followed', () => {
    const zeros = '\0'.repeat(6);
    const pushed = new Talk();
    expect(reassemble([...pushed.packets, padded(pushed, 'client', PSH | ACK)]).sent).toBe(zeros);
    const acknowledged = new Talk().send('client', text(zeros));
    expect(reassemble([...acknowledged.packets, acknowledged.packet('server')]).sent).toBe(zeros);
    expect(reassemble(new Talk().send('client', text(`${zeros}${zeros}x`), 6).packets).sent).toBe(`${zeros}${zeros}x`);
  });
});

describe('two taps whose clocks differ', () => {
  /** Connections that take turns, a packet every `step` ms, merged by each tap's own time. */
  function skewed({ skew, step, connections, handshake, request = 'q' }) {
    const talks = Array.from({ length: connections }, (_, index) => {
      const talk = new Talk({ clientPort: 1000 + index, port: 9, handshake });
      for (let turn = 0; turn < 10; turn++) talk.send('client', text(request)).send('server', text(`r${turn}`));
      return talk.close();
    });
    const merged = talks[0].packets
      .flatMap((_, index) => talks.map((talk) => talk.packets[index]))
      .map((bytes, index) => ({ bytes, at: 1000 + index * step + (bytes.readUInt16BE(34) === 9 ? skew : 0) }))
      .sort((a, b) => a.at - b.at);
    const { streams, findings } = reassemble(merged.map(({ bytes, at }) => ({ bytes, time: timeAt(at) })));
    const expected = Array.from({ length: 10 }, (_, turn) => `${request}r${turn}`).join('');
    expect(new Set(streams.map(({ deliveries }) => deliveries.map(({ text }) => text).join('')))).toEqual(
      new Set([expected]),
    );
    const closers = streams.map(({ stream }) => stream.endpoints?.[stream.closes[0].side].port);
    expect([streams.length, closers.includes(9), findings]).toEqual([connections, false, []]);
  }

  test('deliver requests and responses in their true order', () => {
    const scenario = fc.record({
      skew: fc.integer({ min: -50, max: 50 }),
      step: fc.constantFrom(0.01, 0.3, 7),
      connections: fc.integer({ min: 1, max: 5 }),
      handshake: fc.boolean(),
      request: fc.constantFrom('q', 'query'),
    });
    fc.assert(fc.property(scenario, skewed), { seed: 1, numRuns: 200 });
  });

  test.each([-5, 5])('also with thousands of packets within a skew of %i ms', (skew) => {
    skewed({ skew, step: 0.002, connections: 300, handshake: true });
  });
});
