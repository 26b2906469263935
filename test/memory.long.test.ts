// State that grows with the capture, and that --max-memory does not count, would end these runs at the cap on V8's heap.
import { expect, test } from 'vitest';
import { AWKWARD } from './bench/captures.js';
import { cli, scratchFile } from './support/cli.js';

const SHARE = 4;
const NEVER_CLOSED = '200,000 connections that never close';

function readShare(name: string, heapMegabytes: number, ...flags: string[]) {
  const [messages, pieces] = AWKWARD[name];
  const all = [...pieces()];
  const file = scratchFile('capture.pcap', Buffer.concat(all.slice(0, 1 + (all.length - 1) / SHARE)));
  const env = { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes}` };
  const { stdout, stderr, status } = cli([file, '-q', ...flags], { env });
  expect(status, stderr).toBe(0);
  return { isWhole: stdout.includes(`${messages / SHARE} messages`), isLimited: stdout.includes('[limit_exceeded]') };
}

test.each(Object.keys(AWKWARD))('a quarter of %s fits a heap of 80 MB on a budget of 32 MB', (name) => {
  const outcome = readShare(name, 80, '--max-memory', '32M');
  expect(outcome).toEqual({ isWhole: name !== NEVER_CLOSED, isLimited: name.includes('never') });
});

test('within the default budget, 50,000 open connections are decoded whole in a heap of 200 MB', () => {
  expect(readShare(NEVER_CLOSED, 200)).toEqual({ isWhole: true, isLimited: false });
});
