import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.js';
import { ethernet, ipv4, ipv6, join, tcp, tcpPacket, u16, u32, udp } from '../support/packets.js';
import { decodeAll } from './decode.js';
import { IPV4_SAMPLES, IPV6_SAMPLES, SEGMENT, WIFI_DATA } from './samples.js';

const raw = (bytes: Buffer) => ({ linkType: 101, bytes });

describe.each([
  ['IPv4', IPV4_SAMPLES, '10.0.0.1', '10.0.0.2'],
  ['IPv6', IPV6_SAMPLES, '2001:db8::1', '2001:db8::2'],
])('TCP over %s', (_, samples, src, dst) => {
  test.each(samples)('%s', (_, linkType, bytes) => {
    const segment = {
      number: 1,
      from: { address: src, port: 50000 },
      to: { address: dst, port: 9009 },
      sequence: 0xfedcba98,
      acknowledgment: 0x87654321,
      flags: 0x18,
      payload: 'hello',
      missing: 0,
      earlierFragments: null,
    };
    expect(decodeAll([{ linkType, bytes }])).toEqual({ segments: [segment], findings: [], others: {} });
  });

  test('a snaplen at any byte gives the payload so far and counts the rest as missing', () => {
    for (const [name, linkType, bytes] of samples) {
      const start = bytes.indexOf('hello');
      for (let cut = 0; cut < start + 5; cut++) {
        const { segments } = decodeAll([{ linkType, bytes: bytes.subarray(0, cut), wireLength: bytes.length }]);
        const kept = Math.max(cut - start, 0);
        // The flags are the last field needed, and 6 bytes of the header follow them.
        const expected = cut < start - 6 ? [] : [['hello'.slice(0, kept), 5 - kept]];
        expect(
          segments.map(({ payload, missing }) => [payload, missing]),
          `${name} at ${cut}`,
        ).toEqual(expected);
      }
    }
  });
});

describe('lengths', () => {
  const large = 'x'.repeat(80_000);

  test('a segment over 64 KiB is read from a zero length or a jumbo option', () => {
    const jumbo = ipv6(0, join('0600 c204', u32(8 + 20 + large.length), tcp({ payload: large })));
    const { segments } = decodeAll([
      tcpPacket({ payload: large }),
      tcpPacket({ src: '::1', dst: '::1', payload: large }),
      raw(join(jumbo, 'ffffffff')),
    ]);
    expect(segments.map(({ payload }) => payload === large)).toEqual([true, true, true]);
  });

  test('a packet that a traffic mirror cut short has bytes missing', () => {
    const mirrored = ipv4(17, udp(4789, join('08000000 00000100', tcpPacket({ payload: 'hello' }).subarray(0, -2))));
    expect(decodeAll([raw(mirrored)]).segments).toMatchObject([{ payload: 'hel', missing: 2 }]);
  });

  test("PPPoE's length overrules an IP length that takes in the padding", () => {
    const packet = ethernet(0x8864, join('1100 0001', u16(42), '0021', ipv4(6, tcp({ payload: Buffer.alloc(6) }))));
    expect(decodeAll([packet]).segments).toMatchObject([{ payload: '', missing: 0 }]);
  });

  test('TCP options are not payload', () => {
    const segment = tcp({ payload: '\x01\x01\x01\x01data' });
    segment[12] = 0x60;
    expect(decodeAll([raw(ipv4(6, segment))]).segments).toMatchObject([{ payload: 'data' }]);
  });
});

test('NFLOG from a big-endian host', () => {
  const packet = ipv4(6, SEGMENT);
  const bytes = join('02000000 0008 0001 08000100', u16(4 + packet.length), '0009', packet);
  expect(decodeAll([{ linkType: 239, bytes }]).segments).toMatchObject([{ payload: 'hello' }]);
});

