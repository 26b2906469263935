import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import { parseRoutes } from '../../../src/input/relay/routes.js';
import { fixture, scratchFolder } from '../../support/cli.js';
import { frame, getHead, headReply } from '../../support/cxdb.js';
import { alarms, report } from '../../support/report.js';
import { answerHeads, awaited, dial, listen, portOf, rest, serve, startRelay, take } from './support.js';

const path = (name: string) => join(scratchFolder(), name);

test.each([
  ['TCP', 'TCP'],
  ['TCP', 'Unix'],
  ['Unix', 'TCP'],
  ['Unix', 'Unix'],
])('%s to %s: bytes and half-closes pass, and -w reads back to the same messages', async (from, to) => {
  const target = await serve(answerHeads, to === 'Unix' ? path('target') : undefined);
  const own = path('relay');
  const writePackets = path('out.pcapng');
  const relay = await startRelay([`${from === 'Unix' ? `unix:${own}` : 0}=${target}`], { writePackets });
  const before = Date.now();
  const client = dial(relay.address);
  client.write(getHead(1));
  expect(await take(client, 36)).toEqual(headReply(1));
  client.end(getHead(2));
  expect(await rest(client)).toEqual({ bytes: headReply(2), end: 'fin' });

  const { messages, streams, findings } = await relay.stop();
  expect(messages.map(({ from, response_to }) => [from, response_to])).toEqual([
    ['client', null],
    ['server', 1],
    ['client', null],
    ['server', 3],
  ]);
  expect(Math.abs(Date.parse(messages[0].time) - before)).toBeLessThan(60_000);
  expect(messages[1].latency_ms).toBeGreaterThan(0);
  expect(streams).toMatchObject([{ protocol: 'cxdb', closed_by: 'client', close: 'fin', layers: [] }]);
  expect(JSON.stringify(streams[0])).toContain(to === 'TCP' ? String(portOf(target)) : target);
  expect(findings).toEqual([]);
  expect(existsSync(own)).toBe(false);

  const copy = await report(writePackets);
  const essence = ({ time, from, type, values, latency_ms }) => ({ time, from, type, values, latency_ms });
  expect(copy.messages.map(essence)).toEqual(messages.map(essence));
  expect(copy).toMatchObject({ findings: [], streams: [{ closed_by: 'client', close: 'fin', retransmissions: 0 }] });
});

test('a bare port listens on loopback, and each route has its own target', async () => {
  const targets = await Promise.all(['a', 'b'].map((name) => serve((socket) => socket.end(name))));
  const relay = await startRelay(targets.map((target) => `0=${portOf(target)}`));
  expect(relay.addresses).toEqual(Array(2).fill(expect.stringMatching(/^127\.0\.0\.1:\d+$/)));
  const answers = await Promise.all(relay.addresses.map(async (address) => String((await rest(dial(address))).bytes)));
  expect(answers).toEqual(['a', 'b']);
});

test('a client may go on sending after the server has finished', async () => {
  let received: Promise<unknown> | undefined;
  const target = await serve((socket) => {
    received = rest(socket.end());
  });
  const client = dial((await startRelay([`0=${target}`])).address);
  await rest(client);
  client.end('late');
  expect(await received).toEqual({ bytes: Buffer.from('late'), end: 'fin' });
});

test("a server's reset reaches the client, and is a dropped request", async () => {
  const target = await serve((socket) => socket.once('data', () => socket.resetAndDestroy()));
  const relay = await startRelay([`0=${target}`]);
  const client = dial(relay.address);
  client.write(getHead(1));
  expect((await rest(client)).end).toBe('ECONNRESET');
  const result = await relay.stop();
  expect(result.streams).toMatchObject([{ closed_by: 'server', close: 'rst' }]);
  expect(alarms(result)).toContain('request_dropped');
});

test('a reset that comes with the last bytes is still a reset', async () => {
  const target = await serve((socket) =>
    socket.once('data', () => socket.write(headReply(1), () => socket.resetAndDestroy())),
  );
  const relay = await startRelay([`0=${target}`]);
  for (let round = 0; round < 20; round++) {
    const client = dial(relay.address);
    client.write(getHead(1));
    expect((await rest(client)).bytes).toEqual(headReply(1));
  }
  expect((await relay.stop()).streams.map(({ close }) => close)).toEqual(Array(20).fill('rst'));
});

test.each(['TCP', 'Unix'])("%s: a server's last words are not lost to a write that fails", async (kind) => {
  const refuse = (socket: Socket) => socket.once('data', () => socket.write(headReply(1), () => socket.destroy()));
  const relay = await startRelay([`0=${await serve(refuse, kind === 'Unix' ? path('target') : undefined)}`]);
  for (let round = 0; round < 20; round++) {
    const client = dial(relay.address).resume();
    client.write(frame(11, 1, Buffer.alloc(2 ** 22)));
    await new Promise((resolve) => client.on('close', resolve).on('end', resolve));
  }
  const { streams } = await relay.stop();
  expect(streams.map(({ server_bytes, closed_by }) => [server_bytes, closed_by])).toEqual(
    Array(20).fill([36, 'server']),
  );
});

test("a client's reset reaches the server, which is not blamed", async () => {
  let ending: ReturnType<typeof rest> | undefined;
  const target = await serve(async (socket) => {
    await take(socket, 24);
    ending = rest(socket);
    client.resetAndDestroy();
  });
  const relay = await startRelay([`0=${target}`]);
  const client = dial(relay.address);
  client.write(getHead(1));
  await once(client, 'close');
  expect((await ending).end).toBe('ECONNRESET');
  const result = await relay.stop();
  expect(result.streams).toMatchObject([{ closed_by: 'client', close: 'rst' }]);
  expect(alarms(result)).not.toContain('request_dropped');
});

