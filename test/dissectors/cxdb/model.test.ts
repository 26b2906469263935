import { blake3 } from '@noble/hashes/blake3.js';
import { describe, expect, test } from 'vitest';
import { frame, le32, le64, noise } from '../../support/cxdb.js';
import { join } from '../../support/packets.js';
import {
  append,
  attach,
  type Call,
  Capture,
  create,
  directory,
  get,
  head,
  hello,
  last,
  listReply,
  put,
  type Server,
  say,
} from './server.js';

/** The server does what was asked, and gives another reply. */
const answered = (call: Call, reply: (right: Buffer, server: Server) => Buffer): Call => ({
  ...call,
  serve: (server, session) => reply(call.serve(server, session), server),
});
const withWord = (call: Call, offset: number, value: number) =>
  answered(call, (right) => join(right.subarray(0, offset), le32(value), right.subarray(offset + 4)));
const listing = (call: Call, edit) => answered(call, (_, server) => listReply(edit(structuredClone(server.chain(1)))));
const changed = (index: number, change) => (chain) => chain.with(index, { ...chain[index], ...change });

/** Twelve messages: ctx 1 has turns 1, 2 and 4, and ctx 2 has turn 3. */
const START = [create(), create(), append(1, 'a'), append(1, 'b'), append(2, 'c'), append(1, 'd')];
/** Right replies that would each contradict a wrong one, had it been believed. */
const AFTERWARDS = [head(1), append(1, 'y'), append(2, 'z'), create(2), last(1), last(2, 10, true)];

function session(...calls: Call[]): Capture {
  const capture = new Capture();
  capture.connect().call(...calls);
  return capture;
}

const WRONG_REPLIES: [string, Call, RegExp][] = [
  ['another context for GET_HEAD', withWord(head(1), 0, 2), /names ctx 2, but the request named ctx 1/],
  ['another context for an append', withWord(append(1, 'e'), 0, 2), /names ctx 2/],
  [
    'a head that went back',
    answered(head(1), () => join(le64(1), le64(2), le32(1))),
    /ends at turn 2, but #12 showed turn 4/,
  ],
  ['an emptied context', answered(head(1), () => join(le64(1), le64(0), le32(0))), /ctx 1 is empty/],
  ["another context's head", answered(head(2), () => join(le64(2), le64(4), le32(2))), /appended that to ctx 1/],
  ["a head's depth", withWord(head(1), 16, 3), /turn 4 has depth 3, but depth 2/],
  ['a turn id that is taken', withWord(append(1, 'e'), 8, 3), /new turn has id 3/],
  ['a depth that skips', withWord(append(1, 'e'), 16, 4), /depth 4, not 3/],
  ["a depth that skips, after another context's turn", withWord(append(2, 'e'), 16, 2), /depth 2, not 1/],
  [
    'a depth under an explicit parent',
    withWord(append(1, 'e', { parent: 4 }), 16, 2),
    /its parent, turn 4, has depth 2/,
  ],
  ['a context id that is taken', withWord(create(), 0, 2), /already created ctx 2/],
  ['a fork from another turn', withWord(create(2), 8, 1), /base was turn 2/],
  ["a fork's depth", withWord(create(2), 16, 2), /turn 2 has depth 2, but depth 1/],
  ['an attachment to another turn', withWord(attach(1, blake3(say('a'))), 0, 2), /names turn 2/],
  [
    'a payload that is new as a blob',
    answered(put(say('a')), () => join(blake3(say('a')), '01')),
    /#6 showed it stored/,
  ],
  ['a list, newest first', listing(last(1), (chain) => chain.reverse()), /oldest turn must come first/],
  ['a list with a hole', listing(last(1), (chain) => chain.toSpliced(1, 1)), /turn 4 follows turn 1/],
  ['a list that is too short', listing(last(1), (chain) => chain.slice(1)), /2 turns, but a limit of 10/],
  ['a list past its limit', listing(last(1, 2), (chain) => chain), /3 turns, but a limit of 2/],
  ['a list that ends before the head', listing(last(1), (chain) => chain.slice(0, 2)), /ends at turn 2/],
  ['an empty list', listing(last(1), () => []), /ctx 1 is empty/],
  ['a list with another payload', listing(last(1), changed(1, { payload: say('x') })), /turn 2 has another hash/],
  [
    'a list with another parent',
    listing(last(1, 1), (chain) => [{ ...chain[2], parent: 3 }]),
    /parent 3, but parent 2/,
  ],
  ['a list with another type version', withWord(last(1, 1), 4 + 20 + 4 + 9, 2), /another type, version/],
];

