// Dumps of a busy server. A quadratic path fails on the test's timeout, and a leak on the heap's size.
import { describe, expect, test } from 'vitest';
import { cli, scratchFile } from '../../support/cli.js';
import { getHead, headReply } from '../../support/cxdb.js';
import { readDump } from './read.js';

const REQUEST = getHead(1).toString('hex');
const REPLY = headReply(1).toString('hex');
const escaped = (hex: string) => hex.replace(/../g, '\\x$&');
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
const pairsIn = (list: string) => list.split('  (#').length - 1;
const withHeap = (megabytes: number) => ({ env: { NODE_OPTIONS: `--max-old-space-size=${megabytes}` } });

describe.each([
  ['a log', (id: number) => `conn=${id} send ${REQUEST}`, (id: number) => `conn=${id} recv ${REPLY}`],
  [
    'a trace',
    (id: number) => `sendto(${id}, "${escaped(REQUEST)}", 24, 0, NULL, 0) = 24`,
    (id: number) => `recvfrom(${id}, "${escaped(REPLY)}", 99, 0, NULL, NULL) = 36`,
  ],
])('%s of 24,000 connections that take turns', (_, request, reply) => {
  const file = () => scratchFile('crowd.txt', lines(24_000, request) + lines(24_000, reply));

  test('is paired whole', () => {
    const { stdout } = cli([file()]);
    expect(stdout).toContain('48000 messages (cxdb) in 24000 streams: no findings');
    expect(pairsIn(stdout)).toBe(24_000);
  });

  test('loses pairs in proportion past the budget, and fails a gate', () => {
    const { stdout, status } = cli([file(), '--max-memory', '16M', '--fail-if', 'msg.latency_ms > 60000']);
    expect(status).toBe(1);
    expect(stdout).toMatch(/the memory budget ran out: .* raise --max-memory/);
    expect(stdout.slice(-100)).toContain('in 24000 streams');
    expect(pairsIn(stdout)).toBeGreaterThan(4000);
  });
});

test("a connection's name does not keep the text around it in memory", () => {
  const comment = `# ${'.'.repeat(60_000)}`;
  const log = lines(1500, (id) => `conn=a-name-of-some-length-${id} send ${REQUEST}\n${comment}`);
  expect(cli(['-q', scratchFile('log.txt', log)], withHeap(50)).stdout).toContain('in 1500 streams');
});

test("the children of a forking server do not keep their parent's descriptors after they exit", () => {
  const trace = lines(3000, (id) =>
    [
      `1 accept4(3, NULL, NULL, 0) = ${id + 4}`,
      `1 clone(child_stack=NULL, flags=SIGCHLD) = ${id + 2}`,
      `${id + 2} read(${id + 4}, "${escaped(REQUEST)}", 99) = 24`,
      `${id + 2} +++ exited with 0 +++`,
    ].join('\n'),
  );
  expect(cli(['-q', scratchFile('trace.txt', trace)], withHeap(50)).stdout).toContain('in 3000 streams');
});

test('a record with 200,000 fields that hold bytes', () => {
  const frames = Object.fromEntries(Array.from({ length: 200_000 }, (_, index) => [`f${index}`, REQUEST]));
  const { runs } = readDump(JSON.stringify({ msg: 'send', frames }));
  expect(runs.reduce((sum, { bytes }) => sum + bytes.length, 0)).toBe(200_000 * 24);
});
