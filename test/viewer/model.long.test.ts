// What the page works out from a file, with no browser.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { dissect } from '../../src/api/index.js';
import { type Entry, isRow } from '../../src/viewer/data/entry.js';
import { filterOn } from '../../src/viewer/data/filter-text.js';
import { filterable, Search } from '../../src/viewer/data/search.js';
import { gateSubset } from '../../src/viewer/data/subsets.js';
import { turnsOf } from '../../src/viewer/data/turns.js';
import { wholeValue } from '../../src/viewer/data/value.js';
import { Viewer } from '../../src/viewer/viewer.js';
import { fixture, scratchFolder } from '../support/cli.js';
import { getHead, headReply, noise, putBlob } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { html, matchingRows, unpack } from './support.js';

const INCIDENT = fixture('sessions/incident.pcap');
const CASPER = fixture('casper/faults.pcap');
const CXDB = fixture('cxdb/faults.pcap');

const read = async (...args: Parameters<typeof html>) => unpack(await html(...args));
const numbers = (entries: readonly Entry[]) => entries.filter(isRow).map(({ number }) => number);

describe('the field at fault', () => {
  it.each([
    ['a nested one', CASPER, 21, ['body_hash', 68, 32]],
    ['what is left of a malformed message', CASPER, 39, ['undecoded', 16, 21]],
    ['the one that is cut short, not an earlier one of its name', CASPER, 43, ['payload', 68, 40]],
    ['what is left of a truncated message', CXDB, 68, ['undecoded', 107, 43]],
    ['the last with bytes, before one that is missing', CXDB, 56, ['idempotency_key_len', 144, 4]],
  ])('is %s', async (_, input, number, expected) => {
    const viewer = new Viewer(await read(input));
    const row = viewer.capture.row(number);
    await viewer.choose(row, row.findings[0]);
    const { name, offset, length } = viewer.field.value;
    expect([name, offset, length]).toEqual(expected);
  });
});

describe('findings without a message of their own', () => {
  it('are all in the list of their severity', async () => {
    const [capture, { summary }] = [await read(CXDB), await report(CXDB)];
    for (const severity of ['error', 'warning', 'note']) {
      const entries = await new Search(capture, `finding.severity == ${severity}`).run();
      const found = entries.flatMap(({ findings }) => findings.filter(({ kind }) => kind.severity === severity));
      expect(found.length, severity).toBe(summary[`${severity}s`]);
    }
  });

  it('match a filter on their stream, but none that anything without fields would match', async () => {
    const capture = await read(INCIDENT);
    const lone = async (filter: string) => (await new Search(capture, filter).run()).filter((each) => !isRow(each));
    expect(await lone('tcp.stream == 0')).toHaveLength(1);
    expect(await lone('finding.code == "tcp.delayed_ack" && tcp.port == 59900')).toHaveLength(1);
    expect(await lone('tcp.stream == 1')).toEqual([]);
    expect(await lone('!cxdb.req_id')).toEqual([]);
  });

  it('stand alone when -Y has left their request out', async () => {
    const capture = await read(INCIDENT, { filter: 'msg.type == "HELLO"' });
    const [entry, ...others] = await new Search(capture, 'finding.code == "request_dropped"').run();
    expect([entry, others]).toMatchObject([{ stream: 4, findings: [{ subject: { number: 29 } }] }, []]);
  });
});

describe('request.NAME and first.NAME', () => {
  it.each([
    [INCIDENT, 'request.cxdb.context_id == 69 && msg.role == "response"'],
    [INCIDENT, 'first.cxdb.client_tag == "web-2" || request.msg.length > 200'],
    [INCIDENT, 'request.msg.bytes contains "IBAN"'],
    [fixture('goshire/current-async-pool.pcap'), 'first.goshire.hello.useragent && request.goshire.params.limit == 6'],
  ])('give the messages that -Y gives for case %#', async (input, filter) => {
    const expected: number[] = [];
    for await (const { number } of dissect(input, { filter, tree: false })) expected.push(number);
    expect(expected.length).toBeGreaterThan(0);
    expect(numbers(await matchingRows(await read(input), filter))).toEqual(expected);
  });

  it('read the fields of a request that has a late finding', async () => {
    const filter = 'finding.code == "request_dropped" && request.cxdb.parent_turn_id == 987654';
    expect(numbers(await matchingRows(await read(INCIDENT), filter))).toEqual([29]);
  });

  it('take no other message for a first request that the file lacks, and say so', async () => {
    const viewer = new Viewer(await read(INCIDENT, { filter: 'msg.type == "GET_LAST"' }));
    await viewer.applyScope('first.msg.type == "GET_LAST"');
    expect([viewer.shown.value, viewer.notice.value.severity]).toEqual([[], 'warning']);
  });
});

