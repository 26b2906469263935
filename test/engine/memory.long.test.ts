import { describe, expect, test } from 'vitest';
import { MIB } from '../../src/base/limits.js';
import { getHead, headReply, noise, putBlob, putBlobReply } from '../support/cxdb.js';
import { join, pcapFile, u32 } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { play, SAMPLES } from './protocols.js';

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const LOSS = { code: 'limit_exceeded', text: expect.stringContaining('--max-memory') };

describe('open requests', () => {
  async function flight(count: number, options = {}) {
    const ids = upTo(count);
    const talk = new Talk().send('client', Buffer.concat(ids.map((id) => getHead(id))), 60_000);
    talk.send('server', Buffer.concat(ids.reverse().map((id) => headReply(id))), 60_000);
    return report(pcapFile(talk.packets), { filter: 'msg.response_to', quiet: true, ...options });
  }

  test('may be 150,000', async () => {
    const result = await flight(150_000);
    expect([result.summary.messages, codes(result)]).toEqual([150_000, []]);
  });

  test('are forgotten in proportion past the budget, and no gate passes', async () => {
    const [half, quarter] = await Promise.all([8, 4].map((size) => flight(25_000, { maxMemory: size * MIB })));
    expect(half.findings).toMatchObject([LOSS]);
    expect(half.summary.messages).toBeLessThan(25_000);
    expect(quarter.summary.messages / half.summary.messages).toBeCloseTo(0.5, 1);
    expect((await flight(25_000, { maxMemory: 4 * MIB, failOn: 'error' })).gates).toMatchObject([{ passed: false }]);
  });

  test('that are forgotten keep their place in the order', async () => {
    const numbered = {
      name: 'numbered',
      byteOrder: 'big',
      pairing: 'order',
      frame: () => 4,
      decode(r, message) {
        const number = r.u32('number');
        if (message.from === 'client') message.request(undefined, number);
        else r.computed('asked', message.response() ?? 0);
      },
    };
    const all = Buffer.concat(upTo(20_000).map((number) => u32(number)));
    const capture = pcapFile(new Talk().send('client', all).send('server', all).packets);
    const options = { dissectors: [numbered], protocol: 'numbered', maxMemory: 4 * MIB, quiet: true };
    const count = async (filter: string) => (await report(capture, { ...options, filter })).summary.messages;
    expect(await count('numbered.asked == numbered.number')).toBeGreaterThan(5000);
    expect(await count('numbered.asked != numbered.number && numbered.asked != 0')).toBe(0);
  });
});

test('a message that does not fit the budget is named, and those after it are decoded', async () => {
  const blob = Buffer.alloc(6 * MIB, noise(1000));
  const talk = new Talk()
    .send('client', join(putBlob(1, blob, noise(32)), getHead(2)), 60_000)
    .send('server', join(putBlobReply(1, Buffer.alloc(0)).fill(noise(32), 16, 48), headReply(2)));
  const { messages } = await report(pcapFile(talk.packets), { maxMemory: 4 * MIB });
  expect(messages).toMatchObject([
    { type: 'PUT_BLOB', length: blob.length + 52, findings: [LOSS] },
    { type: 'GET_HEAD', findings: [] },
    { response_to: 1 },
    { response_to: 2 },
  ]);
});

test.each(SAMPLES)('$name gives its memory back when a stream ends', async (sample) => {
  // A first request in two parts leaves the protocol unknown for a moment.
  const talk = sample.open().send('client', sample.request(1), 3);
  const one = play(talk, sample, 'A1 Q2 A2 cF sF').packets;
  const packets = upTo(1500).flatMap((index) =>
    one.map((packet) => {
      // The client's address is 10.0.0.1, in the IPv4 header after 14 bytes of Ethernet.
      const copy = Buffer.from(packet);
      copy.writeUInt16BE(index, copy[29] === 1 ? 27 : 31);
      return copy;
    }),
  );
  const result = await report(pcapFile(packets), { maxMemory: MIB, filter: 'msg.response_to', quiet: true });
  expect(result.summary.streams).toBe(1500);
  expect(result.summary.messages).toBeGreaterThanOrEqual(3000);
  expect(codes(result)).not.toContain('limit_exceeded');
});
