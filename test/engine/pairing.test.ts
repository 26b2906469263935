import { describe, expect, test } from 'vitest';
import { getHead, headReply, noise } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { play } from './protocols.js';

const pairs = ({ messages }) =>
  messages.filter(({ role }) => role === 'response').map((message) => message.response_to);

describe('by key', () => {
  test('keeps all 64 bits, takes any order, and gives the latency', async () => {
    const [low, high] = [2n ** 63n, 2n ** 63n + 1n];
    const talk = new Talk()
      .send('client', getHead(low))
      .send('client', getHead(high))
      .send('server', headReply(high))
      .send('server', headReply(low));
    const { messages } = await report(pcapFile(talk.packets));
    expect(messages.map((message) => [message.response_to, message.latency_ms]).slice(2)).toEqual([
      [2, 1],
      [1, 3],
    ]);
  });

  test('answers requests with one key in order, and tells of those left over on both sides', async () => {
    const talk = new Talk();
    for (const id of [5, 5, 6]) talk.send('client', getHead(id));
    for (const id of [5, 5, 5]) talk.send('server', headReply(id));
    const result = await report(pcapFile(talk.close().packets));
    expect(pairs(result)).toEqual([1, 2, null]);
    expect(result.findings).toMatchObject([
      { code: 'duplicate_request_id', message: 2 },
      { code: 'unmatched_response', message: 6 },
      { code: 'request_abandoned', message: 3 },
      { code: 'unanswered_request', severity: 'note', stream: 0, message: 3 },
    ]);
  });

  test('finds no fault when only the server was captured', async () => {
    const talk = new Talk();
    talk.withhold('client', getHead(1));
    const result = await report(
      pcapFile(talk.send('server', headReply(1)).packets.filter((_, index) => index % 2 === 1)),
    );
    expect([pairs(result), result.findings]).toEqual([[null], []]);
  });
});

