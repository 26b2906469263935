import { connect, createServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import { parseClientHello } from '../../../src/input/relay/client-hello.js';
import { IDENTITY } from '../../stream/carriers/tls/peers.js';
import { scratchFile } from '../../support/cli.js';
import { getHead, headReply } from '../../support/cxdb.js';
import { answerHeads, awaited, dial, listen, portOf, rest, serve, startRelay, take } from './support.js';

/** The certificate names `localhost`. */
const listener = () => ({
  relayCert: scratchFile('cert.pem', IDENTITY.cert),
  relayKey: scratchFile('key.pem', IDENTITY.key),
});
const trust = () => ({ relayCa: scratchFile('ca.pem', IDENTITY.cert) });

const serveTls = (onSocket, options = {}) =>
  listen(createServer({ ...IDENTITY, allowHalfOpen: true, ...options }, onSocket));

function dialTls(address: string, options = {}) {
  const place = { host: '127.0.0.1', port: portOf(address), allowHalfOpen: true };
  const socket = connect({ ...place, servername: 'localhost', ca: IDENTITY.cert, ...options }).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}

test.each(['TLSv1.2', 'TLSv1.3'])('%s on both legs: SNI and ALPN pass, and the server chooses', async (maxVersion) => {
  let seen: unknown[] = [];
  const target = await serveTls(
    (socket) => {
      seen = [socket.servername, socket.alpnProtocol];
      answerHeads(socket);
    },
    { maxVersion, ALPNProtocols: ['cxdb/2', 'other'] },
  );
  const relay = await startRelay([`tls:0=tls:${target}`], { ...listener(), ...trust() });
  const client = dialTls(relay.address, { maxVersion, ALPNProtocols: ['cxdb/3', 'cxdb/2'] });
  expect(await rest(client.end(getHead(1)))).toEqual({ bytes: headReply(1), end: 'fin' });
  expect([...seen, client.alpnProtocol]).toEqual(['localhost', 'cxdb/2', 'cxdb/2']);
  expect(await relay.stop()).toMatchObject({
    summary: { messages: 2 },
    findings: [],
    streams: [{ layers: ['tls'], tls: 'decrypted', closed_by: 'client', close: 'fin' }],
  });
});

test('TLS on one leg only', async () => {
  const [plain, secure] = [await serve(answerHeads), await serveTls(answerHeads)];
  const relay = await startRelay([`tls:0=${plain}`, `0=tls:localhost:${portOf(secure)}`], {
    ...listener(),
    ...trust(),
  });
  for (const client of [dialTls(relay.addresses[0]), dial(relay.addresses[1])]) {
    client.write(getHead(1));
    expect(await take(client, 36)).toEqual(headReply(1));
  }
  expect(await relay.stop()).toMatchObject({ summary: { messages: 4 }, findings: [] });
});

test.each([
  ['that nobody vouches for', 'localhost', () => ({}), /self.signed certificate; name its issuer with --relay-ca/],
  ['for another name', '127.0.0.1', trust, /does not match/],
])('a target with a certificate %s gets nothing', async (_, host, options, reason) => {
  let bytes = 0;
  const target = await serveTls((socket) => socket.on('error', () => {}).on('data', (data) => (bytes += data.length)));
  const relay = await startRelay([`0=tls:${host}:${portOf(target)}`], options());
  const client = dial(relay.address);
  client.write(getHead(1));
  expect((await rest(client)).end).toBe('ECONNRESET');
  expect((await relay.stop()).findings).toMatchObject([
    { code: 'relay.tls_failed', text: expect.stringMatching(reason) },
  ]);
  expect(bytes).toBe(0);
});

test('a client that distrusts us or speaks no TLS is reported, and one that only probes the port is not', async () => {
  let targetClosed: Promise<unknown> | undefined;
  const target = await serve((socket) => {
    targetClosed ??= rest(socket);
    answerHeads(socket);
  });
  const relay = await startRelay([`tls:0=${target}`], listener());
  await rest(dial(relay.address).end());
  await rest(dialTls(relay.address, { ca: undefined }));
  await targetClosed;
  await rest(dial(relay.address).end(getHead(1)));
  expect((await relay.stop()).findings).toMatchObject([
    { code: 'relay.tls_failed', text: expect.stringMatching(/may not trust --relay-cert/) },
    { code: 'relay.tls_failed', text: expect.stringMatching(/not a TLS hello/) },
  ]);
});

test("a target that closes during the client's handshake is seen to close", async () => {
  const relay = await startRelay([`tls:0=${await serve((socket) => socket.end())}`], listener());
  expect((await rest(dialTls(relay.address))).end).toBe('fin');
});

test('a target that never finishes its handshake is reported when the command has ended', async () => {
  const findings = [];
  const connect =
    "require('node:net').connect(Number(process.env.BINPROTO_RELAY.split(':')[1]), '127.0.0.1', process.exit)";
  await run([], {
    relay: [`0=tls:${await serve(() => {})}`],
    command: [process.execPath, '-e', connect],
    onRemark: (line) => findings.push(line),
  });
  expect(findings[0]).toMatch(/was still waiting for tls:.* when the run ended \[relay.connect_failed]/);
});

test('a reset passes through TLS', async () => {
  const target = await serve((socket) => socket.once('data', () => socket.resetAndDestroy()));
  const client = dialTls((await startRelay([`tls:0=${target}`], listener())).address);
  client.write(getHead(1));
  expect((await rest(client)).end).toBe('ECONNRESET');
});

test('unusable files are errors before anything listens', async () => {
  const text = scratchFile('text', 'no PEM');
  const relay = ['tls:0=unix:none'];
  await expect(run([], { relay, relayCert: `${text}.gone` })).rejects.toThrow(/cannot read .*gone: no such file/);
  await expect(run([], { relay, ...listener(), relayKey: text })).rejects.toThrow(/cannot use the certificate in/);
  const target = await serve(answerHeads);
  await expect(run([], { relay: [`0=tls:${target}`], relayCa: text })).rejects.toThrow(/as PEM certificates/);
});

test("OpenSSL's hello is read whole, in pieces and across records", async () => {
  const sent = awaited<Buffer>();
  dialTls(await serve((socket) => socket.once('data', sent.resolve)), { ALPNProtocols: ['ab', 'c'] });
  const hello = await sent;
  const expected = { serverName: 'localhost', protocols: Buffer.from('\x02ab\x01c') };
  expect(parseClientHello(hello)).toEqual(expected);
  for (let cut = 1; cut < hello.length; cut++) expect(parseClientHello(hello.subarray(0, cut))).toBe('more');
  const record = (body: Buffer) => Buffer.concat([Buffer.of(22, 3, 1, body.length >> 8, body.length), body]);
  expect(parseClientHello(Buffer.concat([record(hello.subarray(5, 7)), record(hello.subarray(7))]))).toEqual(expected);
  expect(parseClientHello(record(Buffer.of(1, 0, 0, 1, 3)))).toBeNull();
});
