import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.js';
import { getHead, headReply } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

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
      { code: 'unmatched_response', message: 6 },
      { code: 'unanswered_request', severity: 'note', stream: 0 },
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

  test('holds 100,000 requests in flight, and says when it forgets', async () => {
    const flight = async (count: number) => {
      const ids = Array.from({ length: count }, (_, index) => index + 1);
      const talk = new Talk().send('client', Buffer.concat(ids.map((id) => getHead(id))), 60_000);
      talk.send('server', Buffer.concat(ids.reverse().map((id) => headReply(id))), 60_000);
      const { summary, findings } = await report(pcapFile(talk.packets), { filter: 'msg.response_to', quiet: true });
      return [summary.messages, codes({ findings })];
    };
    expect(await flight(100_000)).toEqual([100_000, []]);
    expect(await flight(LIMITS.openRequests + 10)).toEqual([LIMITS.openRequests, ['limit_exceeded']]);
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

  /** `Q1 A1`; a message in brackets is lost. Gives the pairs found, as the digits of answer and question. */
  async function pairsIn(script: string, handshake = true) {
    const talk = new Talk({ handshake });
    for (const word of script.split(' ')) {
      const [from, bytes] = [word.includes('Q') ? 'client' : 'server', Buffer.from(`!${word.replace(/[()]/g, '')}`)];
      if (word.startsWith('(')) talk.withhold(from, bytes);
      else talk.send(from, bytes);
    }
    const result = await report(pcapFile(talk.close().packets), { dissectors: [ordered], protocol: 'ordered' });
    expect(codes(result)).not.toContain('unmatched_response');
    const { messages } = result;
    return messages
      .filter((message) => message.response_to)
      .map((message) => message.values.digit + messages[message.response_to - 1].values.digit);
  }

  test.each([
    ['Q1 Q2 A1 Q3 A2 A3', ['11', '22', '33']],
    ['Q1 A1 (Q2) A2 Q3 A3', ['11']],
    ['Q1 (Q2) Q3 A1 A2 A3', ['11']],
    ['Q1 A1 Q2 (A2) Q3 A3 Q4 A4', ['11']],
    ['Q1 Q2 Q3 A1 (A2) A3', ['11']],
  ])('%s', async (script, expected) => {
    expect(await pairsIn(script)).toEqual(expected);
  });

  test('is left out in a late capture, where earlier requests may be open', async () => {
    expect(await pairsIn('Q2 A1 A2', false)).toEqual([]);
  });
});
