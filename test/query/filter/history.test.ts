// request.NAME and first.NAME. fixtures/sessions/README.md says what happens in incident.pcap.
import { expect, test } from 'vitest';
import { compileFilter, run } from '../../../src/api/index.js';
import { LIMITS } from '../../../src/base/limits.js';
import { RequestHistory } from '../../../src/query/filter/history.js';
import { compileFilter as compile } from '../../../src/query/filter/index.js';
import { cli, fixture } from '../../support/cli.js';
import { render, report } from '../../support/report.js';
import { catalog, leaf, sample } from './sample.js';

const INCIDENT = fixture('sessions/incident.pcap');
const all = (await report(INCIDENT)).messages;
const numbers = (messages) => messages.map(({ number }) => number);
const requestOf = (message) => (message.role === 'request' ? message : all[message.response_to - 1]);
const firstOf = ({ stream }) => all.find((message) => message.stream === stream);

test.each([
  ['request.cxdb.context_id == 69', (m) => requestOf(m).values.context_id === '69'],
  ['first.cxdb.client_tag == "export-job"', (m) => firstOf(m).values.client_tag === 'export-job'],
  ['msg.length > request.msg.length * 10', (m) => m.length > requestOf(m).length * 10],
  [
    'request.msg.type == get_last && first.msg.number > 1',
    (m) => requestOf(m).type === 'GET_LAST' && firstOf(m).number > 1,
  ],
])('%s agrees with the report, in -Y and as a predicate', async (filter, holds) => {
  const expected = numbers(all.filter(holds));
  expect(expected.length).toBeGreaterThan(1);
  expect(numbers((await report(INCIDENT, { filter })).messages)).toEqual(expected);
  expect(numbers(all.filter(compileFilter(filter)))).toEqual(expected);
});

test('columns and gates read a request that -Y hides', async () => {
  const filter = 'msg.number == 16';
  const request = requestOf(all[15]);
  const columns = ['request.cxdb.context_id', 'request.frame.time', 'first.cxdb.client_tag', 'request.msg.bytes[4:1]'];
  expect(await render(INCIDENT, { filter, format: 'fields', columns })).toBe(
    `${request.values.context_id}\t${request.time}\texport-job\t06\n`,
  );
  expect((await run([INCIDENT], { filter, require: ['request.cxdb.limit > 0'] })).gates[0].passed).toBe(true);
});

test("a late finding is seen with its request's fields", () => {
  const gate = 'finding.code == request_dropped && request.cxdb.parent_turn_id == 987654';
  expect(cli(['-q', INCIDENT, '--require', gate]).status).toBe(0);
});

test("first falls back on goshire's hello, and every response of a request has it", async () => {
  const path = fixture('goshire/current-multi-ipv6.pcap');
  const { messages } = await report(path);
  const filtered = async (filter) => numbers((await report(path, { filter })).messages);
  expect(await filtered('first.goshire.hello.useragent')).toEqual(numbers(messages));
  expect(await filtered('request.goshire.uri')).toEqual(numbers(messages.filter(({ role }) => role !== 'oneway')));
});

test('keeps only what is named, drops answered requests, and says when it had to forget one', () => {
  const losses = [];
  const history = new RequestHistory((text) => losses.push(text));
  const filter = compile('request.demo.name', { ...catalog, history });
  const large = 'x'.repeat(LIMITS.keptRequestBytes / 8);
  const request = (number, name) => sample({ number, role: 'request', responseTo: null, fields: [leaf(name, large)] });
  const response = (responseTo) => sample({ number: 99, responseTo, isLastResponse: true });
  history.message(request(1, 'name'));
  for (let number = 2; number < 40; number++) {
    history.message(request(number, number % 2 ? 'name' : 'text'));
    if (number % 2) history.message(response(number));
  }
  expect([filter.matches(response(1)), losses]).toEqual([true, []]);
  for (let number = 40; number < 60; number++) history.message(request(number, 'name'));
  expect([filter.matches(response(1)), filter.matches(response(59)), losses.length]).toEqual([false, true, 1]);
});