// RFC 5952, sections 4 and 5.
test.each([
  ['0:0:0:0:0:0:0:1', '::1'],
  ['0:0:0:0:0:0:0:0', '::'],
  ['2001:db8:0:1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
  ['2001:0:0:1:0:0:0:1', '2001:0:0:1::1'],
  ['2001:db8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
  ['fe80:0:0:0:0:0:0:0', 'fe80::'],
  ['0:0:0:0:0:ffff:c000:201', '::ffff:192.0.2.1'],
])('%s is written %s', (src, text) => {
  expect(decodeAll([tcpPacket({ src, dst: src })]).segments[0].from.address).toBe(text);
});

describe('packets without a segment', () => {
  test('are counted by kind, and raise nothing', () => {
    const result = decodeAll([
      ethernet(0x0806, Buffer.alloc(28)),
      ethernet(0x1234, Buffer.alloc(28)),
      raw(ipv4(17, udp(53, SEGMENT))),
      raw(ipv6(17, udp(53, SEGMENT))),
      raw(ipv4(17, udp(53, join('08000000 00000100', tcpPacket()), 4789))),
      raw(ipv4(50, SEGMENT)),
      raw(ipv4(253, SEGMENT)),
      { linkType: 105, bytes: join('0841', WIFI_DATA.subarray(2)) },
      { linkType: 127, bytes: join('0000 0900 02000000 40', WIFI_DATA) },
    ]);
    const others = { ARP: 1, 'EtherType 0x1234': 1, UDP: 3, ESP: 1, 'IP protocol 253': 1, '802.11': 1, radiotap: 1 };
    expect(result).toEqual({ segments: [], findings: [], others });
  });

  test('TCP that an ICMP error quotes is not traffic', () => {
    const result = decodeAll([
      raw(ipv4(1, join('0304 0000 00000500', ipv4(6, SEGMENT)))),
      raw(ipv6(58, join('0200 0000 00000500', ipv6(6, SEGMENT)))),
    ]);
    expect(result).toEqual({ segments: [], findings: [], others: { ICMP: 1, ICMPv6: 1 } });
  });

  test('an unknown link type is reported once, with its number', () => {
    const unknown = { linkType: 147, bytes: SEGMENT };
    const { findings, segments, others } = decodeAll([tcpPacket(), unknown, unknown, tcpPacket()]);
    expect(findings).toEqual([expect.stringMatching(/^capture.unsupported_link: link type 147 .*packet 2/)]);
    expect(segments.map(({ number }) => number)).toEqual([1, 4]);
    expect(others).toEqual({ 'link type 147': 2 });
  });

  test('bad headers are one finding a kind, and a snaplen is told apart', () => {
    const changed = (at: number, byte: number) => tcpPacket().fill(byte, at, at + 1);
    const cut = { bytes: tcpPacket().subarray(0, 40), wireLength: 54 };
    expect(
      decodeAll([changed(14, 0x44), changed(14, 0x55), changed(46, 0x40), changed(46, 0xf0), cut]).findings,
    ).toEqual([
      'capture.bad_header: skipped 2 packets (from packet 1) with a malformed IP header',
      'capture.bad_header: skipped 2 packets (from packet 3) with a malformed TCP header',
      expect.stringMatching(/^capture.bad_header: skipped 1 packet \(packet 5\) that the snaplen cut/),
    ]);
  });

  test('tunnels are followed to the limit and no further', () => {
    const nested = (depth: number): Buffer => (depth === 0 ? ipv4(6, SEGMENT) : ipv4(4, nested(depth - 1)));
    const { segments, findings } = decodeAll([raw(nested(LIMITS.tunnelDepth + 1)), raw(nested(LIMITS.tunnelDepth))]);
    expect(segments).toMatchObject([{ number: 2, payload: 'hello' }]);
    expect(findings).toEqual([expect.stringMatching(/^limit_exceeded: .*packet 1.*tunnels/)]);
  });
});

describe('an exported PDU', () => {
  // The tags of tshark 4.0's -U 'OSI layer 4'.
  const ends = '0014 0004 0a5a0202 0015 0004 0a5a0102 0018 0004 00000002 0019 0004 0000d658 001a 0004 00002331';
  const pdu = (...tags: string[]) => ({ linkType: 252, bytes: join(...tags, '00000000', Buffer.from('hello')) });

  test('at layer 4 has its sequence numbers', () => {
    const { segments } = decodeAll([pdu(ends, '0022 0013 0001 00000024 00000029 00000007 00 0018 0000')]);
    const from = { address: '10.90.2.2', port: 54872 };
    expect(segments).toMatchObject([{ from, to: { port: 9009 }, sequence: 36, acknowledgment: 7, payload: 'hello' }]);
  });

  test('that is not TCP is counted, and one with a broken tag is reported', () => {
    const { others, findings } = decodeAll([pdu('0018 0004 00000003'), pdu('0014 0002 0a5a')]);
    expect(others).toEqual({ 'exported PDU': 1, malformed: 1 });
    expect(findings).toEqual([expect.stringContaining('malformed exported PDU header')]);
  });
});

describe('TCP inside a wrapper that is not read', () => {
  // The search needs a right IPv4 header checksum, which the builders leave out.
  const v4 = join('4500 0073 0000 4000 4006 b86c c0a8 0001 c0a8 00c7', tcp({ payload: 'x'.repeat(75) }));
  const v6 = ipv6(6, tcp({ payload: 'hello' }));

  test.each([
    ['EtherType 0x8909', ethernet(0x8909, join('0101 0001 0005 0800', v4))],
    ['UDP', ethernet(0x0800, ipv4(17, udp(4341, join('8000000000000000', v6))))],
    ['UDP', ethernet(0x0800, ipv4(17, udp(4341, join('8000000000000000', v4))))],
    ['L2TP', ethernet(0x0800, ipv4(115, join('00000001', ethernet(0x0800, v4))))],
  ])('is reported: %s', (name, packet) => {
    expect(decodeAll([packet, packet]).findings).toEqual([
      expect.stringContaining(
        `capture.unread_wrapper: skipped 2 packets (from packet 1) with TCP payload inside ${name},`,
      ),
    ]);
  });

  test('is not the quote in an ICMP error, a sample of sFlow, or a segment without payload', () => {
    const packets = [ipv4(1, join('0303000000000000', v4)), ipv4(17, udp(6343, v4)), ipv4(115, ipv6(6, tcp()))];
    expect(decodeAll(packets.map(raw)).findings).toEqual([]);
  });
});
