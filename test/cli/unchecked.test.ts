// A pass and "no findings" are claims, which a run makes only of what it could check.
import { expect, test } from 'vitest';
import { run } from '../../src/api/index.js';
import { fixture } from '../support/cli.js';
import { render } from '../support/report.js';

const verdictsOn = async (file: string, failIf: string[]) =>
  (await run([fixture(file)], { failIf })).gates.map(({ passed, text }) => passed || text);

test('a gate on time fails on a dump that has no times', async () => {
  const gates = ['msg.latency_ms > 60000', 'msg.delay == zero_window', 'msg.length > 60000'];
  const untimed = 'the input has no times to check';
  expect(await verdictsOn('hex/transcript.txt', gates)).toEqual([untimed, untimed, true]);
  expect(await verdictsOn('hex/socat-x.txt', gates)).toEqual([true, true, true]);
});

test('a gate is on time by the fields that it reads, not by its text', async () => {
  const gates = ['msg.info contains "frame.time"', '_ws.col.time > 5', 'request.frame.time_epoch > 5'];
  const untimed = 'the input has no times to check';
  expect(await verdictsOn('hex/transcript.txt', gates)).toEqual([true, untimed, untimed]);
});

test('a budget on time fails on a dump that has no times, although a sum or a count of nothing is 0', async () => {
  const budgets = ['sum(msg.latency_ms) < 5', 'count(msg) == 0 where msg.latency_ms > 5', 'count(msg) > 0'];
  const { gates } = await run([fixture('hex/transcript.txt')], { budgets });
  expect(gates.map(({ passed }) => passed)).toEqual([false, false, true]);
});

test.each(['markdown', 'junit', 'html'] as const)('%s does not clear traffic that nothing decoded', async (format) => {
  const text = await render(fixture('memcached/session.pcap'), { format });
  expect([text.includes('no findings'), text.includes('nothing was checked')]).toEqual([false, true]);
});

test('Markdown gives the start of a description as code, ready to be copied', async () => {
  expect(await render(fixture('memcached/session.pcap'), { format: 'markdown' })).toMatch(/^`\{meta: .*\}`$/m);
});

test("a dissector's own statistic keeps to the width, and loses no word", async () => {
  const show = (width?: number) =>
    render(fixture('cxdb/basic-session.pcap'), { quiet: true, statistics: ['cxdb,contexts'], width });
  const narrow = await show(80);
  expect(narrow.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(narrow.split(/\s+/)).toEqual((await show()).split(/\s+/));
});

test("at 80 columns an error's name takes the room of the latency", async () => {
  const list = await render(fixture('casper/faults.pcap'), { width: 80, filter: 'msg.number == 20' });
  expect(list).toContain('InvalidTransactionHash');
});
