import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { BIN, cli, fixture, plainEnvironment, scratchFolder } from '../support/cli.js';

const DEMO = fixture('demo.pcap');

test.skipIf(process.platform === 'win32').each([
  ['a process substitution', 'tool <(cat "$DEMO")'],
  ['a FIFO', 'mkfifo fifo; cat "$DEMO" > fifo & tool fifo'],
  ['a piped /dev/stdin', 'cat "$DEMO" | tool /dev/stdin'],
])('%s reads as the file does', (_, command) => {
  const env = plainEnvironment({ DEMO, BIN, NODE: process.execPath });
  const script = `tool() { "$NODE" "$BIN" "$@"; }; ${command}`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], { cwd: scratchFolder(), env, encoding: 'utf8' });
  expect(stdout).toMatch(/^16 messages/m);
  expect({ status, stdout, stderr }).toEqual(cli([DEMO]));
});
