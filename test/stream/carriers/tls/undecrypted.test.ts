import { beforeAll, describe, expect, it } from 'vitest';
import { LIMITS } from '../../../../src/base/limits.js';
import { KeyLog } from '../../../../src/stream/carriers/index.js';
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
  type Segment,
  wireOf,
  withoutLines,
} from './harness.js';
import { createServer, filler, record, TLS_12, TLS_13, VERSIONS } from './peers.js';

function expectEncrypted(run: Run, segments: Segment[], code: string, words: string) {
  expect([run.states, run.codes]).toEqual([['encrypted'], [code]]);
  expect(run.findings[0].text).toContain(words);
  expect(run.findings[0].text).not.toMatch(/[0-9a-f]{20}/);
  expect(asText(run.output)).toEqual(asText(wireOf(segments)));
}

describe('a stream that is not TLS', () => {
  it.each([
    ['text', Buffer.from('GET / HTTP/1.1\r\n\r\n').toString('hex')],
    ['one byte', '01'],
    ['a message of type 0x16', '1600000000'],
    ['a little-endian length of 0x16', '16000000'],
    ['a little-endian length of 0x010316', '160301000500000001000000'],
    ['a little-endian length of 0x030317', '170303000b00000001000000'],
    ['a little-endian length of 0x030315', '150303000500000001000000'],
  ])('passes at once when it starts with %s', (_, hex) => {
    const segments: Segment[] = [{ side: CLIENT, bytes: Buffer.from(hex, 'hex') }];
    for (const fromStart of [true, false]) {
      for (const pieces of [segments, cut(segments, () => 1)]) {
        const run = new Run(new KeyLog(), { fromStart }).feed(pieces);
        expect([run.output[CLIENT].toString('hex'), run.states, run.codes]).toEqual([hex, [], []]);
      }
    }
  });

  it('passes when it ends undecided, or with no bytes at all', () => {
    expect(play([{ side: CLIENT, bytes: Buffer.of(0x16, 3) }], '').output[CLIENT]).toEqual(Buffer.of(0x16, 3));
    expect(play([], '').inner).toBeDefined();
    expect(play([{ side: SERVER, bytes: Buffer.alloc(9), missing: true }], '').gaps).toEqual([9]);
  });

  it('passes once a header follows the compressed bytes that the capture begins in', () => {
    const noise = recordsOf(recorded('padding').segments)[4].bytes.subarray(5);
    const segments: Segment[] = [noise, Buffer.from('0800000002000000', 'hex'), Buffer.alloc(8)].map((bytes) => ({
      side: CLIENT,
      bytes,
    }));
    const run = new Run(new KeyLog(), { fromStart: false }).feed(segments);
    expect([asText(run.output), run.states]).toEqual([asText(wireOf(segments)), []]);
  });
});

describe.each(VERSIONS)('TLS %s', (_, version) => {
  let recording: Recording;
  beforeAll(async () => {
    recording = await record(version);
  });

  it('asks for a key log, in a warning or for an unrelated stream a note', () => {
    const { segments } = recording;
    expectEncrypted(play(segments, ''), segments, 'warning tls.no_keys', '--keylog FILE');
    expectEncrypted(play(segments, '', { expected: false }), segments, 'note tls.no_keys', '--keylog FILE');
  });

  it('names the client random that the key log lacks', () => {
    const { segments } = recording;
    const random = segments[0].bytes.toString('hex', 11, 19);
    expectEncrypted(play(segments, recorded('padding').keyLog), segments, 'warning tls.no_keys', random);
  });

  it('tells wrong secrets from missing ones', () => {
    const { segments, keyLog } = recording;
    const wrong = keyLog.replace(/.{8}$/gm, '00000000');
    expectEncrypted(play(segments, wrong), segments, 'warning tls.wrong_keys', 'does not decrypt');
  });

  it('recognises a capture that begins at any record after the hellos', () => {
    const records = recordsOf(recording.segments);
    for (let first = 2; first < records.length; first++) {
      const segments = records.slice(first);
      const run = play(segments, recording.keyLog, { fromStart: false });
      expectEncrypted(run, segments, 'warning tls.no_handshake', 'before the client connects');
    }
  });

  it('holds records until their secret comes, and keeps their order and packets', () => {
    const { segments, keyLog } = recording;
    const keys = new KeyLog();
    const run = new Run(keys).feed(segments);
    expect([run.inner, run.codes]).toEqual([undefined, []]);
    for (const line of keyLog.split('\n')) keys.add(Buffer.from(line));
    expect(asText(run.output)).toEqual(asText(recording.sent));
    expect(run.close().received).toEqual(play(segments, keyLog).received);
  });

  it('stops waiting for a secret after some seconds', () => {
    const { segments } = recording;
    const run = new Run(new KeyLog()).feed(segments.slice(0, -1));
    run.seconds += LIMITS.tlsSecretWaitSeconds + 1;
    expectEncrypted(run.feed(segments.slice(-1)), segments, 'warning tls.no_keys', '--keylog');
  });
});

