import { constants } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EXCERPT } from '../../../../src/model/stream.js';
import {
  asText,
  bytesOf,
  CLIENT,
  cut,
  keysOf,
  play,
  type Recording,
  Run,
  recorded,
  recordsOf,
  SERVER,
  withoutLines,
} from './harness.js';
import { converse, createServer, filler, IDENTITY, record, TLS_12, TLS_13, VERSIONS } from './peers.js';

function expectDecrypted(run: Run, { sent }: Recording) {
  expect(run.findings).toEqual([]);
  expect(run.states).toEqual(['decrypted']);
  expect(sent[CLIENT].length).toBeGreaterThan(0);
  expect(asText(run.output)).toEqual(asText(sent));
}

function expectReadable(recording: Recording) {
  expectDecrypted(play(recording.segments, recording.keyLog), recording);
}

it.each([
  ['TLS_AES_128_GCM_SHA256', TLS_13],
  ['TLS_AES_256_GCM_SHA384', TLS_13],
  ['TLS_CHACHA20_POLY1305_SHA256', TLS_13],
  ['ECDHE-ECDSA-AES128-GCM-SHA256', TLS_12],
  ['ECDHE-ECDSA-AES256-GCM-SHA384', TLS_12],
  ['ECDHE-ECDSA-CHACHA20-POLY1305', TLS_12],
])('decrypts %s', async (ciphers, version) => {
  expectReadable(await record({ ...version, ciphers }, createServer({ ciphers })));
});

it.each([
  ['TLS_AES_128_GCM_SHA256', TLS_13],
  ['PSK-AES128-GCM-SHA256', TLS_12],
  ['PSK-AES256-GCM-SHA384', TLS_12],
  ['ECDHE-PSK-CHACHA20-POLY1305', TLS_12],
])('decrypts %s with a pre-shared key', async (ciphers, version) => {
  const psk = Buffer.alloc(32, 7);
  const server = createServer({ ciphers, key: undefined, cert: undefined, pskCallback: () => psk });
  expectReadable(await record({ ...version, ciphers, pskCallback: () => ({ psk, identity: 'test' }) }, server));
});

describe.each(VERSIONS)('TLS %s', (_, version) => {
  it('gives the same bytes however they are cut into segments', async () => {
    const recording = await record(version);
    const cutAs = (sizes: number[]) => {
      let count = 0;
      const segments = cut(recording.segments, () => sizes[count++ % sizes.length]);
      expectDecrypted(play(segments, recording.keyLog), recording);
    };
    cutAs([1]);
    const size = fc.oneof(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 3000 }));
    fc.assert(fc.property(fc.array(size, { minLength: 4 }), cutAs), { seed: 1, numRuns: 25 });
  });

  it('passes each record on with the packet that completes it', async () => {
    const { segments, keyLog } = await record(version);
    const run = new Run(keysOf(keyLog));
    for (const [index, segment] of recordsOf(segments).entries()) {
      const before = run.received.length;
      for (const piece of run.feed([segment]).received.slice(before)) expect(piece.packet).toBe(index + 1);
    }
    expect(run.received.map((piece) => piece.bytes.length)).toEqual([40, 16_384, 3616, 1, 300]);
  });

  it('learns the client from the hellos, in a dump that has one whole side after the other', async () => {
    const recording = await record(version);
    const sides = ([CLIENT, SERVER] as const).map((side) => ({ side, bytes: bytesOf(recording.segments, side) }));
    for (const order of [sides, sides.toReversed()]) {
      const run = play(order, recording.keyLog, { tells: EXCERPT, fromStart: false });
      expectDecrypted(run, recording);
      expect([run.inner?.client, run.inner?.seenFromStart(SERVER)]).toEqual([CLIENT, true]);
    }
    const swapped = recording.segments.map(({ side, bytes }) => ({ side: side === CLIENT ? SERVER : CLIENT, bytes }));
    expect(play(swapped, recording.keyLog).inner?.client).toBe(SERVER);
  });

  it('joins hellos that span records', async () => {
    const recording = await record(version);
    const segments = recordsOf(recording.segments).flatMap(({ side, bytes }, index) => {
      if (index > 1) return [{ side, bytes }];
      return cut([{ side, bytes: bytes.subarray(5) }], () => 3).map((part) => ({
        side,
        bytes: Buffer.concat([bytes.subarray(0, 3), Buffer.of(0, part.bytes.length), part.bytes]),
      }));
    });
    expectDecrypted(play(segments, recording.keyLog), recording);
  });

  it('steps over a client certificate and a chain that spans records', async () => {
    const identity = { ...IDENTITY, cert: IDENTITY.cert.repeat(100) };
    const server = createServer({ ...identity, requestCert: true, rejectUnauthorized: false });
    expectReadable(await record({ ...version, ...identity }, server));
  });

  it('decrypts a session resumed with a ticket', async () => {
    const server = createServer();
    const { session } = await record(version, server);
    const recording = await record({ ...version, session }, server);
    expect(recording.resumed).toBe(true);
    expectReadable(recording);
  });
});

