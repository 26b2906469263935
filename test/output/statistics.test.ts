import { readFileSync } from 'node:fs';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { fixture } from '../support/cli.js';
import { pcapFile } from '../support/packets.js';
import { render, report } from '../support/report.js';
import { hostileScripts, SCRIPTED, scriptedCapture, scriptedTalk, streamInTwoParts } from '../support/scripted.js';

const ALL = ['conv', 'types', 'latency', 'expert', 'io'];
const FAULTS = fixture('cxdb/faults.pcap');
const sum = (rows, read) => rows.reduce((total, row) => total + read(row), 0);

describe('in the JSON report', () => {
  test.each([
    ['all messages', undefined, () => true],
    [
      'those that -Y lets through',
      'tcp.stream > 0 && msg.from == "server"',
      (m) => m.stream > 0 && m.from === 'server',
    ],
  ])("they agree with the recording's own list of %s", async (_, filter, matches) => {
    const expected = JSON.parse(readFileSync(fixture('cxdb/pipelined-ipv6.expect.json'), 'utf8')).messages.filter(
      matches,
    );
    const { statistics } = await report(fixture('cxdb/pipelined-ipv6.pcap'), { statistics: ALL, quiet: true, filter });
    const bytes = (test) => sum(expected.filter(test), (message) => message.length);
    expect(statistics.conv.rows.map((row) => row.stream)).toEqual([...new Set(expected.map((m) => m.stream))].sort());
    for (const row of statistics.conv.rows) {
      expect(row).toMatchObject({
        server: '[::1]:7411',
        messages: expected.filter((m) => m.stream === row.stream).length,
        client_bytes: bytes((m) => m.stream === row.stream && m.from === 'client'),
        server_bytes: bytes((m) => m.stream === row.stream && m.from === 'server'),
      });
    }
    for (const row of statistics.types.rows) expect(row.bytes).toBe(bytes((m) => m.type === row.type));
    expect(sum(statistics.types.rows, (row) => row.messages)).toBe(expected.length);
    expect(sum(statistics.latency.rows, (row) => row.count)).toBe(expected.filter((m) => m.answers != null).length);
    expect(sum(statistics.io.rows, (row) => row.client_bytes + row.server_bytes)).toBe(bytes(() => true));
  });

  test('a stream that ends twice is one, there and in the list of streams', async () => {
    const { statistics, streams } = await report(streamInTwoParts({}, {}), { ...SCRIPTED, statistics: ['conv'] });
    for (const rows of [streams, statistics.conv.rows]) expect(rows).toMatchObject([{ messages: 2, client_bytes: 12 }]);
  });
});

describe('as tables', () => {
  test('they follow the list, and with -q stand alone', async () => {
    const alone = await render(FAULTS, { statistics: ['types', 'latency'], quiet: true });
    expect(alone).toMatch(/^Message types\nProtocol +Type +Messages.*\ncxdb +HELLO +20 +10 +10 /);
    expect(await render(FAULTS, { statistics: ['types', 'latency'] })).toBe(`${await render(FAULTS)}\n${alone}`);
  });

  test('alone, they leave warnings on streams to the remarks', async () => {
    const remarks = [];
    const options = { statistics: ['conv'], quiet: true, onRemark: (line) => remarks.push(line) };
    expect(await render(fixture('cxdb/tls-13-aes128-gcm.pcap'), options)).toMatch(/^Streams.*\n.*\n +0 .* tls /);
    expect(remarks[0]).toContain('tls.no_keys');
  });

  test.each([20, 40, 60, 80, 120, 400])('they fit %i columns, and captured text stays text', async (width) => {
    for (const [input, options] of [[FAULTS], [scriptedCapture(hostileScripts()), SCRIPTED]]) {
      const text = await render(input, { ...options, statistics: ALL, quiet: true, width });
      const lines = text.split('\n').filter((line) => !line.startsWith('Streams,'));
      expect(lines.filter((line) => stringWidth(line) > width || /\p{Cc}/u.test(line))).toEqual([]);
    }
  });

  test('at 80 columns a stream keeps its ends and its errors, and a wide terminal gets borders', async () => {
    const conv = (width) => render(FAULTS, { statistics: ['conv'], quiet: true, width });
    expect(await conv(80)).toMatch(/Stream +Client +Server .* Errors\n +0 +127.0.0.1:53378 +127.0.0.1:9009 /);
    expect(await conv(160)).toMatch(/│ Stream │ Client/);
  });

  test('io shows short silences, folds long ones, and scales its bars', async () => {
    const { packets } = scriptedTalk([{ info: 'x'.repeat(9) }, {}, {}], { handshake: false });
    const timed = packets.map((bytes, index) => ({ bytes, time: { seconds: [0, 2, 1e9][index], nanoseconds: 0 } }));
    const text = await render(pcapFile(timed), { ...SCRIPTED, statistics: ['io,1'], quiet: true });
    expect(
      text
        .trimEnd()
        .split('\n')
        .slice(2)
        .map((line) => line.trim().split(/ +/)),
    ).toEqual([
      ['0', '1', '24', '0', '0', '█'.repeat(40)],
      ['1', '0', '0', '0', '0'],
      ['2', '1', '6', '0', '0', '█'.repeat(10)],
      ['…', '0', '0', '0', '0'],
      ['1000000000', '1', '6', '0', '0', '█'.repeat(10)],
    ]);
  });

  test('they say what they leave out', async () => {
    const many = scriptedCapture(...Array(1003).fill([{}]));
    expect(await render(many, { ...SCRIPTED, statistics: ['conv'], quiet: true })).toContain(
      'Left out: 3 streams with 3 messages and 18 bytes.',
    );
    expect(await render(fixture('hex/xxd.txt'), { statistics: ['io', 'latency'], quiet: true })).toMatch(
      /^Traffic.*: none\nLeft out: \d+ messages? without a time.\n\nLatency in ms: none\n$/,
    );
  });

  test.each(['ndjson', 'fields', 'junit'])('with %s they are remarks', async (format) => {
    const remarks = [];
    const options = { format, columns: ['msg.type'] };
    const output = await render(FAULTS, { ...options, statistics: ['types'], onRemark: (line) => remarks.push(line) });
    expect(output).toBe(await render(FAULTS, options));
    const tables = remarks.filter((line) => !/\[request_(dropped|abandoned)\]$|^ +advice: /.test(line));
    expect(`${tables.join('\n')}\n`).toBe(await render(FAULTS, { statistics: ['types'], quiet: true }));
  });
});
