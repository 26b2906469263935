import { expect, test } from 'vitest';
import { fixture } from '../support/cli.js';
import { render } from '../support/report.js';
import { HOSTILE, hostileScripts, SCRIPTED, scriptedCapture } from '../support/scripted.js';

const ALL = ['conv', 'types', 'latency', 'expert', 'io'];
const markdown = (input, options = {}) => render(input, { ...options, format: 'markdown' });
const outsideCode = (text) => text.replace(/`[^`\n]+`/g, 'CODE');
const headings = (text) => text.match(/(?<=^### ).*/gm);

test('the verdict comes first, then failed gates, findings, statistics and messages', async () => {
  const options = { require: ['cxdb'], failIf: ['msg.number == 13'], statistics: ['latency'] };
  const text = await markdown(fixture('cxdb/faults.pcap'), options);
  expect(text).toMatch(/^## binproto-dissect: `faults.pcap`\n\n❌ \*\*1 of 2 gates failed.\*\* 68 messages/);
  expect(headings(text)).toEqual(['Gates', 'Causes', 'Findings', 'Latency in ms', 'Messages']);
  expect(text).toMatch(/Failed `--fail-if 'msg.number == 13'`: 1 message matched\n {2}- `#13 .*\n- ✅ Passed/);
  expect(text).toContain('And 43 more messages.');
});

test('-q leaves the messages out, and -z expert does not repeat the findings', async () => {
  expect(headings(await markdown(fixture('cxdb/faults.pcap'), { quiet: true, statistics: ['expert'] }))).toEqual([
    'Causes',
    'Findings',
  ]);
});

test('a message number is no link to an issue', async () => {
  const text = await markdown(fixture('cxdb/faults.pcap'), { failOn: 'note', statistics: ALL });
  expect(outsideCode(text)).not.toMatch(/#\d/);
});

test('captured text stays inside code spans and table cells', async () => {
  const options = { ...SCRIPTED, failOn: 'note', failIf: ['scripted'], filter: 'msg.info != "`<b>"', statistics: ALL };
  const text = await markdown(scriptedCapture(hostileScripts()), options);
  expect(text).toContain('<img src=x onerror=alert(1)>');
  expect(outsideCode(text)).not.toMatch(/[`<>@[\]&\\]|#\d|http|::|CODECODE/);
  expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\u2028\u202e]/u);
  expect(text).not.toContain('\\`');
  const tables = text.split('\n\n').filter((block) => block.startsWith('|'));
  expect(tables).toHaveLength(6);
  for (const table of tables) expect(new Set(table.split('\n').map((line) => line.split('|').length)).size).toBe(1);
});

test('it fits a comment, whatever was captured and asked for', async () => {
  const long = HOSTILE.at(-1);
  const streams = Array.from({ length: 100 }, (_, index) => [
    { type: index + long, info: long, findings: [['error', long, `scripted.e${index}`]] },
  ]);
  const failIf = Array.from({ length: 40 }, (_, index) => `msg.number > ${index}`);
  const input = scriptedCapture(...streams);
  const text = await markdown(input, { ...SCRIPTED, failIf, statistics: ALL });
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(60_000);
  expect(text).toMatch(/40 of 40 gates failed.*\n\nThe rest is left out[^\n]*\n$/s);
  expect(await markdown(input, { ...SCRIPTED, quiet: true })).toContain('And 140 more rows.');
});
