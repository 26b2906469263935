import { describe, expect, test } from 'vitest';
import { defineDissector } from '../../src/kit/index.js';
import { getHead, noise } from '../support/cxdb.js';
import { join, pcapFile, u16 } from '../support/packets.js';
import { codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const outline = ({ messages }) => messages.map(({ from, length, packet }) => `${from} ${length} @${packet}`);

describe('a message of a count and so many lines', () => {
  const lines = (count: number) => Buffer.from(`${count}\n${'some text\n'.repeat(count)}`);
  let reads = 0;
  const line = (head) => {
    const text = head.text(head.find('\n') + 1);
    reads += text.length;
    return text;
  };
  const FRAMES = {
    'from its start': (head) => {
      for (let left = Number(line(head)); left > 0; left--) line(head);
      return head.position;
    },
    'from a checkpoint': (head) => {
      for (let left = head.resume(null) ?? Number(line(head)); left > 0; left--) {
        head.checkpoint(left);
        line(head);
      }
      return head.position;
    },
  };
  function decode(r, message) {
    r.bytes('lines', r.remaining);
    if (message.from === 'client') message.request();
    else message.response();
  }
  const reportOf = (talk: Talk, frame, options = { protocol: 'lines' }) => {
    const probe = (head) => (head.peek() >= 0x30 && head.peek() <= 0x39 ? 'maybe' : 'no');
    const dissector = { name: 'lines', byteOrder: 'big', pairing: 'order', probe, frame, decode };
    reads = 0;
    return report(pcapFile(talk.packets), { dissectors: [dissector], tree: false, ...options });
  };

  test.each([
    ['from its start', 6],
    ['from a checkpoint', 1.01],
  ])('read %s is framed in linear time, and in its place', async (name, factor) => {
    const long = lines(30_000);
    const talk = new Talk().send('client', lines(1)).send('server', long);
    const last = talk.packets.length;
    talk.packets.push(...new Talk({ clientPort: 50001 }).send('client', lines(2)).packets);
    const result = await reportOf(talk, FRAMES[name]);
    expect(outline(result)).toEqual(['client 12 @4', `server ${long.length} @${last}`, `client 22 @${last + 4}`]);
    expect(result.messages[1].response_to).toBe(1);
    expect(reads).toBeLessThan(factor * long.length + 50_000);
  });

  test.each(Object.keys(FRAMES))('read %s is the same in segments of any size', async (name) => {
    const long = lines(1000);
    for (const size of [1, 7, long.length / 5, 1448]) {
      const talk = new Talk().send('client', lines(0), size).send('server', long, size);
      const last = talk.packets.length;
      const result = await reportOf(talk.send('client', lines(3), size).send('server', lines(0)), FRAMES[name]);
      expect(result.messages.map((message) => [message.length, message.response_to])).toEqual([
        [2, null],
        [long.length, 1],
        [32, null],
        [2, 3],
      ]);
      expect([result.messages[1].packet, result.findings]).toEqual([last, []]);
    }
  });

  test('stays linear while the peer keeps talking, and while the protocol is unknown', async () => {
    const long = lines(30_000);
    const talk = new Talk({ port: 4000 });
    for (let at = 0; at < long.length; at += 1000) talk.send('client', long.subarray(at, at + 1000));
    await reportOf(talk, FRAMES['from its start'], {});
    expect(reads).toBeLessThan(12 * long.length);
    const busy = new Talk();
    for (let at = 0; at < long.length; at += 1000)
      busy.send('client', lines(0)).send('server', long.subarray(at, at + 1000));
    expect((await reportOf(busy, FRAMES['from its start'])).summary.messages).toBe(302);
    expect(reads).toBeLessThan(7 * long.length);
  });
});

describe('a delimiter', () => {
  const dissector = defineDissector({
    name: 'text',
    byteOrder: 'big',
    frame: (head) => head.find('\r\n\r\n') + 4,
    decode(r) {
      r.text('key', r.reading('key').find(0x3d));
      r.bytes('rest', r.remaining);
    },
  });
  const OPTIONS = { dissectors: [dissector], protocol: 'text' };

  test.each([1, 2, 3, 5, 100])('is found across segments of %i', async (size) => {
    const talk = new Talk().send('client', Buffer.from('a=1\r\n\r\r\n\r\nbb=\r\n\r\n'), size);
    const { messages } = await report(pcapFile(talk.packets), OPTIONS);
    expect(messages.map(({ length, values }) => [length, values.key])).toEqual([
      [10, 'a'],
      [7, 'bb'],
    ]);
  });

  test('that is absent is a fault in a whole message, and none in one that is cut', async () => {
    const talk = new Talk().send('client', Buffer.from('a\r\n\r\nb')).close();
    const { messages } = await report(pcapFile(talk.packets), OPTIONS);
    expect(messages.map(codes)).toEqual([['malformed'], ['truncated']]);
  });
});

describe('a dissector with no probe', () => {
  const frame = (text: string) => join(u16(text.length), Buffer.from(text));
  const dissector = {
    name: 'plain',
    ports: [4000],
    byteOrder: 'big',
    frame: (head) => 2 + head.u16(),
    decode: (r) => r.text('text', r.u16('length')),
  };
  const reportOf = (talk: Talk) => report(pcapFile(talk.close().packets), { dissectors: [dissector] });
  const sending = (options, ...pieces: Buffer[]) =>
    pieces.reduce((talk, piece) => talk.send('client', piece), new Talk(options));

  test('takes a lone message on its port, and several in a row elsewhere', async () => {
    expect((await reportOf(sending({ port: 4000 }, frame('one')))).streams[0].protocol).toBe('plain');
    expect((await reportOf(sending({ port: 5000 }, frame('one')))).streams[0].protocol).toBeNull();
    const three = sending({ port: 5000 }, frame('one'), frame('two'), frame('three'));
    expect((await reportOf(three)).summary.messages).toBe(3);
  });

  test('leaves other protocols alone', async () => {
    const http = join(Buffer.from('HTTP/1.1 200 OK\r\n\r\n'), Buffer.alloc(200_000, 'a'));
    expect((await reportOf(sending({ port: 5000 }, http))).streams[0].protocol).toBeNull();
    expect((await reportOf(sending({ port: 5000 }, getHead(1), getHead(2)))).streams[0].protocol).toBe('cxdb');
  });

  test('goes on at the start of a segment after a gap', async () => {
    const talk = sending({ port: 4000 }, frame('one'));
    talk.withhold('client', noise(10));
    const result = await reportOf(talk.send('client', '0001 0000 0000 ffff').send('client', frame('two')));
    expect(result.messages.at(-1).values.text).toBe('two');
  });
});

describe('a mistake in a dissector is named', () => {
  const base = {
    name: 'mine',
    byteOrder: 'big',
    probe: (head) => (head.u8() === 0x4f ? 'yes' : 'no'),
    frame: () => 2,
    decode: (r) => r.u16('word'),
  };
  const findingsWith = async (members, settings = {}) => {
    const talk = new Talk({ port: 4000, ...settings }).send('client', '4f01').send('server', '4f02');
    return (await report(pcapFile(talk.packets), { dissectors: [{ ...base, ...members }] })).findings;
  };

  test.each([
    [{ probe: () => true }, /probe returned true; it must return 'yes', 'maybe' or 'no'/],
    [{ probe: () => 'Yes' }, /probe returned the string "Yes"/],
    [{ frame: () => 2n }, /frame returned the bigint 2n; convert it with Number\(\)/],
    [{ frame: () => '2' }, /frame returned the string "2"; it must return a number or null/],
    [{ frame: (head) => head.u17() }, /failed at own-framing\.long\.test\.ts:\d+: head\.u17 is not a function/],
  ])('once a stream: %#', async (members, text) => {
    expect(await findingsWith(members)).toMatchObject([
      { code: 'dissector_failed', text: expect.stringMatching(text) },
    ]);
  });

  test.each([true, false])('when it throws on trial, with handshake %s', async (handshake) => {
    const [{ code, text }] = await findingsWith({ decode: (r) => r.u8() }, { handshake });
    expect(code).toBe('dissector_failed');
    expect(text).toMatch(/failed at own-framing\.long\.test\.ts:\d+: a read needs the name .* on trial/);
  });

  test.each([
    [{ probe: () => 'no' }, "mine: probe says no to the client's first bytes (4f01)"],
    [{ probe: () => 'maybe', frame: () => 1e9 }, 'mine: frame gives 1000000000 bytes'],
    [{ probe: (head) => head.u32() && 'yes' }, 'mine: probe needs 4 bytes'],
  ])('when it turns down a stream on its port: %#', async (members, reason) => {
    const decode = (r) => r.bytes('all', r.remaining);
    expect(await findingsWith({ ports: [4000], decode, ...members })).toMatchObject([
      { code: 'undecoded_stream', text: expect.stringContaining(reason) },
    ]);
  });
});
