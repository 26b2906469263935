import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { BIN, fixture, plainEnvironment } from '../support/cli.js';

/** Its output is far more than a pipe holds, so head always leaves first. */
const SESSION = fixture('sessions/cxdb-session.pcap');
const OTHER = fixture('cxdb/basic-session.pcap');

function errorsAfterHead(args: string[]) {
  const script = '{ "$@"; echo "status $?" >&2; } | head -n 1';
  const words = ['-c', script, 'sh', process.execPath, BIN, ...args, SESSION];
  return spawnSync('sh', words, { encoding: 'utf8', env: plainEnvironment() }).stderr;
}

test.each([
  ['--budget', ['--budget', 'count(msg) < 1']],
  ['--fail-on-diff', ['--fail-on-diff', '--baseline', OTHER]],
])('%s is still judged after | head has left', (flag, args) => {
  const errors = errorsAfterHead(['-V', ...args]);
  expect(errors).toContain(`gate failed: ${flag}`);
  expect(errors).toMatch(/status 1\n$/);
});

test('a comparison on standard error still comes after | head has left', () => {
  expect(errorsAfterHead(['-T', 'ndjson', '--baseline', OTHER])).toMatch(/\d+ added.*status 0\n$/s);
});
