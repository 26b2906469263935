import { readdirSync, readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { fixture, ROOT } from '../support/cli.js';
import { render, report } from '../support/report.js';
import { hostileScripts, SCRIPTED, scriptedCapture } from '../support/scripted.js';

const ajv = new Ajv2020({ strict: true, allowUnionTypes: true });
ajv.addSchema(JSON.parse(readFileSync(`${ROOT}/docs/report.schema.json`, 'utf8')), 'report');
const faultsOf = (data, part = 'report') => (ajv.validate(part, data) ? [] : ajv.errors);

const files = readdirSync(fixture(''), { recursive: true, encoding: 'utf8' }).map((name) => name.replaceAll('\\', '/'));
const MANGLED = /^logs\/(powershell|tty-crlf-pcapng)/;
const inputs = files.filter((name) => /\.pcap(ng)?$|^hex\/(?!bad-).*\.(txt|bin)$/.test(name) && !MANGLED.test(name));
const EVERYTHING = {
  statistics: ['conv', 'types', 'latency', 'expert', 'io'],
  failOn: 'note',
  failIf: ['msg.length > 100'],
  require: ['msg.role == "response"'],
} as const;

test.each(inputs)('the report on %s, with gates and statistics, is valid', async (name) => {
  const keyLogs = files.filter((each) => each === name.replace(/\.\w+$/, '.keylog')).map(fixture);
  // The long sessions repeat themselves.
  const maxPackets = name.startsWith('sessions/') ? 300 : undefined;
  const result = await report(fixture(name), { ...EVERYTHING, keyLogs, maxPackets });
  expect(faultsOf(result)).toEqual([]);
  expect(result.gates).toHaveLength(3);
  expect(Object.keys(result.statistics)).toEqual(EVERYTHING.statistics);
});

test.each([
  ['plain', fixture('cxdb/faults.pcap'), {}],
  ['without trees', fixture('cxdb/faults.pcap'), { tree: false }],
  ['quiet and filtered', fixture('cxdb/faults.pcap'), { ...EVERYTHING, quiet: true, filter: 'tcp.stream == 1' }],
  ['on TLS without keys', fixture('cxdb/tls-13-aes128-gcm.pcap'), EVERYTHING],
  ['on a file that is cut', readFileSync(fixture('cxdb/faults.pcap')).subarray(0, 5000), EVERYTHING],
  [
    'with a baseline and a budget',
    fixture('sessions/py.pcap'),
    { baseline: fixture('sessions/ci-run1.pcap'), failOnDiff: true, budgets: ['count(msg) < 1'] },
  ],
  ['on no packet', scriptedCapture(), EVERYTHING],
  ['on hostile text', scriptedCapture(hostileScripts()), { ...EVERYTHING, ...SCRIPTED }],
])('a report %s is valid', async (_, input, options) => expect(faultsOf(await report(input, options))).toEqual([]));

test('a line of NDJSON is a message', async () => {
  const lines = (await render(fixture('cxdb/faults.pcap'), { format: 'ndjson' })).trimEnd().split('\n');
  expect(lines).toHaveLength(68);
  expect(lines.flatMap((line) => faultsOf(JSON.parse(line), 'report#/$defs/message'))).toEqual([]);
});

test.each([
  ['a missing key', (r) => delete r.messages[0].offset],
  ['a key that it does not describe', (r) => Object.assign(r.streams[0], { colour: 1 })],
  ['a wrong type deep in a tree', (r) => Object.assign(r.messages[0].tree[0], { children: [{ name: 1 }] })],
  ['a wrong statistic', (r) => Object.assign(r.statistics.latency.rows[0], { p99_ms: -1 })],
])('the schema refuses %s', async (_, spoil) => {
  const result = await report(fixture('cxdb/spec-hello.pcap'), EVERYTHING);
  spoil(result);
  expect(faultsOf(result)).not.toEqual([]);
});

test('a report that 1.0.0 wrote is valid', () => {
  expect(faultsOf(JSON.parse(readFileSync(fixture('sessions/go.1.0.0.json'), 'utf8')))).toEqual([]);
});

test('the optional keys are written all the same', async () => {
  const { messages, streams, findings } = await report(fixture('cxdb/faults.pcap'));
  const lacking = (records, keys) => records.flatMap((record) => keys.filter((key) => !(key in record)));
  const ofStreams = 'layers original_client target closed_by close rtt_ms retransmissions zero_windows'.split(' ');
  expect(findings).not.toEqual([]);
  expect([
    ...lacking(messages, ['timing']),
    ...lacking(streams, ofStreams),
    ...lacking([...findings, ...messages.flatMap((message) => message.findings)], ['cause', 'advice']),
  ]).toEqual([]);
});
