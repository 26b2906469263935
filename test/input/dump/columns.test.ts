import { describe, expect, it } from 'vitest';
import { readDump } from './read.js';

const HELLO = '1500000001000000010000000000000001000d006669656c642d6b69742f302e3300000000';
const CREATE = '080000000200000002000000000000000000000000000000';
const LONG = '4b2f'.repeat(40_000);

type Row = Record<'number' | 'time' | 'src' | 'sport' | 'dst' | 'dport' | 'len' | 'hex', string | number>;

/** Two clients of one server. Like tshark, it has rows of a byte or two, and an empty payload for a bare ACK. */
function rowsBetween(client: string, server: string): Row[] {
  const segments = [
    [45320, true, HELLO],
    [45322, true, CREATE],
    [45320, false, ''],
    [45322, false, '14000000'],
    [45320, false, '1000'],
    [45322, false, '20'],
    [45320, true, LONG],
  ] as const;
  return segments.map(([port, isOut, hex], index) => ({
    number: index + 1,
    time: `179784672${index}.500000000`,
    ...(isOut
      ? { src: client, sport: port, dst: server, dport: 9009 }
      : { src: server, sport: 9009, dst: client, dport: port }),
    len: hex.length / 2,
    hex,
  }));
}

function table(layout: string, separator: string, rows = rowsBetween('10.0.0.1', '10.0.0.2')): string {
  const quote = separator === '","' ? '"' : '';
  const cells = (row: Row) => layout.split(' ').map((column) => column.replace(/[a-z]+/g, (name) => row[name]));
  return rows.map((row) => `${quote}${cells(row).join(separator)}${quote}\n`).join('');
}

const SIDES = [
  [HELLO + LONG, '1000'],
  [CREATE, '1400000020'],
];

describe.each(['\t', ',', ';', '","', ' | '])('columns parted by %j', (separator) => {
  it.each([
    'src sport dst dport hex',
    'src dst sport dport hex',
    'src:sport dst:dport hex',
    'src sport -> dst dport hex',
    'number time src dst sport dport len hex',
  ])('keep connections apart as %s', (layout) => {
    const dump = readDump(table(layout, separator));
    expect([dump.sides(), dump.notes]).toEqual([SIDES, []]);
    expect(dump.channels()[1].endpoints).toEqual([
      { address: '10.0.0.1', port: 45322 },
      { address: '10.0.0.2', port: 9009 },
    ]);
  });
});

describe('other columns', () => {
  it.each([
    ['src sport dst dport hex', ' '],
    ['src,dst sport,dport hex', '\t'],
    ['sport dport hex', '\t'],
    ['number sport dport len hex', ','],
  ])('keep connections apart as %s with %j', (layout, separator) => {
    expect(readDump(table(layout, separator)).sides()).toEqual(SIDES);
  });

  it('may follow the bytes', () => {
    const rows = rowsBetween('10.0.0.1', '10.0.0.2').slice(0, -1);
    expect(readDump(table('hex src sport dst dport', '\t', rows)).sides()).toEqual([[HELLO, '1000'], SIDES[1]]);
  });

  it('may have IPv6 and a time', () => {
    const dump = readDump(table('time src dst sport dport hex', '\t', rowsBetween('::1', '2001:db8::2')));
    expect(dump.sides()).toEqual(SIDES);
    expect(dump.runs[1].time).toEqual({ seconds: 1_797_846_721, nanoseconds: 500_000_000 });
  });

  it.each(['number hex', 'src dst hex', 'src len hex'])(
    'lose no short row as %s, which names no connection',
    (layout) => {
      const rows = rowsBetween('10.0.0.1', '10.0.0.2');
      expect(readDump(table(layout, '\t')).sides()).toEqual([[rows.map(({ hex }) => hex).join(''), '']]);
    },
  );

  it('are not seen in the bytes themselves', () => {
    const text = '10.0.0.1,5000,10.0.0.2,9009,ab';
    const hex = `0000${Buffer.from(text).toString('hex')}`;
    for (const dump of [String.raw`b'\x00\x00${text}'`, `${hex.replace(/../g, '$& ')} |..${text}|`])
      expect(readDump(dump).sides()).toEqual([[hex, '']]);
  });
});
