import { describe, expect, test } from 'vitest';
import { frame, getHead, headReply, le32, noise, putBlob, putBlobReply } from '../support/cxdb.js';
import { join, pcapFile } from '../support/packets.js';
import { alarms, codes, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { treeFaults } from '../support/tree.js';

async function reportOf(talk, options = {}) {
  const result = await report(pcapFile(talk.packets), options);
  expect(result.messages.flatMap(treeFaults)).toEqual([]);
  return result;
}

const outline = ({ messages }) =>
  messages.map((message) => [`${message.type}@${message.offset}+${message.length}`, ...codes(message)].join(' '));
const opened = () => new Talk().send('client', getHead(1)).send('server', headReply(1));

describe('a gap', () => {
  test('inside a message shows its beginning, and the next is found exactly', async () => {
    // The blob holds frames, which must not be taken for messages.
    const blob = join(noise(2000), getHead(8), getHead(9), getHead(10));
    const bytes = putBlob(2, blob);
    const talk = opened().send('client', bytes.subarray(0, 1000));
    talk.withhold('client', bytes.subarray(1000, 2052));
    const result = await reportOf(
      talk.send('client', bytes.subarray(2052)).send('server', putBlobReply(2, blob)).send('client', getHead(3)),
    );
    expect(outline(result).slice(2)).toEqual(['PUT_BLOB@24+2124 truncated', 'PUT_BLOB@36+49', 'GET_HEAD@2148+24']);
    expect(result.messages[3].response_to).toBe(3);
    expect(alarms(result)).toEqual(['tcp.gap']);
    expect(result.findings.find(({ code }) => code === 'tcp.gap').text).toMatch(/lacks 1052 bytes.*skipped 72 more/);
  });

  test('over the start of a message is reported once, and its reply is no fault', async () => {
    const blob = noise(3000);
    const talk = opened();
    talk.withhold('client', putBlob(2, blob).subarray(0, 1448));
    talk
      .send('client', join(putBlob(2, blob).subarray(1448), getHead(3)))
      .send('server', join(putBlobReply(2, blob), headReply(3)));
    const result = await reportOf(talk);
    expect(outline(result).slice(2)).toEqual(['GET_HEAD@3076+24', 'PUT_BLOB@36+49', 'GET_HEAD@85+36']);
    expect(result.messages.map((message) => message.response_to)).toEqual([null, 1, null, null, 3]);
    expect(codes(result)).toEqual(['tcp.gap']);
  });

  test('in a stream of no known protocol is reported too', async () => {
    const talk = new Talk({ port: 80 }).send('client', Buffer.from('GET / HTTP/1.1\r\n'));
    talk.withhold('client', noise(10));
    expect(codes(await reportOf(talk.send('client', Buffer.from('\r\n'))))).toEqual(['tcp.gap']);
  });
});

describe('a length that is wrong', () => {
  const withLength = (length: number) => join(le32(length), getHead(2).subarray(4));

  test.each([
    [0xffffffff, ['limit_exceeded', 'malformed']],
    [100_000_000, ['malformed']],
    [5000, ['malformed']],
  ])('such as %i costs one message', async (length, expected) => {
    const result = await reportOf(
      opened()
        .send('client', join(withLength(length), getHead(3), getHead(4)))
        .close(),
    );
    expect(result.messages.slice(2).map(({ offset, length }) => [offset, length])).toEqual([
      [24, 24],
      [48, 24],
      [72, 24],
    ]);
    expect(alarms(result)).toEqual([...expected, 'request_abandoned']);
  });

  test('and garbage between messages is shown, not dropped', async () => {
    const result = await reportOf(
      opened()
        .send('client', join(noise(50), getHead(3), getHead(4)))
        .close(),
    );
    expect(result.messages.slice(2).map(({ offset, length }) => [offset, length])).toEqual([
      [24, 50],
      [74, 24],
      [98, 24],
    ]);
    expect(alarms(result.messages[2])).toContain('malformed');
  });
});

test('a message past the size limit is named and passed over', async () => {
  const blob = noise(100_000);
  const talk = opened()
    .send('client', putBlob(2, blob))
    .send('server', putBlobReply(2, blob))
    .send('client', getHead(3));
  const result = await reportOf(talk, { maxMessageSize: 50_000 });
  expect(outline(result).slice(2)).toEqual([
    'PUT_BLOB@24+100052 limit_exceeded',
    'PUT_BLOB@36+49',
    'GET_HEAD@100076+24',
  ]);
  expect(result.messages[3].response_to).toBe(3);
});

test('megabytes of near misses are searched to their end', async () => {
  const nearMiss = join(frame(6, 1, le32(1), Buffer.alloc(60_000)).subarray(0, 44));
  const talk = opened();
  talk.withhold('client', noise(10));
  talk
    .send('client', join(Buffer.alloc(3_000_000, nearMiss), noise(1_000_000)))
    .send('client', getHead(3))
    .send('server', headReply(3));
  expect(outline(await reportOf(talk)).slice(2)).toEqual(['GET_HEAD@4000034+24', 'GET_HEAD@36+36']);
});
