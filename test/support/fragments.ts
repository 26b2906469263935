// Takes the recordings apart, and checks that a protocol is still found in each part with no flag.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decode, run } from '../../src/api/index.js';
import { fixture } from './cli.js';
import { pcapFile } from './packets.js';
import { alarms, report } from './report.js';
import { Talk } from './traffic.js';

const PROTOCOLS = ['cxdb', 'casper', 'goshire', 'tangence'];
/** These say something of the connection, which a part of it cannot show. */
const OF_CONTEXT = ['unmatched_response', 'goshire.missing_hello', 'goshire.continue_on_single'];
const ODD_PORT = 23_456;
/** So much of a direction is sent in tiny segments. */
const HEAD_BYTES = 1500;

const expectationsOf = (protocol: string) =>
  readdirSync(fixture(protocol)).filter((name) => name.endsWith('.expect.json') && !name.startsWith('tls'));

/** Each direction of a capture, with its bytes and these messages. */
async function directionsOf(capture: string, messages) {
  const folder = mkdtempSync(join(tmpdir(), 'binproto-test-'));
  try {
    await run([capture], { exportStreams: folder, write() {} });
    return readdirSync(folder)
      .map((name) => ({
        name,
        from: name.split('.')[1] as 'client' | 'server',
        bytes: readFileSync(join(folder, name)),
        messages: messages.filter(({ stream, from }) => name === `${stream}.${from}.bin`),
      }))
      .filter((direction) => direction.messages.length > 0);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function recorded(protocol: string, name: string) {
  const { input, messages } = JSON.parse(readFileSync(fixture(`${protocol}/${name}`), 'utf8'));
  return directionsOf(fixture(`${protocol}/${input}`), messages);
}

/** Each different message once, in hex. */
function* distinct(directions) {
  const seen = new Set();
  for (const { bytes, messages } of directions) {
    for (const message of messages) {
      const digits = bytes.toString('hex', message.offset, message.offset + message.length);
      if (!seen.has(digits)) yield [digits, message];
      seen.add(digits);
    }
  }
}

/** `eitherPeer`: types whose bytes do not tell who sent them. */
export function testFragments(protocol: string, eitherPeer: string[] = []): void {
  function checkPasted(directions): void {
    expect(directions).not.toEqual([]);
    for (const [digits, { type, from, length, findings = [] }] of distinct(directions)) {
      const decoded = decode(`${digits}\n`, { tree: false });
      const place = digits.slice(0, 80);
      expect(decoded, place).toMatchObject([{ protocol, type, length, ...(eitherPeer.includes(type) || { from }) }]);
      expect(alarms(decoded[0]), place).toEqual(findings.filter((code) => !OF_CONTEXT.includes(code)));
    }
  }

  describe(`${protocol} is found`, () => {
    test.each(expectationsOf(protocol))('in each message of %s, pasted alone', async (name) => {
      checkPasted(await recorded(protocol, name));
    });

    test('in each message of the long session, pasted alone', async () => {
      const capture = fixture(`sessions/${protocol}-session.pcap`);
      const { messages } = await report(capture, { tree: false });
      checkPasted(
        await directionsOf(
          capture,
          messages.map((message) => ({ ...message, findings: [] })),
        ),
      );
    });

    test.each(expectationsOf(protocol))('in each direction of %s alone, however it is cut', async (name) => {
      for (const direction of await recorded(protocol, name)) {
        const { from, bytes } = direction;
        const messages = direction.messages.toSorted((a, b) => a.offset - b.offset);
        const wanted = messages.filter(({ offset }) => offset < HEAD_BYTES);
        const end = wanted.at(-1).offset + wanted.at(-1).length;
        for (const handshake of [true, false]) {
          for (const size of [1, 2, 3, 7, 1448]) {
            const talk = new Talk({ port: ODD_PORT, handshake })
              .send(from, bytes.subarray(0, Math.min(end, HEAD_BYTES)), size)
              .send(from, bytes.subarray(HEAD_BYTES, end));
            const found = await report(pcapFile(talk.close().packets), { tree: false });
            expect(found.messages, `${direction.name}, handshake ${handshake}, segments of ${size}`).toMatchObject(
              wanted.map(({ offset, length, type }) => ({ protocol, from, offset, length, type })),
            );
          }
        }
      }
    });
  });

  const others = PROTOCOLS.filter((other) => other !== protocol);
  test.each(others)(`${protocol} is not found in a part of %s`, async (other) => {
    const claims = [];
    const check = (bytes: Buffer) => {
      const found = decode(bytes.toString('hex'), { tree: false }).find((each) => each.protocol === protocol);
      if (found) claims.push(bytes.toString('hex', found.offset, found.offset + 40));
    };
    for (const name of expectationsOf(other)) {
      for (const { bytes, messages } of await recorded(other, name)) {
        for (const { offset, length } of messages.slice(0, 20)) {
          check(bytes.subarray(offset, offset + Math.min(length, HEAD_BYTES)));
          check(bytes.subarray(offset + (length >> 1), offset + (length >> 1) + 200));
        }
      }
    }
    expect(claims).toEqual([]);
  });
}