describe('a reply that no right server gives', () => {
  test.each(WRONG_REPLIES)('%s is one error', async (_, wrong, text) => {
    const { findings } = await session(...START, wrong, ...AFTERWARDS).report();
    expect(findings).toMatchObject([
      { code: 'cxdb.inconsistent_reply', message: 14, text: expect.stringMatching(text) },
    ]);
  });

  test.each(WRONG_REPLIES)('%s is found on a connection that overlaps the first', async (_, wrong) => {
    const capture = new Capture();
    const reader = capture.connect().call(hello());
    capture.connect().call(...START);
    reader.call(wrong);
    expect(await capture.findings()).toEqual(['cxdb.inconsistent_reply #16']);
  });

  test('is a restart if it could be one', async () => {
    const capture = session(...START);
    capture.restart().unseen(create(), append(1, 'other'));
    capture.connect().call(last(1), append(1, 'e'), create());
    expect(await capture.findings()).toEqual(['cxdb.restart_assumed #14']);
  });

  test('a first turn at depth 1, as the specification has it', async () => {
    expect(await session(create(), withWord(append(1, 'a'), 16, 1)).findings()).toEqual(['cxdb.inconsistent_reply #4']);
  });

  test('but not a depth that an unseen writer explains', async () => {
    const capture = new Capture();
    const link = capture.connect().call(...START);
    capture.unseen(append(1, 'unseen', { parent: 1 }));
    link.call(append(1, 'e'), last(1));
    expect(await capture.findings()).toEqual([]);
  });
});

describe('an idempotency key', () => {
  const keyed = (context: number, text = 'pay') => append(context, text, { key: 'k' });

  test('counts within its context', async () => {
    const capture = session(create(), create(), keyed(1), keyed(2), append(1, 'pay'), append(1, 'pay'), keyed(1, 'x'));
    expect(await capture.findings()).toEqual(['cxdb.duplicate_append #14']);
  });

  test('is stored twice by a retry on a new connection, also on a busy server', async () => {
    const capture = session(hello(), create(), keyed(1));
    capture.unseen(create(), append(2, 'x'));
    capture.connect().call(hello(), keyed(1));
    expect(await capture.findings()).toEqual(['cxdb.duplicate_append #10']);
  });

  test('is stored twice if a list shows the append that had no reply', async () => {
    const capture = session(create(), append(1, 'pay', { key: 'k', root: noise(32) }));
    capture.connect().call(keyed(1), last(1), last(1));
    expect(await capture.findings()).toEqual(['cxdb.duplicate_append #7']);
  });

  test('is stored once if the first append was refused', async () => {
    const capture = session(create(), append(1, 'pay', { key: 'k', parent: 99 }));
    capture.connect().call(keyed(1), last(1));
    expect(await capture.findings()).toEqual([]);
  });

  test('may be honoured, as the specification says', async () => {
    const again = { ...keyed(1), serve: () => join(le64(1), le64(1), le32(0), blake3(say('pay'))) };
    expect(await session(create(), keyed(1), append(1, 'b'), again, head(1)).findings()).toEqual([]);
  });

  test('may come again after a restart', async () => {
    const capture = session(hello(), create(), keyed(1));
    capture.restart().connect().call(hello(), create(), keyed(1));
    expect(await capture.findings()).toEqual(['cxdb.restart_assumed #8']);
  });
});

describe('an explicit parent', () => {
  test.each([
    ['the head', [append(1, 'e', { parent: 4 })], []],
    ['an older turn of the context', [append(1, 'e', { parent: 2 })], ['cxdb.stale_parent #13']],
    ["a fork's base", [create(2), append(3, 'e', { parent: 2 })], []],
    ["an ancestor of a fork's base", [create(4), append(3, 'e', { parent: 1 })], ['cxdb.stale_parent #15']],
    ['a turn after the fork', [create(2), append(3, 'e', { parent: 4 })], ['cxdb.foreign_parent #15']],
    ["an older turn beside the fork's chain", [create(4), append(3, 'e', { parent: 3 })], ['cxdb.foreign_parent #15']],
    ['foreign once', [append(2, 'e', { parent: 4 }), append(2, 'f', { parent: 5 })], ['cxdb.foreign_parent #13']],
    ['in ctx 0', [append(0, 'e', { parent: 4 }), append(0, 'f', { parent: 5 })], ['cxdb.unknown_context #13']],
    ['in a context far past the last', [append(999_999, 'e', { parent: 4 })], ['cxdb.unknown_context #13']],
    ['in a context that an unseen client may have made', [append(5, 'e', { parent: 4 })], []],
    [
      'in a context that is made only later',
      [append(4, 'e', { parent: 4 }), create(), create(), head(4)],
      ['cxdb.unknown_context #13'],
    ],
  ])('%s', async (_, calls, expected) => {
    expect(await session(...START, ...calls).findings()).toEqual(expected);
  });

  test('is foreign to a context older than the capture only if it is newer than that', async () => {
    const capture = new Capture().unseen(create(), create(), append(1, 'a'));
    const link = capture.connect().call(append(1, 'b'));
    capture.unseen(create(2), append(3, 'c'));
    link.call(head(3), append(3, 'd', { parent: 2 }), head(2), append(1, 'e'), append(2, 'f', { parent: 5 }));
    expect(await capture.findings()).toEqual(['cxdb.stale_parent #5', 'cxdb.foreign_parent #11']);
  });

  test('is foreign across connections whose turn ids continue', async () => {
    const capture = session(hello(), create(), append(1, 'a'));
    capture.connect().call(hello(), create(), append(2, 'b', { parent: 1 }));
    expect(await capture.findings()).toEqual(['cxdb.foreign_parent #11']);
  });
});

