// The built command line under load.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS, MIB } from '../../../src/base/limits.js';
import { getHead, headReply, putBlob, putBlobReply } from '../../support/cxdb.js';
import { alarms } from '../../support/report.js';
import { answerHeads, dial, rest, said, serve, startCliRelay, take } from './support.js';

const JSON_REPORT = ['--json', '--no-tree'];

test('1,000 connections are open at once, and each is a stream', async () => {
  const relay = await startCliRelay(await serve(answerHeads), JSON_REPORT);
  const clients = Array.from({ length: 1000 }, () => dial(relay.address));
  const ask = (client, id) => client.write(getHead(id)) && take(client, 36);
  expect(await Promise.all(clients.map(ask))).toEqual(clients.map((_, id) => headReply(id)));
  const ends = await Promise.all(clients.map((client) => rest(client.end(getHead(5000)))));
  expect(ends).toEqual(clients.map(() => ({ bytes: headReply(5000), end: 'fin' })));
  const { summary, messages, findings } = JSON.parse((await relay.finish()).stdout);
  expect({ ...summary, findings }).toMatchObject({ streams: 1000, messages: 4000, findings: [] });
  expect(messages.filter(({ response_to }) => response_to !== null)).toHaveLength(2000);
});

test('a message of 64 MiB passes unchanged, and its hash is verified', async () => {
  const blob = Buffer.alloc(64 * MIB - 52, 'a blob of some size ');
  const [request, reply] = [putBlob(1, blob), putBlobReply(1, blob)];
  let received: Buffer | undefined;
  const target = await serve(async (socket) => {
    received = await take(socket, request.length);
    socket.end(reply);
  });
  const relay = await startCliRelay(target, [
    '-T',
    'fields',
    '-e',
    'msg.type',
    '-e',
    'msg.length',
    '--fail-on',
    'note',
  ]);
  expect((await rest(dial(relay.address).end(request))).bytes).toEqual(reply);
  expect(received.equals(request)).toBe(true);
  expect(await relay.finish()).toMatchObject({
    status: 0,
    stdout: `PUT_BLOB\t${request.length}\nPUT_BLOB\t${reply.length}\n`,
  });
});

test('a target that is killed drops its request, and later connections are refused', async () => {
  const script = `const server = require('node:net').createServer((s) => s.on('data', () => console.log('got it')));
    server.listen(0, '127.0.0.1', () => console.log('port', server.address().port));`;
  const server = spawn(process.execPath, ['-e', script]);
  onTestFinished(() => void server.kill('SIGKILL'));
  const relay = await startCliRelay(await said(server.stdout, /port \D*(\d+)\D*\n/), JSON_REPORT);
  const client = dial(relay.address);
  client.write(getHead(1));
  await said(server.stdout, /(got it)/);
  server.kill('SIGKILL');
  await once(server, 'exit');
  expect((await rest(client)).end).toBe('fin');
  client.end();
  expect((await rest(dial(relay.address))).end).toBe('ECONNRESET');
  const result = JSON.parse((await relay.finish()).stdout);
  expect(result.streams).toMatchObject([{ closed_by: 'server', close: 'fin' }, { client_bytes: 0 }]);
  expect(alarms(result)).toEqual(expect.arrayContaining(['request_dropped', 'relay.connect_failed']));
});

/** Enough exchanges to fill the pipe of our output many times over. */
async function flood(address: string, count = 10_000) {
  const requests = Buffer.concat(Array.from({ length: count }, (_, id) => getHead(id)));
  expect((await rest(dial(address).end(requests))).bytes).toHaveLength(36 * count);
}

test('while nobody reads our output the traffic flows, and nothing is lost', async () => {
  const relay = await startCliRelay(await serve(answerHeads), JSON_REPORT);
  for (let round = 0; round < 3; round++) await flood(relay.address);
  expect(JSON.parse((await relay.finish()).stdout)).toMatchObject({ summary: { messages: 60_000 }, findings: [] });
});

test('past the spool the traffic still flows, and the loss is reported', async () => {
  let connections = 0;
  let received = 0;
  const target = await serve((socket) => {
    if (connections++ === 0) return answerHeads(socket);
    socket.on('data', (bytes) => (received += bytes.length)).on('end', () => socket.end());
  });
  const relay = await startCliRelay(target, ['-T', 'fields', '-e', 'msg.info', '--fail-on', 'warning']);
  await flood(relay.address, 50_000);
  const client = dial(relay.address);
  const block = Buffer.alloc(MIB, 'text ');
  const blocks = LIMITS.relaySpoolBytes / MIB + 32;
  for (let sent = 0; sent < blocks; sent++) if (!client.write(block)) await once(client, 'drain');
  await rest(client.end());
  expect(received).toBe(blocks * MIB);
  const { status, stderr } = await relay.finish();
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/analysis fell 256 MiB behind, so 3\d\.\d MB passed unrecorded/),
  ]);
});

test('a signal reaches the command while our output is stalled', async () => {
  const script = 'trap "echo trapped >&2; exit 9" TERM; while :; do sleep 0.05; done';
  const relay = await startCliRelay(await serve(answerHeads), JSON_REPORT, script);
  await flood(relay.address);
  relay.child.kill('SIGTERM');
  await said(relay.child.stderr, /(trapped)/);
  const { status, stdout } = await relay.ended();
  expect([status, JSON.parse(stdout).summary.messages]).toEqual([9, 20_000]);
});