it.each(['ticket', 'id'])("finds the secret of a TLS 1.2 session resumed by %s in the original's line", async (by) => {
  const server = createServer(by === 'id' ? { secureOptions: constants.SSL_OP_NO_TICKET } : {});
  let stored: Buffer | null = null;
  server.on('newSession', (_, session, done) => {
    stored = session;
    done();
  });
  server.on('resumeSession', (_, done) => done(null, by === 'id' ? stored : null));
  const first = await record(TLS_12, server);
  const second = await record({ ...TLS_12, session: first.session }, server);
  expect(second.resumed).toBe(true);
  const keys = keysOf(first.keyLog);
  expectDecrypted(new Run(keys).feed(first.segments).close(), first);
  expectDecrypted(new Run(keys).feed(second.segments).close(), second);
});

it('follows a HelloRetryRequest', async () => {
  const recording = await record({ ...TLS_13, ecdhCurve: 'X25519:P-256' }, createServer({ ecdhCurve: 'P-256' }));
  expect(recordsOf(recording.segments).filter(({ bytes }) => bytes[0] === 22)).toHaveLength(4);
  expectReadable(recording);
});

it('follows renegotiation', async () => {
  const recording = await record(TLS_12, createServer(), async (peers) => {
    await converse(peers);
    await new Promise((done) => peers.client.renegotiate({ rejectUnauthorized: false }, done));
    await peers.send(CLIENT, filler(50, 'e'));
    await peers.send(SERVER, filler(50, 'f'));
  });
  expect(recording.keyLog.match(/CLIENT_RANDOM/g)).toHaveLength(2);
  expectReadable(recording);
});

it.each([1, 100, 160])('needs only the traffic secrets of TLS 1.3, with %i certificates a side', async (count) => {
  const identity = { ...IDENTITY, cert: IDENTITY.cert.repeat(count) };
  const server = createServer({ ...identity, requestCert: true, rejectUnauthorized: false });
  const recording = await record({ ...TLS_13, ...identity }, server);
  expectReadable({ ...recording, keyLog: withoutLines(recording.keyLog, 'HANDSHAKE') });
});

it.each(['key-update', 'padding', 'late-client-certificate', 'server-renegotiation', 'early-data'])(
  "decrypts OpenSSL's %s",
  (name) => {
    const recording = recorded(name);
    expectReadable(recording);
    expectReadable({ ...recording, segments: cut(recording.segments, () => 1) });
    expectReadable({ ...recording, keyLog: withoutLines(recording.keyLog, 'HANDSHAKE') });
  },
);

it.each(['early-data-rejected', 'early-data-retry'])('leaves out what the server never read in %s', (name) => {
  const { segments, keyLog, sent } = recorded(name);
  const run = play(segments, keyLog);
  expect(run.codes).toEqual(['note tls.early_data_rejected']);
  expect(asText(run.output)).toEqual(asText(sent));
});

it('shows a gap for early data whose secret is missing', () => {
  const { segments, keyLog } = recorded('early-data');
  const run = play(segments, withoutLines(keyLog, 'EARLY'));
  expect(run.codes).toEqual(['warning tls.no_keys']);
  expect(run.findings[0].text).toContain('CLIENT_EARLY_TRAFFIC_SECRET');
  expect(asText(run.output)).toEqual([`${'\0'.repeat('sent with the hello\n'.length)}question 1\n`, 'answer 1\n']);
});
