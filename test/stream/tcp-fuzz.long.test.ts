import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ACK, FIN, PSH, RST, SYN } from '../support/packets.js';
import { Talk } from '../support/traffic.js';
import { reassemble, timeAt } from './reassemble.js';

const number = fc.tuple(fc.constantFrom(0, 0, 0, 0, 70_000, 99e6, 3e9), fc.integer({ min: -2, max: 14 }));
const segment = fc.record({
  clientPort: fc.constantFrom(1, 1, 1, 2, 3),
  from: fc.constantFrom('client', 'server'),
  flags: fc.constantFrom(ACK, ACK, ACK, PSH | ACK, SYN, SYN | ACK, FIN | ACK, RST, RST | ACK, SYN | RST, 0),
  seq: number,
  ack: number,
  payload: fc.constantFrom('', '', 'a', 'abcdef', '?b', '\0\0', '\0\0\0\0\0\0'),
  at: fc.constantFrom(0, 1, 50, 4000, 90_000),
});

test('any segments give well-formed streams, each closed and with its memory given back', () => {
  const segments = fc.array(segment, { maxLength: 40, size: 'max' });
  const property = fc.property(segments, fc.constantFrom(2000, 4000, 2 ** 30), (list, maxMemory) => {
    const packets = list.map(({ clientPort, from, flags, seq, ack, payload, at }) => {
      const talk = new Talk({ clientPort, handshake: false });
      const options = { flags, payload, seq: 5 + seq[0] + seq[1], ack: 5 + ack[0] + ack[1] };
      return { bytes: talk.packet(from, options), time: timeAt(at) };
    });
    const { streams, numbers, memory } = reassemble(packets, { maxMemory });
    expect(streams.filter(({ closed }) => !closed)).toEqual([]);
    expect(new Set(streams.map(({ number }) => number))).toEqual(new Set(numbers));
    expect(memory.used).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 10_000) });
});
