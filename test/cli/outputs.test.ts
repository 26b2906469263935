import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, cli, fixture, plainEnvironment, scratchFolder } from '../support/cli.js';
import { readPcap } from '../support/packets.js';

const HEALTHY = fixture('cxdb/basic-session.pcap');
const FAULTS = fixture('cxdb/faults.pcap');

describe('a CI job', () => {
  const gates = ['--fail-on', 'error', '--fail-if', 'msg.latency_ms > 10000', '--require', 'cxdb'];

  function job(...inputs: string[]) {
    const cwd = scratchFolder();
    const result = cli([...gates, '--report', 'json=r.json', '--report', 'junit=r.xml', ...inputs], { cwd });
    const read = (name) => readFileSync(join(cwd, name), 'utf8');
    return { ...result, json: JSON.parse(read('r.json')), xml: read('r.xml') };
  }

  test('passes healthy traffic', () => {
    const { status, stderr, json, xml } = job(HEALTHY);
    expect([status, stderr, json.gates.map((gate) => gate.passed)]).toEqual([0, '', [true, true, true]]);
    expect(xml).not.toContain('<failure');
  });

  test('fails on faults, names the first, and still writes everything', () => {
    const { status, stdout, stderr, json, xml } = job(FAULTS);
    expect([status, json.gates.map((gate) => gate.passed), json.messages.length]).toEqual([1, [false, true, true], 68]);
    expect(stderr).toMatch(/^gate failed: --fail-on error: .*\n {2}#13 {2}stream 0 .*cxdb.hash_mismatch/);
    expect(stdout).toContain('68 messages');
    expect(xml).toMatch(/<failure type="fail_on".*<\/testsuites>\n$/s);
  });

  test('gets 2 for an input that cannot be read, and a report that is not green', () => {
    const { status, xml } = job(HEALTHY, fixture('hex/bad-token.txt'));
    expect(status).toBe(2);
    expect(xml).toMatch(/not read to its end.*<failure type="capture.unreadable"/s);
  });
});

test.each([
  [['-z', 'conv,udp'], /-z conv,udp: write conv or conv,tcp/],
  [['--report', 'json=-'], /write -T json/],
  [['-w', '-', '-V'], /-w - takes standard output/],
  [['--export-objects', ''], /Give a path/],
  [['--export-objects', FAULTS], /a file of that name is in the way/],
])('%j is refused in plain words', (args, advice) => {
  const { status, stdout, stderr } = cli([...args, HEALTHY], { cwd: scratchFolder() });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(advice);
});

describe('-w', () => {
  test('- takes a capture from standard input to standard output', () => {
    const input = readFileSync(HEALTHY);
    const { stdout, stderr } = spawnSync(process.execPath, [BIN, '-w', '-', '-z', 'types'], {
      input,
      env: plainEnvironment(),
    });
    expect(readPcap(stdout)).toEqual(readPcap(input));
    expect(stderr.toString()).toMatch(/^Message types.*\nwrote \d+ packets of \d+ streams?\n$/s);
  });

  test('takes the place of the list, unless -P asks for it', () => {
    const cwd = scratchFolder();
    expect(cli(['-w', 'out.pcapng', HEALTHY], { cwd }).stdout).toBe('');
    expect(cli(['-w', 'out.pcapng', '-P', HEALTHY], { cwd }).stdout).toContain('APPEND_TURN');
  });
});

describe('with standard output in a file', () => {
  function appendingTo(log: string, args: string[]) {
    writeFileSync(log, 'earlier\n');
    const fd = openSync(log, 'a');
    const { status } = spawnSync(process.execPath, [BIN, ...args, HEALTHY], { stdio: ['ignore', fd, 'ignore'] });
    closeSync(fd);
    return [status, readFileSync(log, 'utf8')];
  }

  test('no report replaces that file', () => {
    const log = join(scratchFolder(), 'log');
    expect(appendingTo(log, ['--report', `json=${log}`])).toEqual([2, 'earlier\n']);
  });

  test('a report to /dev/stdout is added to it', () => {
    const args = ['-q', '-T', 'ndjson', '--report', 'markdown=/dev/stdout'];
    expect(appendingTo(join(scratchFolder(), 'log'), args)).toEqual([0, expect.stringMatching(/^earlier\n## /)]);
  });
});

describe('when the reader of standard output has gone', () => {
  /** Standard input stays open unless `ends`, so only the lost reader can end the run. */
  async function withoutReader(args: string[], ends: boolean, capture = FAULTS) {
    const cwd = scratchFolder();
    const child = spawn(process.execPath, [BIN, '-T', 'ndjson', ...args], { cwd, env: plainEnvironment() });
    child.stdout.destroy();
    child.stdin[ends ? 'end' : 'write'](readFileSync(capture));
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    const [status] = await once(child, 'close');
    return { status, stderr, files: readdirSync(cwd) };
  }

  test('a run that only prints ends quietly', async () => {
    expect(await withoutReader([], false, fixture('cxdb/basic-session.pcap'))).toEqual({
      status: 0,
      stderr: '',
      files: [],
    });
  });

  test.each([
    [['--fail-on', 'error'], { status: 1 }],
    [['--report', 'junit=r.xml'], { files: ['r.xml'] }],
    [['-w', 'out.pcapng'], { files: ['out.pcapng'] }],
    [['--export-objects', 'objects'], { stderr: expect.stringMatching(/^wrote \d+ objects/m) }],
    [['-z', 'types'], { stderr: expect.stringMatching(/HELLO +20 /) }],
  ])('%j is still done in full', async (args, outcome) => {
    expect(await withoutReader(args, true)).toMatchObject({ status: 0, ...outcome });
  });
});
