import { expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import * as goshire from '../dissectors/goshire/wire.js';
import { cli, fixture } from '../support/cli.js';
import { pcapFile } from '../support/packets.js';

/** One request, whose responses come a second apart and hold these JSON texts. */
function responses(...contents: string[]) {
  const talk = goshire.connection({ handshake: false }).send('client', goshire.request('current', { accept: 1 }));
  for (const content of contents) talk.send('server', goshire.response('current', { txnStatus: 1, label: 2, content }));
  return pcapFile(talk.packets.map((bytes, seconds) => ({ bytes, time: { seconds, nanoseconds: 0 } })));
}

const NUMBERS = responses(
  `{"n":[${Array.from({ length: 99 }, (_, index) => index + 1)}],"t":"x"}`,
  '{"n":-50,"f":[0.1,0.2]}',
);
const judge = async (budget: string, options = {}) =>
  (await run([NUMBERS], { budgets: [budget], protocol: 'goshire', ...options })).gates[0];

test.each([
  ['count(msg)', 3],
  ['count(goshire.content.n)', 100],
  ['sum(goshire.content.n)', 4900],
  ['min(goshire.content.n)', -50],
  ['max(goshire.content.n)', 99],
  ['mean(goshire.content.n)', 49],
  ['median(goshire.content.n)', 49],
  ['p95(goshire.content.n)', 94],
  ['p99(goshire.content.n)', 98],
  ['sum(goshire.content.f)', 0.3],
  ['max(len(goshire.content.t) * (1 + 1))', 2],
  ['max(msg.latency_ms)', 1000],
  ['count(msg.latency_ms)', 1],
  ['count(goshire.content.absent)', 0],
  ['sum(goshire.content.absent)', 0],
])('%s is %s', async (subject, value) => {
  expect(await judge(`${subject} == ${value}`)).toMatchObject({ gate: 'budget', passed: true, value });
});

test.each([
  ['<', false],
  ['<=', true],
  ['>', false],
  ['>=', true],
  ['!=', false],
])('compares with %s', async (operator, passed) => expect((await judge(`count(msg)${operator}3`)).passed).toBe(passed));

test('takes the messages that its own filter and -Y let through', async () => {
  expect((await judge('count(msg) < 9 where (msg.role == "response") && msg.info != ") < 1 where"')).value).toBe(2);
  expect((await judge('count(msg) < 9 where msg.role == "response"', { filter: 'msg.number < 3' })).value).toBe(1);
});

test('a failure shows the figure and the worst message', async () => {
  expect(await judge('p95(goshire.content.n) < 90')).toMatchObject({
    passed: false,
    text: 'p95(goshire.content.n) is 94 over 100 values',
    matches: 10,
    offenders: [{ message: 2 }],
  });
});

test('a statistic of no values fails', async () => {
  expect(await judge('max(goshire.content.absent) < 1')).toMatchObject({ passed: false, value: null });
  expect(await judge('max(goshire.content.t) < 1')).toMatchObject({
    passed: false,
    text: expect.stringContaining('1 that is no number'),
  });
});

test.each([
  ['', /write STAT\(FIELD\) OP NUMBER/],
  ['count(msg) < 1 where', /write STAT/],
  ['count(msg) < 1 && count(msg) > 0', /write STAT/],
  ['p90(msg.length) < 1', /did you mean p95/],
  ['count(msg) = 1', /compare with/],
  ['max(msg.latency_ms) < 50ms', /without a unit/],
  ['max(msg) < 1', /needs a field/],
  ['max(msg.type) < 1', /is no number/],
  ['max(msg.lenght) < 1', /did you mean msg.length/],
  ['count(msg) < 1 where msg.type == "EROR"', /ERROR/],
])('refuses %s', (budget, reason) => expect(judge(budget)).rejects.toThrow(reason));

test('sets the exit status', () => {
  const args = ['-q', '--budget', 'count(msg) <= 15 where msg.role == "request"'];
  expect(cli([...args, fixture('sessions/ci-run1.pcap')]).status).toBe(0);
  expect(cli([...args, fixture('sessions/ci-run2.pcap')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('count(msg) is 27'),
  });
});

// The client of this recording waited 2 s for the reply to #3, and the reply to #1 took under 200 ms.
const HANG = fixture('sessions/len-incl-header.pcap');
// The server dropped #29, the client abandoned #32, and the 32 other messages are in pairs.
const INCIDENT = fixture('sessions/incident.pcap');
const gateOn = async (input: string, budget: string) => (await run([input], { budgets: [budget] })).gates[0];

test.each([
  'max(msg.latency_ms) < 500',
  'p95(msg.first_byte_ms) <= 500',
  'mean(msg.latency_ms / 1000) < 0.5',
  'sum(msg.latency_ms) < 500',
  'max(msg.latency_ms) < 500 where msg.type == "CTX_CREATE"',
])('a hang breaks %s', async (budget) => {
  const { passed, text } = await gateOn(HANG, budget);
  expect([passed, text]).toEqual([false, expect.stringMatching(/counting the wait of 1 unanswered request$/)]);
});

test('a hang is the offender, unless the filter leaves it out', async () => {
  expect((await gateOn(HANG, 'max(msg.latency_ms) < 500')).offenders).toMatchObject([{ message: 3 }]);
  expect((await gateOn(HANG, 'max(msg.latency_ms) < 500 where msg.type == "HELLO"')).passed).toBe(true);
});

test.each(['mean(msg.latency_ms) < 5000', 'mean(msg.latency_ms) > 500'])('a wait does not help %s', async (budget) => {
  const { value, text } = await gateOn(HANG, budget);
  expect(value).toBeLessThan(200);
  expect(text).toMatch(/over 1 value, leaving out 1 unanswered request$/);
});

test.each([
  ['count(msg) == 0', 34],
  ['count(msg.latency_ms) == 0', 16],
  ['count(msg) == 0 where finding.code == "request_dropped"', 1],
  ['count(msg) == 0 where finding.code contains "request"', 2],
  ['count(msg) == 0 where msg.number == 32 || finding.code == "request_abandoned"', 1],
  ['count(msg) == 0 where tcp.stream == 5 && msg.latency_ms > 250', 1],
  ['count(finding.code) == 0 where finding.severity >= warning && finding.code != "unanswered_request"', 2],
  ['count(finding.code) == 0 where finding.code == "unanswered_request"', 2],
  ['sum(msg.length) == 0 where finding.code == "request_dropped"', 168],
])('late findings and hangs count once in %s', async (budget, value) => {
  expect((await gateOn(INCIDENT, budget)).value).toBe(value);
});

test("a hang is also a wait for the response's first byte", async () => {
  const { gates } = await run([HANG], { failIf: ['msg.first_byte_ms > 500'] });
  expect(gates).toMatchObject([{ passed: false, offenders: [{ message: 3 }] }]);
});
