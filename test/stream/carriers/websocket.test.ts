import { constants, createDeflateRaw, deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../../src/base/limits.js';
import { client, frame, lost, server, text, UPGRADE, unwrap } from './samples.js';
import { CLIENT, cut, SERVER, type Segment } from './tls/harness.js';

const after = (...segments: Segment[]) => unwrap([...UPGRADE, ...segments]);
const HELLO = server('81 05 48656c6c6f');

/** The messages as one zlib stream sends them, each able to refer to those before. */
async function deflated(messages: string[]): Promise<Segment[]> {
  const deflate = createDeflateRaw();
  const frames: Segment[] = [];
  for (const message of messages) {
    deflate.write(message);
    await new Promise<void>((resolve) => deflate.flush(constants.Z_SYNC_FLUSH, resolve));
    frames.push(frame(SERVER, deflate.read().subarray(0, -4), 0xc2));
  }
  return frames;
}

// The examples of RFC 6455, section 5.7, and RFC 7692, section 7.2.3.
test.each([
  ['unmasked', [HELLO], ['', 'Hello']],
  ['masked', [client('81 85 37fa213d 7f9f4d5158')], ['Hello', '']],
  ['in fragments around a ping', [server('01 03 48656c', '89 05 48656c6c6f', '80 02 6c6f')], ['', 'Hello']],
  ['with a 16-bit length', [server('82 7e 0100', '61'.repeat(256))], ['', 'a'.repeat(256)]],
  ['with a 64-bit length', [server('82 7f 0000000000010000', '61'.repeat(65536))], ['', 'a'.repeat(65536)]],
  ['compressed', [server('c1 07 f248cdc9c90700')], ['', 'Hello']],
  ['compressed in fragments', [server('41 03 f248cd', '80 04 c9c90700')], ['', 'Hello']],
  [
    'sharing the window, around a plain one',
    [server('c1 07 f248cdc9c90700', '81 01 2c', 'c1 05 f200110000')],
    ['', 'Hello,Hello'],
  ],
  ['in a stored block', [server('c1 0b 000500faff48656c6c6f00')], ['', 'Hello']],
  ['in a final block', [server('c1 08 f348cdc9c9070000')], ['', 'Hello']],
  ['in two blocks', [server('c1 0d f24805000000ffffcac9c90700')], ['', 'Hello']],
  ['empty', [server('82 00', 'c2 01 00'), HELLO], ['', 'Hello']],
])('a message %s', (_, segments, sides) => {
  for (const size of [sides[1].length > 1000 ? 999 : 1, 3000, 100_000]) {
    expect(after(...cut(segments, () => size))).toMatchObject({ sides, layers: ['websocket'], codes: [] });
  }
});

test('the window slides over many compressed messages', async () => {
  const messages = Array.from({ length: 60 }, (_, index) =>
    Array.from({ length: 300 }, (_, at) => (index % 17) * at).join(),
  );
  expect(after(...(await deflated(messages)))).toMatchObject({ sides: ['', messages.join('')], codes: [] });
});

test('a compressed message past the limit is a gap with a finding', () => {
  const megabyte = deflateRawSync(Buffer.alloc(2 ** 20), { finishFlush: constants.Z_SYNC_FLUSH });
  const bomb = Buffer.concat(Array(LIMITS.decompressedBytes / 2 ** 20 + 1).fill(megabyte)).subarray(0, -4);
  expect(after(frame(SERVER, bomb, 0xc2), HELLO)).toMatchObject({
    sides: ['', `<${bomb.length}>Hello`],
    codes: ['warning limit_exceeded'],
  });
});

describe('a Close frame', () => {
  test('tells who closed first', () => {
    const { inner, codes } = after(frame(CLIENT, Buffer.of(3, 0xe8), 0x88), server('88 02 03e8'));
    expect([inner?.closes.map(({ side, how }) => `${side} ${how}`), codes]).toEqual([['0 fin'], []]);
  });

  test('with a failure is a note', () => {
    expect(after(server('88 03 03f3 21')).texts).toEqual(['the WebSocket server closed with status 1011']);
  });
});

describe('a gap', () => {
  test('inside a frame costs only its own bytes', () => {
    const [head, middle, tail] = cut([frame(CLIENT, text('abcdefghijklmno'))], () => 7);
    expect(after(head, lost(middle), tail).sides[0]).toBe('a<7>ijklmno');
  });

  test('over a header costs the bytes up to the next segment that begins with frames', () => {
    const [head, tail] = cut([frame(SERVER, text('abcdefghijkl'))], () => 7);
    expect(after(lost(head), tail, HELLO)).toMatchObject({ sides: ['', '<7><7>Hello'], codes: [] });
  });

  test('in compressed messages costs those that refer to the lost one, and never gives other bytes', async () => {
    const frames = await deflated(['one two three', 'four five six', 'four five six', '789']);
    const { sides, codes } = after(...frames.with(1, lost(frames[1])));
    expect([sides[1].replace(/<\d+>/g, '_'), codes]).toEqual(['one two three__789', ['warning carrier.unread']]);
  });
});

test.each([
  ['a reserved opcode', '83 01 00'],
  ['a continuation of nothing', '80 01 00'],
  ['a long control frame', '89 7e 00'],
  ['a message that does not inflate', 'c2 03 ffffff'],
])('%s is a finding and a gap, and the next message is read', (_, bytes) => {
  expect(after(server(bytes), HELLO)).toMatchObject({ sides: ['', '<3>Hello'], codes: ['error carrier.malformed'] });
});

describe('without the whole handshake', () => {
  const question = frame(CLIENT, text('Hi'));

  test.each([
    ["only the client's direction", [UPGRADE[0], question], ['Hi', '']],
    ["only the server's direction", [UPGRADE[1], HELLO], ['', 'Hello']],
    ['a lost answer', [UPGRADE[0], lost(UPGRADE[1]), question, HELLO], ['Hi', `<${UPGRADE[1].bytes.length}>Hello`]],
    ['a capture that began late', [question, HELLO], ['Hi', 'Hello']],
    ["the same, from the server's message", [HELLO, question], ['Hi', 'Hello']],
  ])('%s', (_, segments, sides) => {
    const result = unwrap(segments, { fromStart: false });
    expect([result.sides, result.layers, result.inner?.client]).toEqual([sides, ['websocket'], CLIENT]);
  });

  test('bytes that only look like a frame on one side pass unchanged', () => {
    expect(unwrap([HELLO, client('82 00')], { fromStart: false }).layers).toEqual([]);
  });
});