test('a refused target resets the client and is reported, and the relay goes on', async () => {
  const socket = path('target');
  const gone = createServer();
  const refusing = await listen(gone);
  const relay = await startRelay([`0=${refusing}`, `0=unix:${socket}`]);
  await once(gone.close(), 'close');
  for (const address of relay.addresses) expect((await rest(dial(address))).end).toBe('ECONNRESET');
  await serve(answerHeads, socket);
  expect((await rest(dial(relay.addresses[1]).end(getHead(1)))).bytes).toEqual(headReply(1));
  const { streams, findings } = await relay.stop();
  expect(streams).toMatchObject([{ server: refusing }, { label: `unix:${socket}` }, { messages: 2 }]);
  expect(findings).toMatchObject([
    {
      code: 'relay.connect_failed',
      stream: 0,
      severity: 'warning',
      text: expect.stringContaining(`${refusing}: connection refused`),
    },
    { code: 'relay.connect_failed', stream: 1, text: expect.stringContaining('no such file') },
  ]);
});

test('our own end is not taken for a close', async () => {
  const requested = awaited();
  const relay = await startRelay([`0=${await serve((socket) => socket.once('data', requested.resolve))}`]);
  const client = dial(relay.address);
  client.write(getHead(1));
  await requested;
  const result = await relay.stop();
  expect(result.streams).toMatchObject([{ closed_by: null, close: null }]);
  expect(result.findings.map(({ code }) => code)).toEqual(['unanswered_request']);
  expect((await rest(client)).end).toBe('fin');
});

test('a server that does not read holds its client back, and then gets every byte', async () => {
  let server: Socket | undefined;
  const relay = await startRelay([`0=${await serve((socket) => (server = socket))}`]);
  const client = dial(relay.address);
  const block = Buffer.alloc(2 ** 20, 'text ');
  const isTaken = () =>
    new Promise((resolve) => {
      client.write(block, () => resolve(true));
      setTimeout(resolve, 400, false);
    });
  let blocks = 1;
  while (blocks < 200 && ((await isTaken()) || !server)) blocks++;
  expect(blocks).toBeLessThan(100);
  client.end();
  expect((await rest(server)).bytes.equals(Buffer.concat(Array(blocks).fill(block)))).toBe(true);
});

test('an address in use is an error, and no file of that name is touched', async () => {
  const taken = await serve(answerHeads);
  const file = path('file');
  writeFileSync(file, 'mine');
  const command = ['sh', '-c', `echo ran > ${file}`];
  const target = `unix:${path('target')}`;
  await expect(run([], { relay: [`${taken}=${target}`], command })).rejects.toThrow(
    `cannot listen on ${taken}: the address is in use`,
  );
  await expect(run([], { relay: [`unix:${file}=${target}`], command })).rejects.toThrow('remove the file');
  expect(readFileSync(file, 'utf8')).toBe('mine');
});

test('every form of address', () => {
  expect(parseRoutes(['1=db.example:2', '[::1]:3=tls:[2001:db8::1]:4', 'tls:0.0.0.0:5=unix:/a=b'])).toEqual([
    { listen: { host: '127.0.0.1', port: 1, tls: false }, target: { host: 'db.example', port: 2, tls: false } },
    { listen: { host: '::1', port: 3, tls: false }, target: { host: '2001:db8::1', port: 4, tls: true } },
    { listen: { host: '0.0.0.0', port: 5, tls: true }, target: { path: '/a=b', tls: false } },
  ]);
});

test.each([
  [['9009'], 'give LISTEN=TARGET'],
  [['1=70000'], '"70000" is not an address'],
  [['1=::1:2'], '[V6]:PORT'],
  [['=2'], '"" is not an address'],
  [['1=0'], 'port 0'],
  [[`1=unix:/${'x'.repeat(120)}`], 'at most'],
  [['5=localhost:5'], 'to itself'],
  [['0.0.0.0:5=5'], 'to itself'],
  [['5=6', '6=5'], 'to itself'],
  [['unix:a=unix:./a'], 'to itself'],
])('the routes %j are refused', (texts, reason) => {
  expect(() => parseRoutes(texts)).toThrow(reason);
});

test.each([
  [{ relay: ['stdio'] }, 'needs a command'],
  [{ relay: ['stdio', '0=unix:none'], command: ['true'] }, 'cannot be combined'],
  [{ relay: ['tls:0=unix:none'] }, 'needs --relay-cert'],
  [{ relay: ['0=unix:none'], relayCert: 'a' }, 'are for a listener'],
  [{ relay: ['0=unix:none'], relayCa: 'a' }, 'is for a target'],
  [{ relay: ['0=unix:none'], captureInterface: 'none0' }, 'either -i or --relay'],
  [{ relay: ['0=unix:none'], maxPackets: 1 }, 'a relay has none'],
  [{ captureFilter: 'tcp' }, '-Y filters messages'],
  [{ command: ['true'] }, 'needs --relay or -i'],
  [{ relay: '0=unix:none' }, 'an array of strings'],
])('the options %j are refused', async (options, reason) => {
  await expect(run([], options)).rejects.toThrow(reason);
});

test('a file cannot be read beside a relay', async () => {
  await expect(run([fixture('demo.pcap')], { relay: ['0=unix:none'] })).rejects.toThrow(
    'take the place of input files',
  );
});