describe("a gate's matches", () => {
  it('are all there, past the ten that it names, and also where the values are redacted', async () => {
    const input = fixture('sessions/ci-run2.pcap');
    const filter = 'cxdb.payload_bytes.user_input.text contains "message" && msg.role == "request"';
    const expected = (await report(input, { filter })).messages.map(({ number }) => number);
    expect(expected.length).toBeGreaterThan(10);
    expect(numbers(gateSubset(await read(input, { failIf: [filter], redact: true }), 0).entries)).toEqual(expected);
  });

  it("include requests that waited in vain, and a budget's values past its limit", async () => {
    const options = { failIf: ['msg.latency_ms > 300'], budgets: ['max(msg.length) < 200'] };
    const [capture, { gates, messages }] = [await read(INCIDENT, options), await report(INCIDENT, options)];
    const [slow, long] = [0, 1].map((gate) => numbers(gateSubset(capture, gate).entries));
    expect(slow).toEqual(gates[0].offenders.map(({ message }) => message));
    expect(slow).toContain(32);
    expect(long).toEqual(messages.filter(({ length }) => length >= 200).map(({ number }) => number));
  });
});

it("holds no conversation that --redact or -Y keeps out, and adds none to the run's other outputs", async () => {
  const names = async (options: object) => (await read(INCIDENT, options)).report.ownStatistics.map(({ name }) => name);
  expect(await names({})).toEqual(['cxdb,contexts']);
  expect(await names({ redact: true })).toEqual([]);
  expect(await names({ filter: 'msg.type == "HELLO"' })).toEqual([]);
  const reports = [{ format: 'html', path: join(scratchFolder(), 'report.html') }] as const;
  expect(await report(INCIDENT, { reports })).toEqual(await report(INCIDENT));
});

it('filters on the whole of a long value, and says when it takes only its beginning', async () => {
  const talk = new Talk().send('client', putBlob(1, noise(300))).send('client', putBlob(2, Buffer.alloc(5000, 0xab)));
  const capture = await read(pcapFile(talk.packets));
  for (const [index, caveat] of [null, expect.stringContaining('first 4,096 bytes')].entries()) {
    const row = capture.rows[index];
    const body = await capture.body(row);
    const field = body.nodes.find(({ name }) => name === 'raw_bytes');
    const filter = filterOn(field, filterable(row, body), capture.catalog);
    expect([await matchingRows(capture, filter.text), filter.caveat]).toEqual([[row], caveat]);
  }
});

it("gives a group's value as the JSON report has it", async () => {
  const [capture, { messages }] = [await read(CASPER), await report(CASPER)];
  const { nodes } = await capture.body(capture.row(21));
  const header = nodes.find(({ name }) => name === 'header');
  expect(JSON.parse(wholeValue(header))).toEqual(messages[20].values.transaction.header);
});

it("tells of a stream's bytes that are in no message", async () => {
  const talk = new Talk().send('client', getHead(1)).send('server', headReply(1));
  talk.send('client', getHead(2)).send('server', headReply(2)).send('client', getHead(3)).send('server', headReply(3));
  const capture = await read(pcapFile(talk.close().packets), { filter: 'msg.number in {1, 2, 5}' });
  const lines = turnsOf(capture, 0, null, 16).filter(({ kind }) => kind !== 'bytes');
  expect(lines.map((each) => (each.kind === 'remark' ? each.text : each.row.number))).toEqual([
    1,
    2,
    '24 bytes from the client in no message of this file',
    5,
    '72 bytes from the server in no message of this file',
  ]);
});

it('unfolds a message as far as the file holds it, and counts the rest', async () => {
  const request = putBlob(1, Buffer.alloc(5 * 2 ** 20));
  const capture = await read(pcapFile(new Talk().send('client', request, 60_000).packets));
  const [row] = capture.rows;
  const heldBytes = (await capture.source(row)).bytes.length;
  expect(turnsOf(capture, 0, row, 16, { row, heldBytes }).slice(-2)).toMatchObject([
    { kind: 'bytes', start: heldBytes - 16 },
    { kind: 'remark', text: `… ${(request.length - heldBytes).toLocaleString('en-US')} more bytes, not in this file` },
  ]);
});
