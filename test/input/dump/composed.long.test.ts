// Writes recorded exchanges as logs would, from parts chosen at random, and reads them back.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { InputError } from '../../../src/base/errors.js';
import { fixture } from '../../support/cli.js';
import { read } from '../collect.js';

interface Write {
  readonly fromClient: boolean;
  readonly bytes: Buffer;
}

/** The first segments with data of a capture's first connection, which is Ethernet and IPv4 with no loss. */
async function writesOf(name: string): Promise<Write[]> {
  const segments = (await read(readFileSync(fixture(name)))).packets.map(({ bytes }) => ({
    ports: [bytes.readUInt16BE(34), bytes.readUInt16BE(36)],
    bytes: bytes.subarray(34 + (bytes[46] >> 4) * 4),
  }));
  const [client] = segments[0].ports;
  const filled = segments.filter(({ ports, bytes }) => ports.includes(client) && bytes.length > 0);
  return filled.slice(0, 8).map(({ ports, bytes }) => ({ fromClient: ports[0] === client, bytes }));
}

const EXCHANGES = await Promise.all(
  [
    'sessions/go.pcap',
    'tangence/handshake-calls.pcap',
    'goshire/current-basic.pcap',
    'casper/information-and-records.pcap',
  ].map(writesOf),
);

const hex = (value: number, digits = 2) => value.toString(16).padStart(digits, '0');
const each = (bytes: Buffer, print: (byte: number) => string | number, gap: string) =>
  Array.from(bytes, print).join(gap);
const isPrintable = (byte: number) => byte >= 32 && byte < 127;
const textOf = (bytes: Buffer) => each(bytes, (byte) => (isPrintable(byte) ? String.fromCharCode(byte) : '.'), '');
const pairs = (bytes: Buffer) => each(bytes, (byte) => hex(byte), ' ');
const grouped = (text: string, size: number) => text.match(new RegExp(`.{1,${size}}`, 'g'))?.join(' ') ?? '';
const escaped = (bytes: Buffer, print: (byte: number) => string) =>
  each(
    bytes,
    (byte) =>
      isPrintable(byte) && !'"\'\\'.includes(String.fromCharCode(byte)) ? String.fromCharCode(byte) : print(byte),
    '',
  );

/** Lines of so many bytes, each after a line break. */
function rows(bytes: Buffer, width: number, print: (row: Buffer, offset: number) => string): string {
  const offsets = Array.from({ length: Math.ceil(bytes.length / width) }, (_, row) => row * width);
  return offsets.map((offset) => `\n${print(bytes.subarray(offset, offset + width), offset)}`).join('');
}

const NOTATIONS: Record<string, (bytes: Buffer, width: number) => string> = {
  plain: (bytes) => bytes.toString('hex'),
  spaced: (bytes) => pairs(bytes).toUpperCase(),
  colons: (bytes) => each(bytes, (byte) => hex(byte), ':'),
  dotted: (bytes) => each(bytes, (byte) => hex(byte), '.'),
  pymodbus: (bytes) => `${each(bytes, (byte) => `0x${hex(byte, 1)}`, ' ')} pending: none`,
  signed: (bytes) => each(bytes, (byte) => hex(((byte << 24) >> 24) >>> 0), ' '),
  go: (bytes) => `[${bytes.join(' ')}]`,
  java: (bytes) => `[${each(bytes, (byte) => (byte << 24) >> 24, ', ')}]`,
  commas: (bytes) => bytes.join(),
  erlang: (bytes, width) => `<<${rows(bytes, width, (row) => `  ${row.join()},`).slice(3, -1)}>>`,
  indexes: (bytes) => JSON.stringify(new Uint8Array(bytes)),
  byLine: (bytes) => rows(bytes, 1, ([byte]) => String(byte)),
  python: (bytes) => `b'${escaped(bytes, (byte) => `\\x${hex(byte)}`)}'`,
  c: (bytes) => `"${escaped(bytes, (byte) => `\\${byte.toString(8).padStart(3, '0')}`)}"`,
  base64: (bytes) => bytes.toString('base64'),
  wrapped: (bytes, width) => rows(bytes, width, (row) => row.toString('hex')),
  hexdump: (bytes, width) =>
    rows(bytes, width, (row, at) => `${hex(at, 8)}  ${pairs(row).padEnd(3 * width)} |${textOf(row)}|`),
  xxd: (bytes, width) =>
    rows(
      bytes,
      width,
      (row, at) => `${hex(at, 8)}: ${grouped(row.toString('hex'), 4).padEnd(2.5 * width)} ${textOf(row)}`,
    ),
  splitText: (bytes, width) =>
    rows(
      bytes,
      width,
      (row, at) =>
        `${hex(at, 4)}:  ${grouped(row.toString('hex'), 8).padEnd(2.25 * width)}   ${grouped(textOf(row), 4)}`,
    ),
  openssl: (bytes) =>
    rows(
      bytes,
      16,
      (row, at) => `${hex(at, 4)} - ${`${pairs(row)} `.replace(/^(.{23}) /, '$1-').padEnd(48)}  ${textOf(row)}`,
    ),
  zephyr: (bytes, width) => rows(bytes, width, (row) => `${pairs(row).padEnd(3 * width)}|${grouped(textOf(row), 8)}`),
  hexyl: (bytes) =>
    rows(
      bytes,
      16,
      (row, at) =>
        `│${hex(at, 8)}│ ${pairs(row.subarray(0, 8)).padEnd(24)}┊ ${pairs(row.subarray(8)).padEnd(24)}│⋄⋄•×⋄⋄⋄⋄┊⋄⋄⋄⋄⋄⋄⋄⋄│`,
    ),
};

