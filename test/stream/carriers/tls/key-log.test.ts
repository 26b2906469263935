import { constants } from 'node:crypto';
import { appendFileSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { InputError } from '../../../../src/base/errors.js';
import { KeyLog } from '../../../../src/stream/carriers/index.js';
import { asText, play, Run, recorded } from './harness.js';
import { IDENTITY, record, TLS_12 } from './peers.js';

const { segments, keyLog, sent } = recorded('key-update');
const folder = mkdtempSync(join(tmpdir(), 'key-log-'));
afterAll(() => rmSync(folder, { recursive: true }));

let count = 0;
function followed(content: string | Buffer): { keys: KeyLog; path: string } {
  const path = join(folder, `${count++}.keylog`);
  writeFileSync(path, content);
  const keys = new KeyLog();
  keys.follow(path);
  return { keys, path };
}

function expectDecrypts(keys: KeyLog) {
  const run = new Run(keys).feed(segments).close();
  expect([asText(run.output), run.codes]).toEqual([asText(sent), []]);
}

const windows = `\ufeff${keyLog.replaceAll('\n', '\r\n')}`;

it.each([
  ['UTF-8 with a byte-order mark and CRLF', Buffer.from(windows)],
  ['UTF-16LE', Buffer.from(windows, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(keyLog, 'utf16le').swap16()],
  ['upper case with no last line ending', Buffer.from(keyLog.toUpperCase().trim())],
  ['lines of a log, among others', Buffer.from(`starting\n${keyLog.replace(/^/gm, 'Jan  1 00:00:00 proxy[7]: ')}`)],
  ['a long file', Buffer.from(`${recorded('padding').keyLog.repeat(300)}${keyLog}`)],
])('reads a key log saved as %s', (_, bytes) => {
  expectDecrypts(followed(bytes).keys);
  const keys = new KeyLog();
  keys.add(new Uint8Array(bytes));
  expectDecrypts(keys);
});

it("reads the master secret in the form that names a session's id", async () => {
  const recording = await record({ ...TLS_12, secureOptions: constants.SSL_OP_NO_TICKET });
  const hello = recording.segments[1].bytes;
  const line = `RSA Session-ID:${hello.toString('hex', 44, 44 + hello[43])} Master-Key:${recording.keyLog.split(' ')[2]}`;
  expect(asText(play(recording.segments, line).output)).toEqual(asText(recording.sent));
});

it.each(['utf8', 'utf16le'] as const)(
  'follows a %s file that grows a byte at a time, after the packets',
  (encoding) => {
    const { keys, path } = followed('');
    const run = new Run(keys).feed(segments);
    for (const byte of Buffer.from(keyLog, encoding)) {
      appendFileSync(path, Buffer.of(byte));
      keys.retry();
    }
    expect([asText(run.output), run.codes]).toEqual([asText(sent), []]);
  },
);

it('looks again with the next packet, and at the end', () => {
  for (const rest of [1, 0]) {
    const { keys, path } = followed('# a comment\nSERVER_HANDSH');
    const run = new Run(keys).feed(segments.slice(0, segments.length - rest));
    appendFileSync(path, `\n${keyLog}`);
    if (rest > 0) run.feed(segments.slice(-rest));
    else run.close();
    expect(asText(run.output)).toEqual(asText(sent));
  }
});

it('gives up on a quiet link: at once without a key log, and with one after some seconds', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const logs = [new KeyLog(), followed('').keys];
  const runs = logs.map((keys) => new Run(keys).feed(segments));
  const codesWhenQuiet = () => {
    for (const keys of logs) keys.retry();
    return runs.map((run) => run.codes);
  };
  expect(codesWhenQuiet()).toEqual([['warning tls.no_keys'], []]);
  vi.advanceTimersByTime(6000);
  expect(codesWhenQuiet()).toEqual([['warning tls.no_keys'], ['warning tls.no_keys']]);
});

it('follows a file that is emptied, or rotated', () => {
  const other = recorded('padding').keyLog;
  const emptied = followed(other.repeat(3));
  writeFileSync(emptied.path, keyLog);
  expectDecrypts(emptied.keys);

  const rotated = followed(other);
  renameSync(rotated.path, `${rotated.path}.1`);
  expect(new Run(rotated.keys).feed(segments).close().codes).toEqual(['warning tls.no_keys']);
  writeFileSync(rotated.path, keyLog + other);
  expectDecrypts(rotated.keys);
});

it('says that a key log stayed empty', () => {
  expect(new Run(followed('').keys).feed(segments).close().findings[0].text).toContain('the key log is empty');
});

it('refuses a file that is no key log, without quoting it', () => {
  const refusal = (content: string | Buffer) => {
    try {
      followed(content);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      return (error as Error).message.replace(folder, '');
    }
    return 'accepted';
  };
  expect(refusal(IDENTITY.key as string)).toContain('is a private key');
  expect(refusal(segments[1].bytes)).toContain('is not a TLS key log');
  expect(refusal('some words')).toContain('is not a TLS key log');
  const cutShort = refusal(keyLog.replace(/.{10}$/gm, ''));
  expect(cutShort).toContain('is not a TLS key log');
  expect(cutShort).not.toMatch(/[0-9a-f]{8}/);
});

it('says why a file cannot be read', () => {
  expect(() => new KeyLog().follow(join(folder, 'absent'))).toThrow(/key log .*absent: no such file/);
  expect(() => new KeyLog().follow(folder)).toThrow(/it is a directory/);
});
