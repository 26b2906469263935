import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { BIN, cli, fixture, plainEnvironment, scratchFile, scratchFolder, startCli } from '../support/cli.js';
import { getHead, headReply } from '../support/cxdb.js';
import { pcapFile } from '../support/packets.js';
import { codes } from '../support/report.js';
import { Talk } from '../support/traffic.js';

const SESSION = fixture('sessions/cxdb-session.pcap');
const SESSION_MESSAGES = 2482;
const HEALTHY = fixture('cxdb/basic-session.pcap');

test('| head ends the run quietly', () => {
  const script = '{ "$@"; echo "status $?" >&2; } | head -n 1';
  const args = ['-c', script, 'sh', process.execPath, BIN, '-V', SESSION];
  const { stdout, stderr } = spawnSync('sh', args, { encoding: 'utf8', env: plainEnvironment() });
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^stream 0 .*\n$/), 'status 0\n']);
});

test('a slow reader stops the reading, and loses nothing', async () => {
  const { child, ended } = startCli(['-T', 'ndjson']);
  child.stdin.end(readFileSync(SESSION));
  await once(child.stdout, 'readable');
  await setTimeout(1000);
  expect(child.stdin.writableFinished).toBe(false);
  const { status, stdout } = await ended();
  expect([status, stdout.trimEnd().split('\n').length]).toEqual([0, SESSION_MESSAGES]);
});

describe.runIf(existsSync('/dev/full'))('a full disk is a plain error', () => {
  test.each(['table', 'json'])('for -T %s', (format) => {
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = spawnSync(process.execPath, [BIN, '-T', format, HEALTHY], {
      stdio: ['ignore', full, 'pipe'],
      encoding: 'utf8',
      env: plainEnvironment(),
    });
    closeSync(full);
    const error = 'binproto-dissect: cannot write to standard output: no space left on the device\n';
    expect([status, stderr]).toEqual([2, error]);
  });

  test.each([[['--report', 'junit=/dev/full']], [['-w', '/dev/full']]])(
    'for %j, which leaves no part behind',
    (args) => {
      const cwd = scratchFolder();
      const { status, stderr } = cli([...args, '--report', 'json=r.json', HEALTHY], { cwd });
      const error = 'binproto-dissect: cannot write /dev/full: no space left on the device\n';
      expect([status, stderr, readdirSync(cwd)]).toEqual([2, error, []]);
    },
  );
});

describe('live input', () => {
  const talk = (handshake = true) => new Talk({ handshake }).send('client', getHead(1)).send('server', headReply(1));
  const capture = pcapFile(talk().packets);

  test.each([
    ['the list', [], true, /C→S {2}GET_HEAD.*\n$/, /S→C {2}GET_HEAD.*\n$/],
    ['the list, with no handshake', [], false, /C→S {2}GET_HEAD.*\n$/, /S→C {2}GET_HEAD.*\n$/],
    ['NDJSON', ['-T', 'ndjson'], true, /"request".*\n$/, /"response".*\n$/],
    ['columns', ['-e', 'msg.role'], true, /request\n$/, /response\n$/],
  ])('%s: a message is printed when its last byte arrives', async (_, args, handshake, request, response) => {
    const { child, printed, ended } = startCli(args);
    const bytes = pcapFile(talk(handshake).packets);
    child.stdin.write(bytes.subarray(0, -1));
    expect(await printed(request)).not.toMatch(response);
    child.stdin.write(bytes.subarray(-1));
    await printed(response);
    child.stdin.end();
    expect(await ended()).toMatchObject({ status: 0, stderr: '' });
  });

  test('a line of hex is decoded when it ends', async () => {
    const { child, printed } = startCli([]);
    child.stdin.write(`> ${getHead(1).toString('hex')}\n`);
    await printed(/context_id/);
    child.stdin.write(`< ${headReply(1).toString('hex')}\n`);
    expect(await printed(/head_turn_id/)).toContain('(#1)');
  });

  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)(
    '%s finishes the list, the reports and the gates',
    async (signal) => {
      const cwd = scratchFolder();
      const { child, printed, ended } = startCli(['--report', 'json=r.json', '--fail-on', 'warning'], { cwd });
      child.stdin.write(capture);
      await printed(/S→C/);
      expect(existsSync(join(cwd, 'r.json'))).toBe(false);
      child.kill(signal);
      const { status, stdout } = await ended();
      expect([status, stdout]).toEqual([0, expect.stringMatching(/\n2 messages \(cxdb\) .*no findings\n$/)]);
      const { summary, gates } = JSON.parse(readFileSync(join(cwd, 'r.json'), 'utf8'));
      expect([summary.messages, gates[0].passed]).toEqual([2, true]);
    },
  );

  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)('%s closes the JSON on standard output', async (signal) => {
    const { child, printed, ended } = startCli(['--json']);
    child.stdin.write(capture);
    await printed(/"response"/);
    child.kill(signal);
    expect(JSON.parse((await ended()).stdout).summary.messages).toBe(2);
  });
});

test('a file that a signal cuts short gives a report that says so, and passes no gate', async () => {
  const { child, ended } = startCli(['--json', '--fail-if', 'goshire', SESSION]);
  await once(child.stdout, 'readable');
  child.kill('SIGTERM');
  const { status, stdout } = await ended();
  const report = JSON.parse(stdout);
  expect([status, report.gates[0].text]).toEqual([1, 'the input was not read to its end']);
  expect(codes(report)).toContain('capture.interrupted');
  expect(report.summary.messages).toBeLessThan(SESSION_MESSAGES);
});

describe.each(['SIGINT', 'SIGTERM'] as const)('a second %s', (signal) => {
  async function endedBy(child) {
    const repeating = setInterval(() => child.kill(signal), 300);
    const [, cause] = await once(child, 'exit');
    clearInterval(repeating);
    return cause;
  }

  test('ends a run that is blocked on its output', async () => {
    const { child } = startCli(['--json', SESSION]);
    await once(child.stdout, 'readable');
    expect(await endedBy(child)).toBe(signal);
  });

  test('ends a run that is busy, and what its dissector printed is seen', async () => {
    const endless = `export default { name: 'endless', byteOrder: 'big', probe: () => 'yes', frame: () => 1,
      decode() { console.log('one'); console.log('two'); for (;;); } };`;
    const { child, printed } = startCli([
      '--dissector',
      scratchFile('d.mjs', endless),
      '--protocol',
      'endless',
      HEALTHY,
    ]);
    await printed(/one\ntwo/);
    expect(await endedBy(child)).toBe(signal);
  });
});