it('recognises a capture that begins inside a record', () => {
  const { segments: whole, keyLog } = recorded('padding');
  const segments = cut([{ side: SERVER, bytes: bytesOf(whole, SERVER).subarray(-1000) }], () => 100);
  const run = play(segments, keyLog, { fromStart: false });
  expectEncrypted(run, segments, 'warning tls.no_handshake', 'handshake is not in the capture');
});

it('holds only so much of one stream, and of all together', async () => {
  const megabyte = Buffer.alloc(2 ** 20, 'x');
  const { segments } = await record(TLS_13, createServer(), async ({ send }) => {
    for (let sent = 0; sent <= LIMITS.tlsHeldBytesPerStream; sent += megabyte.length) await send(CLIENT, megabyte);
  });
  const keys = keysOf(recorded('padding').keyLog);
  expect(new Run(keys).feed(segments).states).toEqual(['encrypted']);

  const part = cut(segments, () => 2 ** 16).slice(0, 20);
  const count = Math.ceil(LIMITS.tlsHeldBytes / bytesOf(part, CLIENT).length);
  const runs = Array.from({ length: count }, () => new Run(keys).feed(part));
  expect([runs[0].states, runs[count - 1].states]).toEqual([['encrypted'], []]);
});

it('names the line that an incomplete key log lacks', () => {
  const { segments, keyLog, sent } = recorded('key-update');
  const onlyHandshake = play(segments, withoutLines(keyLog, 'SECRET_0'));
  expectEncrypted(onlyHandshake, segments, 'warning tls.no_keys', 'SERVER_TRAFFIC_SECRET_0');

  const run = play(segments, withoutLines(keyLog, 'CLIENT_TRAFFIC'));
  expect([run.states, run.codes, run.gaps.length]).toEqual([['decrypted'], ['warning tls.no_keys'], 1]);
  expect(run.findings[0].text).toContain('CLIENT_TRAFFIC_SECRET_0');
  expect(run.output[SERVER]).toEqual(sent[SERVER]);
});

it('names a suite or version that it does not decrypt', async () => {
  const cbc = await record({ ...TLS_12, ciphers: 'ECDHE-ECDSA-AES128-SHA256' }, createServer({ ciphers: 'ALL' }));
  expectEncrypted(play(cbc.segments, cbc.keyLog), cbc.segments, 'warning tls.unsupported', 'suite 0xc023');
  const legacy = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'ALL:@SECLEVEL=0' } as const;
  const old = await record(legacy, createServer(legacy));
  expectEncrypted(play(old.segments, old.keyLog), old.segments, 'warning tls.unsupported', 'TLS 1.0');
});

it('explains a failed handshake by its alert alone', async () => {
  const { segments } = await record(TLS_12, createServer(TLS_13));
  expectEncrypted(play(segments, ''), segments, 'warning tls.alert', 'server ended the connection');
  expect(play(segments, '').findings[0].text).toContain('protocol_version');
});

it('reads an encrypted alert', async () => {
  const ciphers = 'TLS_AES_128_GCM_SHA256';
  const { segments, keyLog } = await record({ ciphers }, createServer({ requestCert: true, rejectUnauthorized: true }));
  const run = play(segments, keyLog);
  expect([run.states, run.codes]).toEqual([['decrypted'], ['warning tls.alert']]);
  expect(run.findings[0].text).toContain('certificate_required');
});

it('says so when the server does not speak TLS', () => {
  const segments: Segment[] = [recorded('padding').segments[0], { side: SERVER, bytes: filler(40, 'error') }];
  expectEncrypted(play(segments, ''), segments, 'error tls.bad_record', 'in place of a hello');
});
