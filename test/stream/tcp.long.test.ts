import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.js';
import { getHead, headReply, noise, putBlob, putBlobReply } from '../support/cxdb.js';
import { ACK, FIN, pcapFile, RST, SYN } from '../support/packets.js';
import { alarms, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { contents, reassemble, text } from './reassemble.js';

/** A handshake, and then the client's segments as [offset, content]. */
function segments(list: [number, string][], options = {}) {
  const talk = new Talk(options);
  const data = list.map(([offset, payload]) => talk.packet('client', { seq: talk.next.client + offset, payload }));
  return [...talk.packets, ...data];
}

describe('bytes', () => {
  test.each([
    [
      'reordered',
      [
        [6, 'ghi'],
        [0, 'abc'],
        [3, 'def'],
      ],
      [],
    ],
    [
      'retransmitted',
      [
        [0, 'abc'],
        [0, 'abc'],
        [3, 'def'],
        [0, 'abcdefghi'],
      ],
      [],
    ],
    [
      'overlapping while held',
      [
        [4, 'efg'],
        [2, 'cdefghi'],
        [0, 'abc'],
      ],
      [],
    ],
    [
      'with other content after delivery',
      [
        [0, 'abcdef'],
        [3, 'DEFghi'],
      ],
      ['tcp.overlap_differs'],
    ],
    [
      'with other content while held',
      [
        [3, 'def'],
        [0, 'abcDEFghi'],
      ],
      ['tcp.overlap_differs'],
    ],
    [
      'with a keep-alive',
      [
        [0, 'abc'],
        [2, '\0'],
        [3, 'defghi'],
      ],
      [],
    ],
  ])('%s', (_, list, findings) => {
    expect(reassemble(segments(list))).toMatchObject({ sent: 'abcdefghi', findings });
    expect(reassemble(segments(list, { clientStart: 2 ** 32 - 4 }))).toMatchObject({ sent: 'abcdefghi', findings });
    expect(reassemble(segments(list, { handshake: false }))).toMatchObject({ sent: 'abcdefghi', findings });
  });

  test('on SYN and FIN count, and those on a reset do not', () => {
    const talk = new Talk({ handshake: false });
    const packets = [
      talk.packet('client', { flags: SYN, seq: 999, payload: 'abc' }),
      talk.packet('client', { flags: FIN | ACK, seq: 1003, payload: 'def' }),
      talk.packet('server', { flags: RST, payload: 'go away' }),
    ];
    expect(reassemble(packets).streams[0].sides).toEqual(['abcdef', '']);
  });

  test('a keep-alive that opens a late capture is no data', () => {
    const talk = new Talk({ handshake: false });
    const packets = [
      talk.packet('server'),
      talk.packet('client', { seq: 999, payload: '\0' }),
      talk.withhold('client', text('abc')),
    ];
    expect(reassemble(packets).streams[0].sides).toEqual(['', 'abc']);
  });

  test('100,000 segments in reverse order', () => {
    const content = noise(100_000).toString('hex').slice(0, 100_000);
    const list = [...content].map((character, offset) => [offset, character]).reverse();
    expect(reassemble(segments(list))).toMatchObject({ sent: content, findings: [] });
  });
});

describe('a hole', () => {
  function withHole() {
    const talk = new Talk().send('client', text('abc'));
    const lost = talk.withhold('client', text('def'));
    return { talk: talk.send('client', text('ghi')), lost };
  }

  test('stays open until the stream ends', () => {
    expect(reassemble(withHole().talk.packets, { finish: false }).sent).toBe('abc');
    expect(reassemble(withHole().talk.packets).sent).toBe('abc<3>ghi');
  });

  test('is a gap once it is acknowledged past', () => {
    const { talk } = withHole();
    expect(reassemble([...talk.packets, talk.packet('server')], { finish: false }).sent).toBe('abc<3>ghi');
  });

  test('is filled by a segment that was captured just after its acknowledgment', () => {
    const { talk, lost } = withHole();
    expect(reassemble([...talk.packets, talk.packet('server'), lost])).toMatchObject({
      sent: 'abcdefghi',
      findings: [],
    });
  });

  test('tells of bytes that come far too late', () => {
    const { talk, lost } = withHole();
    const packets = [...talk.packets, ...Array(600).fill(talk.packet('server')), lost];
    expect(reassemble(packets)).toMatchObject({ sent: 'abc<3>ghi', findings: ['tcp.late_bytes'] });
  });

  test('is a gap at the buffer limit', () => {
    const { talk } = withHole();
    talk.send('client', Buffer.alloc(LIMITS.outOfOrderBytesPerStream, 'x'), 60_000);
    const { sent, findings } = reassemble(talk.packets, { finish: false });
    expect([sent.slice(0, 10), sent.length, findings]).toEqual([
      'abc<3>ghix',
      9 + LIMITS.outOfOrderBytesPerStream,
      ['limit_exceeded'],
    ]);
  });

  test('before a byte far ahead holds nothing up', () => {
    const packets = segments([
      [0, 'abc'],
      [900_000_000, '!'],
      [3, 'def'],
    ]);
    expect(reassemble(packets).sent).toBe('abcdef<899999994>!');
  });

  test('is what a snaplen cut off', () => {
    const talk = new Talk();
    const bytes = talk.withhold('client', text('abcdef'));
    const cut = { bytes: bytes.subarray(0, -2), wireLength: bytes.length };
    expect(reassemble([...talk.packets, cut, talk.withhold('client', text('ghi'))]).sent).toBe('abcd<2>ghi');
  });

  test('is not made by a FIN that the capture missed', () => {
    const { packets } = new Talk().send('client', text('abc')).close();
    expect(reassemble(packets.toSpliced(4, 1)).streams[0].sides).toEqual(['abc', '']);
  });
});

describe('streams', () => {
  const first = () => new Talk().send('client', text('one'));
  const second = (options = {}) =>
    new Talk({ clientStart: 700_000_000, serverStart: 5, ...options }).send('client', text('two'));

  // The numbers are those of tshark 4.0.
  test.each([
    ['ports reused after FIN', [...first().close().packets, ...second().packets], ['0 one', '1 two']],
    ['ports reused with no FIN', [...first().packets, ...second().packets], ['0 one', '1 two']],
    ['a connection captured twice', [...first().close().packets, ...first().close().packets], ['0 one']],
    [
      'ports reused with the SYN missed',
      [...first().close().packets, ...second().packets.slice(1)],
      ['0 one', '0 two'],
    ],
    [
      'ports reused with no handshake',
      [...first().close().packets, ...second({ handshake: false }).packets],
      ['0 one', '0 two'],
    ],
    [
      'a SYN that is refused and sent again',
      [first().packets[0], first().packet('server', { flags: RST }), ...first().packets],
      ['0 one'],
    ],
  ])('%s', (_, packets, expected) => {
    expect(contents(reassemble(packets))).toEqual(expected);
  });

  test('are freed when they end', () => {
    expect(reassemble(first().close().packets, { finish: false }).streams[0].closed).toBe(true);
    expect(reassemble(first().packets, { finish: false }).streams[0].closed).toBe(false);
  });

  test('keep the bytes that cross a reset', () => {
    const talk = first();
    talk.packets.push(talk.packet('client', { flags: RST }));
    expect(reassemble(talk.send('server', text('late')).packets).streams[0].sides).toEqual(['one', 'late']);
  });
});

test('a reply that is complete before its request still pairs', async () => {
  for (const acknowledges of [true, false]) {
    const talk = new Talk().send('client', getHead(1)).send('server', headReply(1));
    const ack = acknowledges ? undefined : talk.next.client;
    const held = talk.withhold('client', getHead(2).subarray(0, 10));
    talk.send('client', getHead(2).subarray(10));
    talk.packets.push(talk.packet('server', { payload: headReply(2), ...(ack && { ack }) }), held);
    const result = await report(pcapFile(talk.packets));
    expect(result.messages.map((message) => message.response_to)).toEqual([null, 1, null, 3]);
    expect(result.findings).toEqual([]);
  }
});

test('any cutting, reordering and duplication of the segments gives the same messages', async () => {
  const blob = (id: number) => noise(700, `blob ${id}`);
  const exchange = [1, 2, 3].flatMap((id) => [
    ['client', getHead(id)],
    ['client', putBlob(10 + id, blob(id))],
    ['server', putBlobReply(10 + id, blob(id))],
    ['server', headReply(id)],
  ]);
  const next = { client: 0, server: 0 };
  const expected = exchange.map(([from, bytes], index) => {
    next[from] += bytes.length;
    const answers = from === 'server' ? exchange[index % 4 === 2 ? index - 1 : index - 3][1].readUInt8(8) : null;
    return `${from} ${next[from] - bytes.length} ${bytes.length} ${answers}`;
  });
  const sizes = fc
    .array(fc.integer({ min: 1, max: 400 }), { minLength: 1, maxLength: 20 })
    .filter((list) => Math.max(...list) > 200);
  const scenario = fc.record({
    sizes,
    shifts: fc.array(fc.nat(300), { minLength: 7 }),
    copies: fc.array(fc.tuple(fc.nat(), fc.nat())),
    handshake: fc.boolean(),
    port: fc.constantFrom(9009, 61000),
    clientStart: fc.constantFrom(1000, 2 ** 32 - 500),
  });
  const property = fc.asyncProperty(scenario, async ({ sizes, shifts, copies, ...options }) => {
    const talk = new Talk(options);
    const opening = talk.packets.splice(0);
    let turn = 0;
    for (const [from, bytes] of exchange) {
      for (let at = 0, size = 0; at < bytes.length; at += size) {
        size = sizes[turn++ % sizes.length];
        talk.send(from, bytes.subarray(at, at + size));
      }
    }
    const packets = talk
      .close()
      .packets.map((packet, index) => ({ packet, rank: index + shifts[index % shifts.length] }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ packet }) => packet);
    for (const [which, where] of copies) packets.splice(where % packets.length, 0, packets[which % packets.length]);
    const result = await report(pcapFile([...opening, ...packets]), { tree: false });
    const { messages } = result;
    const actual = messages.map(
      ({ from, offset, length, response_to }) =>
        `${from} ${offset} ${length} ${messages[response_to - 1]?.values.req_id ?? null}`,
    );
    expect(actual.sort()).toEqual(expected.toSorted());
    expect(alarms(result)).toEqual([]);
  });
  await fc.assert(property, { seed: 2, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) });
});
