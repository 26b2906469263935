// -i, with stand-ins for dumpcap and tcpdump that print what the real ones do.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, fixture, scratchFolder, startCli } from '../../support/cli.js';
import { report } from '../../support/report.js';
import { said } from './support.js';

const SESSION = fixture('cxdb/basic-session.pcap');
const DROPS = fixture('verdicts/dumpcap-drops.pcapng');

/** It listens only after a while, and writes its capture only when it is stopped. */
const standIn = (capture: string, listening: string, counts: string) => `
  const fs = require('node:fs');
  fs.writeFileSync(__filename + '.args', JSON.stringify(process.argv.slice(2)));
  process.on('SIGINT', () => {
    fs.writeFileSync(1, fs.readFileSync(${JSON.stringify(capture)}));
    console.error(${JSON.stringify(counts)});
    process.exit();
  });
  console.error("Capturing on 'test0'");
  setTimeout(() => {
    fs.writeFileSync(__dirname + '/listening', '');
    console.error(${JSON.stringify(listening)});
  }, 150);
  setTimeout(() => {}, 120_000);`;

const tcpdump = (drops: number) =>
  standIn(
    SESSION,
    'tcpdump: listening on test0, link-type EN10MB (Ethernet)',
    `9 packets captured\n${drops} packets dropped by kernel`,
  );
const DUMPCAP = standIn(
  DROPS,
  'File: -',
  "Packets received/dropped on interface 'test0': 150/240 (pcap:240/dumpcap:0) (38.5%)",
);
const refusing = (text: string) => `console.error(${JSON.stringify(text)}); process.exit(1);`;

/** A PATH that has these programs and no other. */
function pathWith(programs: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, script] of Object.entries(programs))
    writeFileSync(join(folder, name), `#!${process.execPath}\n${script}`, { mode: 0o755 });
  const argumentsOf = (name: string) => JSON.parse(readFileSync(join(folder, `${name}.args`), 'utf8')).join(' ');
  return { folder, env: { PATH: folder }, argumentsOf };
}

test('the command starts once tcpdump listens, and what tcpdump writes last is read', async () => {
  const { folder, env, argumentsOf } = pathWith({ dumpcap: refusing('dumpcap: no permission'), tcpdump: tcpdump(3) });
  const command = ['/bin/sh', '-c', `test -e ${folder}/listening`];
  const { status, stdout } = cli(['--json', '-i', 'test0', '-f', 'tcp port 9009', '--', ...command], { env });
  expect(status).toBe(0);
  expect(argumentsOf('tcpdump')).toBe('-i test0 -B 65536 -U --immediate-mode -w - -- tcp port 9009');
  const { messages, findings } = JSON.parse(stdout);
  expect(messages).toEqual((await report(SESSION)).messages);
  expect(findings.at(-1)).toMatchObject({
    code: 'capture.drops',
    text: expect.stringMatching(/^3 packets were dropped/),
  });
});

test('dumpcap comes first, runs until Ctrl-C, and its drops count once', async () => {
  const { env, argumentsOf } = pathWith({ dumpcap: DUMPCAP, tcpdump: tcpdump(0) });
  const { child, ended } = startCli(['--json', '-i', 'test0', '-f', 'tcp'], { env });
  expect(await said(child.stderr, /capturing on test0 with (\w+)\n/)).toBe('dumpcap');
  child.kill('SIGINT');
  const { status, stdout } = await ended();
  expect([status, argumentsOf('dumpcap')]).toEqual([0, '-q -i test0 -B 64 -f tcp -w -']);
  const drops = JSON.parse(stdout).findings.filter(({ code }) => code === 'capture.drops');
  expect(drops).toMatchObject([{ text: expect.stringMatching(/^240 packets/) }]);
});

test.each([
  [{}, 'neither dumpcap nor tcpdump is on PATH'],
  [{ tcpdump: refusing("tcpdump: test0: You don't have permission to perform this capture") }, "don't have permission"],
])('a capture that cannot start says why, points to --relay and runs no command', (programs, reason) => {
  const { folder, env } = pathWith(programs);
  const { status, stdout, stderr } = cli(['--json', '-i', 'test0', '--', '/bin/sh', '-c', `: > ${folder}/ran`], {
    env,
  });
  expect([status, stdout, existsSync(join(folder, 'ran'))]).toEqual([2, '', false]);
  expect(stderr).toContain(reason);
  expect(stderr).toContain('--relay');
});

test('a capture that dies is an error, after what it wrote', () => {
  const write = `require('node:fs').writeFileSync(1, require('node:fs').readFileSync(${JSON.stringify(SESSION)}));`;
  const { env } = pathWith({ tcpdump: write + refusing('tcpdump: pcap_loop: The interface disappeared') });
  const { status, stdout, stderr } = cli(['-q', '-i', 'test0'], { env });
  expect([status, stdout]).toEqual([2, expect.stringMatching(/\d+ messages/)]);
  expect(stderr).toContain('The interface disappeared');
});

test('a capture that ends cleanly before the command passes no gate', () => {
  const write = `require('node:fs').writeFileSync(1, require('node:fs').readFileSync(${JSON.stringify(SESSION)}));`;
  const { folder, env } = pathWith({
    tcpdump: `require('node:fs').writeFileSync(__dirname + '/pid', String(process.pid)); ${write}`,
  });
  const outlive = `const pid = +require('node:fs').readFileSync('${folder}/pid'); try { for (;;) process.kill(pid, 0); } catch {}`;
  const { status, stderr } = cli(['-q', '--fail-on', 'error', '-i', 'test0', '--', process.execPath, '-e', outlive], {
    env,
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('tcpdump left before the command')]);
});
