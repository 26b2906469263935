import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OUTPUT_FORMATS, TIME_FORMATS } from '../../src/api/index.js';
import { createCommand } from '../../src/cli/flags.js';
import { HELP } from '../../src/cli/help.js';
import { cli, fixture, ROOT } from '../support/cli.js';

test('--help is short, fits 80 columns and ends with examples', () => {
  const { status, stdout } = cli(['--help']);
  const lines = stdout.trimEnd().split('\n');
  expect(status).toBe(0);
  expect(lines.length).toBeLessThanOrEqual(55);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines.findLast((line) => /^\S/.test(line))).toBe('Examples:');
});

test('--help names every flag and every format, and no flag that is not there', () => {
  const { options } = createCommand();
  const named = new Set(HELP.match(/(?<=^|\s)--?[a-zA-Z][\w-]*/g));
  const visible = options.filter(({ hidden }) => !hidden).map(({ short, long }) => short ?? long);
  expect([...named].sort()).toEqual([...visible, '-h'].sort());
  expect(HELP).toContain(OUTPUT_FORMATS.join(', '));
  expect(HELP).toContain(TIME_FORMATS.join('|'));
});

test.each(['--version', '-v'])("%s gives the package's version", (flag) => {
  const { version } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  expect(cli([flag])).toEqual({ status: 0, stdout: `binproto-dissect ${version}\n`, stderr: '' });
});

test.each([
  [['--jsno'], '--json'],
  [['--protocol', 'gosire'], 'did you mean goshire'],
  [['-d', 'tcp.port==1,kasper'], 'did you mean casper'],
  [['-T', 'jsn'], 'did you mean json'],
  [['-o', 'cxdb.tag:names'], 'did you mean cxdb.tags'],
  [['-i', 'test0'], 'tcpdump -U -w -'],
  [['-ni', 'test0'], 'tcpdump -U -w -'],
  [['-T', 'ek'], '-T ndjson'],
  [['-T', 'pdml'], '-T json'],
  [['-Xlua_script:a.lua'], '--dissector'],
  [['-k'], '--help'],
])('%j is refused with a way out', (flags, advice) => {
  const { status, stdout, stderr } = cli([...flags, fixture('demo.pcap')]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(advice);
  expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(2);
});

test("tshark's -nr and -l change nothing", () => {
  expect(cli(['-l', '-nr', fixture('demo.pcap')])).toEqual(cli([fixture('demo.pcap')]));
});
