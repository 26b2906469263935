// How a run with a command ends: by a signal, by a kill, or with processes left behind.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { startCli } from '../../support/cli.js';
import { getHead, headReply } from '../../support/cxdb.js';
import { alarms } from '../../support/report.js';
import { answerHeads, awaited, clientCommand, dial, rest, said, serve, startCliRelay } from './support.js';

/** A zombie has ended, though in a container nobody may be there to reap it. */
function isRunning(pid: number): boolean {
  const path = `/proc/${pid}/stat`;
  if (!existsSync('/proc/self')) return spawnSync('kill', ['-0', String(pid)]).status === 0;
  try {
    return !/\) Z /.test(readFileSync(path, 'utf8'));
  } catch {
    return false;
  }
}

const ends = (pid: number) => vi.waitFor(() => expect(isRunning(pid)).toBe(false), { timeout: 60_000 });

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
])('%s reaches the command, whose open request is then not held against it', async (signal, status) => {
  const requested = awaited();
  const target = await serve((socket) => socket.on('data', requested.resolve).on('end', () => socket.end()));
  const started = startCli(['--json', '--relay', `0=${target}`, '--', ...clientCommand('')]);
  await requested;
  started.child.kill(signal);
  const result = await started.ended();
  expect(result.status).toBe(status);
  expect(JSON.parse(result.stdout).streams).toMatchObject([{ closed_by: null }]);
  expect(alarms(JSON.parse(result.stdout)).filter((code) => code !== 'unanswered_request')).toEqual([]);
});

test('without a command it runs until Ctrl-C, which fails no gate', async () => {
  const started = startCli(['-q', '--fail-on', 'warning', '--relay', `0=${await serve(answerHeads)}`]);
  await rest(dial(await said(started.child.stderr, /relaying (\S+) to/)).end(getHead(1)));
  started.child.kill('SIGINT');
  expect(await started.ended()).toMatchObject({ status: 0, stdout: expect.stringMatching(/^2 messages.*no findings/) });
});

test('what the command leaves running is ended', async () => {
  const relay = await startCliRelay('unix:none', [], 'sleep 600 & echo "left $!." >&2');
  const { status, stderr } = await relay.ended();
  expect(status).toBe(0);
  await ends(Number(/left (\d+)/.exec(stderr)[1]));
});

test('even when we are killed, the command is ended and the port is freed', async () => {
  const relay = await startCliRelay('unix:none', [], 'exec sleep 600');
  relay.child.kill('SIGKILL');
  await ends(relay.commandPid);
  expect((await relay.ended()).stderr).not.toContain('Error');
});

test('if the recorder is killed, that is an error, and the command is ended', async () => {
  const relay = await startCliRelay(await serve(answerHeads), [], 'read -r line; kill -KILL $PPID; exec sleep 600');
  await rest(dial(relay.address).end(getHead(1)));
  await relay.printed(/GET_HEAD/);
  expect(await relay.finish()).toMatchObject({ status: 2, stderr: expect.stringContaining('ended unexpectedly') });
  await ends(relay.commandPid);
});

test('a reader of our output that leaves does not end the command or its traffic', async () => {
  const relay = await startCliRelay(await serve(answerHeads), [], 'read -r line; exit 5');
  relay.child.stdout.destroy();
  for (const id of [1, 2, 3]) {
    expect((await rest(dial(relay.address).end(getHead(id)))).bytes).toEqual(headReply(id));
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  expect((await relay.finish()).status).toBe(5);
});
