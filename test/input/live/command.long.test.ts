import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import { cli, fixture, scratchFile, scratchFolder, startCli } from '../../support/cli.js';
import { getHead, headReply, noise } from '../../support/cxdb.js';
import { answerHeads, clientCommand, dial, serve, startCliRelay } from './support.js';

test("the command's failure is our status, the reports are written, and its output stays out of JSON", async () => {
  const html = join(scratchFolder(), 'traffic.html');
  const flags = ['--json', '--relay', `0=${await serve(answerHeads)}`, '--report', `html=${html}`];
  const command = clientCommand(`s.on('data', () => { console.log('noise'); process.exit(7); })`);
  const { status, stdout, stderr } = await startCli([...flags, '--', ...command]).ended();
  expect(status).toBe(7);
  expect(JSON.parse(stdout)).toMatchObject({ summary: { messages: 2 }, findings: [] });
  expect(stderr).toMatch(/^noise\n.* exited with status 7\n$/);
  expect(readFileSync(html, 'utf8')).toContain('</html>');
});

test('the list is live and short, and a gate decides the status of a command that succeeds', async () => {
  const relay = await startCliRelay(await serve(answerHeads), ['--fail-if', 'cxdb'], 'read -r line; echo shared');
  dial(relay.address).write(getHead(1));
  expect(await relay.printed(/S→C +GET_HEAD/)).not.toContain('req_id');
  expect(await relay.finish()).toMatchObject({ status: 1, stdout: expect.stringContaining('\nshared\n') });
});

test('an answer that comes after the command has ended is still recorded', async () => {
  const target = await serve((socket) =>
    socket.resume().on('end', () => setTimeout(() => socket.end(headReply(1)), 100)),
  );
  const { summary } = await run([], { relay: [`0=${target}`], command: clientCommand('process.exit()') });
  expect(summary.messages).toBe(2);
});

test('no shell is used, and a command that cannot run has the status that a shell would give', async () => {
  const relay = ['0=unix:none'];
  const remarks = [];
  const statusOf = async (...command) =>
    (await run([], { relay, command, onRemark: (line) => remarks.push(line) })).commandStatus;
  expect(await statusOf('test', '$HOME; *', '=', '$HOME; *')).toBe(0);
  expect(await statusOf('echo hello')).toBe(127);
  expect(await statusOf(scratchFile('plain', ''))).toBe(126);
  expect(remarks).toContainEqual(expect.stringMatching(/^cannot run echo hello: .*sh -c/));
  expect(remarks.join()).not.toContain('tcpdump');
});

test('a command that a signal kept from starting has not succeeded', async () => {
  const { commandStatus } = await run([], {
    relay: ['0=unix:none'],
    command: ['true'],
    signal: AbortSignal.abort('SIGINT'),
  });
  expect(commandStatus).toBe(130);
});

test('without --relay or -i, what follows -- is still a file', () => {
  expect(cli(['-q', '--', fixture('demo.pcap')])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('messages'),
  });
});

test('stdio: standard output has only the traffic, and ours goes to standard error', () => {
  const reply = scratchFile('reply', headReply(1));
  const script = `cat > /dev/null; cat ${reply}`;
  const { status, stdout, stderr } = cli(['--json', '--relay', 'stdio', '--', 'sh', '-c', script], {
    input: getHead(1),
  });
  expect([status, stdout]).toEqual([0, headReply(1).toString()]);
  expect(JSON.parse(stderr)).toMatchObject({
    messages: [{ from: 'client' }, { from: 'server', response_to: 1 }],
    streams: [{ label: 'stdio' }],
    findings: [],
  });
});

test('stdio: much passes both ways at once', () => {
  const input = noise(20_000).toString('hex').repeat(200);
  expect(cli(['-q', '--relay', 'stdio', '--', 'cat'], { input }).stdout === input).toBe(true);
});

test('stdio: the end of the output is passed on at once, and an open input does not keep us', async () => {
  const { child, ended } = startCli([
    '-q',
    '--relay',
    'stdio',
    '--',
    'sh',
    '-c',
    'echo hi; exec >&-; read -r line; exit 4',
  ]);
  expect(await child.stdout.toArray()).toEqual(['hi\n']);
  child.stdin.write('\n');
  expect((await ended()).status).toBe(4);
});

test('stdio: no output may take standard output', () => {
  const { status, stderr } = cli(['--relay', 'stdio', '-w', '-', '--', 'true']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('carries the traffic')]);
});