const MARKS = [
  ['send ', 'recv '],
  ['received: ', 'sent: '],
  ['TX: ', 'RX: '],
  ['> ', '< '],
  ['<- ', '-> '],
  ['C->S ', 'S->C '],
  ['request=', 'response='],
  ['10.0.0.1:5000 -> 10.0.0.2:6000 ', '10.0.0.2:6000 -> 10.0.0.1:5000 '],
];

const PREFIXES = [
  '',
  '2026/03/04 09:14:00 ',
  '2026-03-04 09:14:00,120 DEBUG [wire.log] ',
  'I0304 09:14:00.549463   15707 wire.go:10] ',
  '[00:00:01.131,136] <dbg> link: ',
  '09:14:00.120 [pool-2-thread-1] conn=7 ',
];

const TIME = '2026-03-04T09:14:00.000562459Z';
const eachLine = (wrap: (line: string) => string) => (entry: string) => entry.split('\n').map(wrap).join('\n');

const WRAPPERS: Record<string, (entry: string) => string> = {
  slog: (msg) => JSON.stringify({ time: TIME, level: 'DEBUG', msg, request_id: '4bf92f3577b34da6a3ce929d0e0e4736' }),
  logfmt: (msg) => `time=${TIME} level=debug msg=${JSON.stringify(msg)} component=server`,
  docker: eachLine((line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout', time: TIME })),
  kubernetes: eachLine((line) => `${TIME} stderr F ${line}`),
  compose: eachLine((line) => `app-1  | ${line}`),
  rsyslog: (entry) => `Mar  4 09:14:00 host1 app[1164]: ${entry.replaceAll('\n', '#012')}`,
};

const composition = fc.record({
  exchange: fc.nat({ max: EXCHANGES.length - 1 }),
  notation: fc.constantFrom(...Object.keys(NOTATIONS)),
  width: fc.constantFrom(16, 8, 24, 32),
  marks: fc.constantFrom(...MARKS),
  prefix: fc.constantFrom(...PREFIXES),
  wrappers: fc.array(fc.constantFrom(...Object.keys(WRAPPERS)), { maxLength: 2 }),
  quote: fc.constantFrom('', '', '> ', '> > '),
  noise: fc.boolean(),
  ending: fc.constantFrom('\n', '\r\n'),
});

function messagesIn(text: string) {
  return decode(text, { tree: false }).map(({ from, type, length, values }) => ({ from, type, length, values }));
}

const EXPECTED = EXCHANGES.map((writes) =>
  messagesIn(writes.map(({ fromClient, bytes }) => `${fromClient ? 'C' : 'S'}: ${bytes.toString('hex')}`).join('\n')),
);

it('gives the same messages or a refusal, however they are logged', () => {
  for (const messages of EXPECTED) expect(messages.length).toBeGreaterThan(1);
  const numRuns = Number(process.env.FUZZ_RUNS ?? 300);
  let refused = 0;
  const property = fc.property(
    composition,
    ({ exchange, notation, width, marks, prefix, wrappers, quote, noise, ending }) => {
      const entries = EXCHANGES[exchange].flatMap(({ fromClient, bytes }) => [
        prefix + marks[fromClient ? 0 : 1] + NOTATIONS[notation](bytes, width),
        ...(noise ? [`${prefix}cache has 12 entries, took 350 ms`] : []),
      ]);
      const wrapped = entries.map((entry) => wrappers.reduce((text, name) => WRAPPERS[name](text), entry));
      const text = eachLine((line) => quote + line)(wrapped.join('\n')).replaceAll('\n', ending);
      try {
        expect(messagesIn(text)).toEqual(EXPECTED[exchange]);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refused++;
      }
    },
  );
  fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns });
  // Refusing everything would pass too.
  expect(refused).toBeLessThanOrEqual(numRuns / 20);
});