describe('a tree', () => {
  const file = Buffer.from('file');
  const inner = directory({ 'a.txt': file, 'b.txt': say('a') });
  const root = directory({ src: inner });

  test('may have its blobs sent in any order, or as payloads', async () => {
    expect(await session(...START, put(root), put(file), put(inner), attach(1, blake3(root))).findings()).toEqual([]);
  });

  test.each([attach(1, blake3(root)), append(1, 'e', { root: blake3(root) })])(
    'has a missing blob named by its path',
    async (call) => {
      const { findings } = await session(...START, put(root), put(inner), call).report();
      expect(findings).toMatchObject([
        { code: 'cxdb.missing_blob', message: 17, text: expect.stringContaining('("src/a.txt")') },
      ]);
    },
  );

  test('is not judged after a loss', async () => {
    const capture = new Capture();
    const link = capture.connect().call(...START, put(root), put(inner));
    const id = link.request(put(file), true);
    link.send('server', frame(11, id, blake3(file), '01'));
    link.call(attach(1, blake3(root)));
    expect(await capture.findings()).toEqual([]);
  });
});

describe('a dropped request', () => {
  const swapped = (call: Call, offset: number) => {
    const body = Buffer.from(call.body);
    body.subarray(offset, offset + 8).reverse();
    return { ...call, body, serve: () => null };
  };
  const stored = blake3(say('a'));

  test.each([
    ['CTX_FORK', create(9), 'unknown_reference', /no turn 9/],
    ['GET_HEAD', head(9), 'unknown_reference', /no ctx 9/],
    ['GET_LAST', last(0), 'unknown_reference', /no ctx 0/],
    ["an append's context", append(9, 'e'), 'unknown_reference', /no ctx 9/],
    ["an append's parent", append(9, 'e', { parent: 8 }), 'unknown_reference', /no turn 8/],
    ["an append's root", append(1, 'e', { root: noise(32) }), 'unknown_reference', /no root/],
    ["ATTACH_FS's turn", attach(9, stored), 'unknown_reference', /no turn 9/],
    ['GET_BLOB', get(noise(32)), 'unknown_reference', /no blob/],
    ['a swapped base', swapped(create(2), 0), 'byte_order', /base_turn_id is 2/],
    ['a swapped context', swapped(last(1), 0), 'byte_order', /context_id is 1/],
    ['a swapped parent', swapped(append(1, 'e', { parent: 4 }), 8), 'byte_order', /parent_turn_id is 4/],
    ['a swapped turn', swapped(attach(3, stored), 0), 'byte_order', /turn_id is 3/],
    ['a reversed hash', get(stored.toReversed()), 'byte_order', /reversed/],
    ['half a hash in hex', get(Buffer.from('0123456789abcdef'.repeat(2))), 'hex_for_bytes', /hex/],
    ['nothing, if all that it names exists', { ...head(1), serve: () => null }, null, null],
  ])('is explained: %s', async (_, call, cause, advice) => {
    const { findings } = await session(...START, call).report();
    expect(findings[0]).toMatchObject({
      code: 'request_dropped',
      message: 13,
      cause,
      advice: advice && expect.stringMatching(advice),
    });
  });
});

test.each([
  ['a second HELLO', [hello(), hello('other')], ['cxdb.ignored_by_server #3']],
  ['a HELLO after CTX_CREATE', [create(), hello()], ['cxdb.ignored_by_server #3']],
  ['flags on GET_HEAD', [create(), { ...head(1), flags: 1 }], ['cxdb.ignored_by_server #3']],
])('the server ignores %s', async (_, calls, expected) => {
  expect(await session(...calls).findings()).toEqual(expected);
});

test('forgetting raises no alarm of its own', async () => {
  const capture = new Capture();
  const link = capture.connect().call(hello());
  for (let id = 1; id <= 300; id++) link.call(create(id - 1), append(id, `${id}`, { key: 'k' }), head(1), last(id, 2));
  const { findings } = await capture.report({ maxMemory: 30_000 });
  expect(findings.map(({ code }) => code)).toEqual(['limit_exceeded']);
});
