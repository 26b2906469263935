// Large and awkward input, end to end. A quadratic path would take minutes here, and fail on the test's timeout.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, OUTPUT_FORMATS, run } from '../src/api/index.js';
import { LIMITS, MIB } from '../src/base/limits.js';
import { ROOT } from './support/cli.js';
import { appendTurn, frame, getHead, headReply, le32, noise, putBlob, putBlobReply } from './support/cxdb.js';
import { join, pcapFile } from './support/packets.js';
import { codes, report } from './support/report.js';
import { Talk } from './support/traffic.js';

const CLEAN = { errors: 0, warnings: 0, notes: 0 };
const summaryOf = async (talk: Talk, options = {}) => (await run([pcapFile(talk.close().packets)], options)).summary;

describe('awkward but legal input', () => {
  test('a large message in 1-byte segments', async () => {
    const blob = noise(300_000);
    const talk = new Talk({ port: 1234 }).send('client', putBlob(1, blob), 1).send('server', putBlobReply(1, blob));
    expect(await summaryOf(talk)).toMatchObject({ messages: 2, ...CLEAN });
  });

  test('100,000 requests in flight, answered in reverse', async () => {
    const ids = Array.from({ length: 100_000 }, (_, id) => id);
    const talk = new Talk()
      .send('client', Buffer.concat(ids.map((id) => getHead(id))))
      .send('server', Buffer.concat(ids.reverse().map((id) => headReply(id))));
    expect(await summaryOf(talk, { filter: 'msg.response_to' })).toMatchObject({ messages: 100_000, ...CLEAN });
  });

  test.each([9009, 7779, 8011])('megabytes of noise before the first message, on port %i', async (port) => {
    const talk = new Talk({ handshake: false, port }).send('client', noise(6 * MIB));
    talk.send('client', getHead(1)).send('server', headReply(1));
    expect(await summaryOf(talk)).toMatchObject({ messages: 2, errors: 0, warnings: 1 });
  });

  test('a dump of one long line', () => {
    const messages = decode(putBlob(1, Buffer.alloc(8 * MIB, 'ab')).toString('hex'));
    expect(messages).toMatchObject([{ type: 'PUT_BLOB', length: 8 * MIB + 52, findings: [] }]);
  });
});

describe('a blob of 64 MiB', () => {
  let capture: Buffer;
  test.each(OUTPUT_FORMATS)('is verified and rendered as %s', async (format) => {
    if (!capture) {
      const blob = Buffer.alloc(64 * MIB - 36, noise(65_521));
      const talk = new Talk().send('client', putBlob(1, blob), 65_000).send('server', putBlobReply(1, blob));
      capture = pcapFile(talk.close().packets);
    }
    let written = 0;
    const write = (bytes) => {
      written += bytes.length;
    };
    const { summary } = await run([capture], { format, write, verbose: true, columns: ['cxdb.raw_bytes'] });
    expect(summary).toMatchObject({ messages: 2, ...CLEAN });
    expect(written).toBeGreaterThan(['json', 'ndjson', 'fields'].includes(format) ? 127 * MIB : 100);
  });
});

describe('past a limit, the finding names it and the next message is read', () => {
  const after = async (bytes: Buffer, options = {}) => {
    const talk = new Talk().send('client', getHead(1)).send('client', bytes, 60_000).send('client', getHead(3));
    const { messages } = await report(pcapFile(talk.packets), { ...options, tree: false });
    expect(messages.map(codes)).toEqual([[], ['limit_exceeded'], []]);
    return messages[1].findings[0].text;
  };

  test('message size', async () => {
    expect(await after(putBlob(2, noise(100_000)), { maxMessageSize: 50_000 })).toContain('limit of 50000');
  });

  test('nesting depth', async () => {
    expect(await after(appendTurn(2, join(Buffer.alloc(100_000, 0x91), '00')))).toContain(`${LIMITS.nestingDepth}`);
  });

  test('tree nodes', async () => {
    const array = join('dd 00100000', Buffer.alloc(0x100000));
    expect(await after(appendTurn(2, array))).toContain(`${LIMITS.fieldsPerMessage}`);
  });

  test('decompressed size', async () => {
    // A zstd frame of blocks that each repeat a byte 128 Ki times.
    const sent = join('28b52ffd 0038', Buffer.alloc(4 * 2100, join('020010 00')), '030010 00');
    expect(await after(appendTurn(2, Buffer.alloc(1), { sent }))).toContain(`${LIMITS.decompressedBytes}`);
  });
});

test('a count or a length allocates nothing', () => {
  const before = process.memoryUsage().rss;
  for (let round = 0; round < 100; round++) {
    expect(codes(decode(frame(6, 1, le32(0xffffffff)), { protocol: 'cxdb', from: 'server' })[0])).toEqual([
      'malformed',
    ]);
    expect(codes(decode(join(le32(60 * MIB), getHead(1).subarray(4)), { protocol: 'cxdb' })[0])).not.toEqual([]);
  }
  expect(process.memoryUsage().rss - before).toBeLessThan(50 * MIB);
});

test('docs/limits.md names every limit', () => {
  const page = readFileSync(`${ROOT}/docs/limits.md`, 'utf8');
  expect(Object.keys(LIMITS).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
