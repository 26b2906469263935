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

test.each(['markdown', 'junit', 'html'] as const)('%s does not clear traffic that nothing decoded', async (format) => {
  const text = await render(fixture('memcached/session.pcap'), { format });
  expect([text.includes('no findings'), text.includes('nothing was checked')]).toEqual([false, true]);
});

test('Markdown gives the start of a description as code, ready to be copied', async () => {
  expect(await render(fixture('memcached/session.pcap'), { format: 'markdown' })).toMatch(/^`\{meta: .*\}`$/m);
});

test("at 80 columns an error's name takes the room of the latency", async () => {
  const list = await render(fixture('casper/faults.pcap'), { width: 80, filter: 'msg.number == 20' });
  expect(list).toContain('InvalidTransactionHash');
});