describe('by order', () => {
  /** Three bytes: `!`, then `Q` or `A`, then a digit that pairing does not see. */
  const ordered = {
    name: 'ordered',
    title: 'A protocol for tests',
    byteOrder: 'big',
    pairing: 'order',
    probe: (head) => (head.u8() === 0x21 && [0x51, 0x41].includes(head.u8()) ? 'yes' : 'no'),
    frame: () => 3,
    decode(r, message) {
      message.type = r.text('kind', 2);
      r.text('digit', 1);
      if (message.type === '!Q') message.request();
      else message.response();
    },
  };

  const WIRE = { request: (id) => Buffer.from(`!Q${id}`), response: (id) => Buffer.from(`!A${id}`) };
  const reportOf = (packets, members = {}) =>
    report(pcapFile(packets), { dissectors: [{ ...ordered, ...members }], ports: { 9009: 'ordered' } });
  const packetsOf = (script: string, handshake = true) => play(new Talk({ handshake }), WIRE, script).close().packets;
  /** The pairs found, as the digits of answer and question. */
  const digitPairs = ({ messages }) =>
    messages
      .filter((message) => message.response_to)
      .map((message) => message.values.digit + messages[message.response_to - 1].values.digit);

  async function pairsIn(script: string, handshake = true) {
    const result = await reportOf(packetsOf(script, handshake));
    expect(codes(result)).not.toContain('unmatched_response');
    return digitPairs(result);
  }

  test.each([
    ['Q1 Q2 A1 Q3 A2 A3', ['11', '22', '33']],
    ['Q1 A1 (Q2) A2 Q3 A3', ['11', '33']],
    ['Q1 (Q2) Q3 A1 A2 A3', ['11']],
    ['Q1 A1 Q2 (A2) Q3 A3 Q4 A4', ['11', '33', '44']],
    ['Q1 Q2 Q3 A1 (A2) A3', ['11']],
    // A client that pipelines must show a quiet line twice.
    ['Q1 (Q2) Q3 A1 A2 Q4 A3 A4 Q5 A5 Q6 A6', ['11', '66']],
    ['Q1 Q2 (A1) A2 Q3 A3 Q4 A4', ['44']],
    // This client always keeps two requests open, so the line only looks quiet.
    ['Q1 Q2 A1 Q3 A2 (Q4) A3 Q5 A4 Q6 A5 Q7 A6 Q8 A7 A8', ['11', '22', '33']],
  ])('%s', async (script, expected) => {
    expect(await pairsIn(script)).toEqual(expected);
  });

  test('is left out in a late capture, where earlier requests may be open', async () => {
    expect(await pairsIn('Q2 A1 A2', false)).toEqual([]);
  });

  test.each([
    ['A1 Q2 A2 Q3 A3', ['22', '33']],
    ['Q1 A1 Q2 A2 Q3 Q4 A3 A4', ['22', '33', '44']],
    ['Q3 A1 A2 Q4 A3 A4 Q5 A5 Q6 A6', ['66']],
  ])('is assumed in the late capture %s, with one note', async (script, expected) => {
    const result = await reportOf(packetsOf(script, false));
    expect(digitPairs(result)).toEqual(expected);
    expect(result.findings).toMatchObject([{ code: 'pairing_assumed', severity: 'note', stream: 0 }]);
  });

  test('never pairs wrongly for a client that waits, whatever the capture misses', async () => {
    const chances = noise(40 * 18, 'losses');
    let paired = 0;
    for (let run = 0; run < 40; run++) {
      const words = Array.from({ length: 18 }, (_, index) => `${index % 2 ? 'A' : 'Q'}${(index >> 1) + 1}`);
      const script = words.map((word, index) => (chances[18 * run + index] < 32 ? `(${word})` : word)).join(' ');
      const found = await pairsIn(script);
      expect([script, found.filter(([answer, question]) => answer !== question)]).toEqual([script, []]);
      paired += found.length;
    }
    expect(paired).toBeGreaterThan(40 * 9 * 0.6);
  });

  test('is assumed from the first request after a long silence', async () => {
    const packets = [new Talk({ port: 80 }).packets[0], ...packetsOf('Q1 A1', false)];
    const timed = packets.map((bytes, index) => ({ bytes, time: { seconds: index ? 9 : 1, nanoseconds: index } }));
    expect(digitPairs(await reportOf(timed))).toEqual(['11']);
  });

  test('stops at a response too many, and says that it did', async () => {
    const result = await reportOf(packetsOf('A1 Q3 A2 A3 Q4 A4 Q5 A5', false));
    expect(digitPairs(result).slice(1)).toEqual(['55']);
    expect(result.findings.map(({ text }) => text)).toEqual([
      expect.stringContaining('pairs from #2 on assume'),
      expect.stringContaining('#4 does not fit'),
    ]);
  });

  test("stops at a response that fails the dissector's test, which is not asked while the order is known", async () => {
    function decode(r, message) {
      message.type = r.text('kind', 2);
      const isOdd = Number(r.text('digit', 1)) % 2 === 1;
      if (message.type === '!Q') message.request(undefined, isOdd);
      else message.response(undefined, false, (askedOdd) => askedOdd === isOdd);
    }
    expect(digitPairs(await reportOf(packetsOf('A1 Q3 A2 Q4 A3 Q5 A4 A5', false), { decode }))).toEqual([]);
    expect(digitPairs(await reportOf(packetsOf('Q1 A2'), { decode }))).toEqual(['21']);
  });

  test('gives no request a response that was sent before it arrived', async () => {
    const talk = play(new Talk(), WIRE, 'Q1 A1');
    const stray = talk.withhold('server', WIRE.response(9));
    talk.packets.push(talk.packet('client', { payload: WIRE.request(2), ack: talk.next.server - 3 }), stray);
    talk.next.client += 3;
    const result = await reportOf(play(talk, WIRE, 'A2 Q3 A3').packets);
    expect(digitPairs(result)).toEqual(['11', '22', '33']);
    expect(result.findings).toMatchObject([{ code: 'unmatched_response', message: 4 }]);
  });

  test('pairs a capture whose writer acknowledged nothing', async () => {
    const talk = new Talk();
    const { client, server } = talk.next;
    for (const id of [1, 2]) {
      talk.packets.push(talk.packet('client', { payload: WIRE.request(id), seq: client + 3 * id - 3, ack: server }));
      talk.packets.push(talk.packet('server', { payload: WIRE.response(id), seq: server + 3 * id - 3, ack: client }));
    }
    expect(digitPairs(await reportOf(talk.packets))).toEqual(['11', '22']);
  });
});
