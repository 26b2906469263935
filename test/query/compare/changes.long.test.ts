// What counts as a change, in each protocol. The recordings are described in fixtures/sessions/README.md.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/api/index.js';
import * as goshire from '../../dissectors/goshire/wire.js';
import * as tangence from '../../dissectors/tangence/wire.js';
import { fixture } from '../../support/cli.js';
import { appendTurn, errorReply, getHead, headReply, noise } from '../../support/cxdb.js';
import { join, pcapFile } from '../../support/packets.js';
import { render, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import { capture, type Script } from './simulation.js';

const session = (name: string) => fixture(`sessions/${name}.pcap`);
const pcap = (...talks: Talk[]) => pcapFile(talks.flatMap(({ packets }) => packets));
const diffOf = async (input, baseline, options = {}) => (await run([input], { baseline, ...options })).diff;
const fieldsOf = async (input, baseline, options = {}) =>
  (await diffOf(input, baseline, options)).changes.flatMap(({ fields }) => fields);

describe('CXDB', () => {
  test('two runs of one client are the same', async () => {
    expect(await diffOf(session('go2'), session('go'))).toMatchObject({ same: 6, changes: [], notes: [] });
  });

  test('a key sent as text is a change of encoding, and the hash is not reported beside it', async () => {
    const fields = await fieldsOf(session('py'), session('go'));
    expect(fields).toContainEqual({
      path: 'payload_bytes.context_metadata',
      role: 'request',
      kind: 'encoding',
      baseline: 'key "30"',
      value: 'key 30',
    });
    expect(fields.filter(({ path }) => /hash|len$|_id$/.test(path))).toEqual([]);
  });

  test('a regression has its additions, its changed fields and its traffic', async () => {
    const diff = await diffOf(session('ci-run2'), session('ci-run1'));
    expect(diff).toMatchObject({ added: 12, removed: 0, changed: 13, same: 2 });
    expect(diff.changes.slice(0, 2)).toMatchObject([
      { kind: 'added', type: 'GET_HEAD', message: 5, baseline_message: null },
      {
        kind: 'changed',
        message: 7,
        baseline_message: 5,
        fields: [
          { path: 'declared_type_version', baseline: 3, value: 2 },
          { path: 'compression', baseline: 'zstd', value: 'none' },
        ],
      },
    ]);
    expect(diff.types.find(({ type }) => type === 'GET_HEAD')).toMatchObject({
      baseline: { exchanges: 0, median_ms: null },
      current: { exchanges: 12, bytes: 12 * (24 + 36) },
    });
  });

  const append = (turn: string, text = turn) => ({ op: 'append', context: 'c', turn, text }) as const;
  const start = [{ op: 'create', context: 'c' }, append('a'), append('b')] as const;

  test('a fork from the wrong turn names the right one', async () => {
    const [before, after] = ['b', 'a'].map((turn, seed) =>
      capture([[...start, { op: 'fork', context: 'f', turn }]], seed),
    );
    const turns = (await report(after)).messages.flatMap(({ values }) => values.new_turn_id ?? []);
    expect((await fieldsOf(after, before))[0]).toMatchObject({
      path: 'base_turn_id',
      kind: 'reference',
      value: turns[0],
      expected: turns[1],
    });
  });

  test('an inserted append is one change, although every later depth differs', async () => {
    const diff = await diffOf(capture([[start[0], append('new'), ...start.slice(1)]], 1), capture([[...start]], 2));
    expect(diff).toMatchObject({ added: 1, changed: 0, same: 3 });
  });

  test('polls do not tear apart the changed requests between them', async () => {
    const poll = { op: 'head', context: 'other' } as const;
    const script = (version: number, extra: number): Script => [
      [
        start[0],
        ...['a', 'b', 'c'].flatMap((turn, index) => [
          ...Array(index === extra ? 2 : 1).fill(poll),
          { ...append(turn), version },
        ]),
      ],
    ];
    expect(await diffOf(capture(script(2, 1), 1), capture(script(3, -1), 2))).toMatchObject({
      added: 1,
      removed: 0,
      changed: 3,
    });
  });

  const alone = (request: Buffer, response?: Buffer) =>
    pcap(new Talk().send('client', request).send('server', response ?? ''));

  test('a wrong hash of the same payload is a change', async () => {
    const payload = join('81 01 02');
    const fields = await fieldsOf(alone(appendTurn(1, payload, { hash: noise(32) })), alone(appendTurn(1, payload)));
    expect(fields).toMatchObject([{ path: 'content_hash_b3_256', value: noise(32).toString('hex') }]);
  });

  test('a number in more bytes, and keys in another order, are changes', async () => {
    const compare = (now: string, before: string) =>
      fieldsOf(alone(appendTurn(1, join(now))), alone(appendTurn(1, join(before))));
    expect(await compare('81 01 cd0002', '81 01 02')).toMatchObject([
      { path: 'payload_bytes.1', kind: 'encoding', baseline: '2 bytes', value: '4 bytes' },
    ]);
    expect(await compare('82 0304 0102', '82 0102 0304')).toMatchObject([{ path: 'content_hash_b3_256' }]);
  });

  test("a payload's key that is named like an ignored field is compared", async () => {
    const payload = (value: string) => join('81 a3', Buffer.from('len'), value);
    expect(await fieldsOf(alone(appendTurn(1, payload('02'))), alone(appendTurn(1, payload('01'))))).toMatchObject([
      { path: 'payload_bytes.len' },
    ]);
  });

  test('a difference at the end of a long value is seen', async () => {
    const payload = (last: string) => join('db 00002001', Buffer.from('x'.repeat(8192) + last));
    expect(await fieldsOf(alone(appendTurn(1, payload('a'))), alone(appendTurn(1, payload('b'))))).toMatchObject([
      { path: 'payload_bytes' },
    ]);
  });

  test('an error in place of the reply, and no reply, are changes', async () => {
    const before = alone(getHead(1), headReply(1));
    expect(await fieldsOf(alone(getHead(1), errorReply(1, 'no')), before)).toEqual([
      { path: 'msg.type', role: 'response', kind: 'changed', baseline: 'GET_HEAD', value: 'ERROR' },
    ]);
    expect(await fieldsOf(alone(getHead(1)), before)).toMatchObject([{ path: 'msg.type', kind: 'removed' }]);
  });

  test('a wrong depth is a change when nothing else differs', async () => {
    const deeper = Buffer.from(headReply(1)).fill(9, 32, 33);
    expect(await fieldsOf(alone(getHead(1), deeper), alone(getHead(1), headReply(1)))).toMatchObject([
      { path: 'head_depth', baseline: 3, value: 9 },
    ]);
  });

  test('--diff-ignore leaves out a field with what follows from it, and says when it names none', async () => {
    const [before, after] = ['x', 'longer'].map((text, seed) =>
      capture([[start[0], append('a', text), { op: 'last', context: 'c', limit: 5 }]], seed),
    );
    for (const field of ['payload_bytes.user_input.text', 'cxdb.text', 'user_input'])
      expect(await diffOf(after, before, { diffIgnore: [field] })).toMatchObject({ changes: [], notes: [] });
    expect(await diffOf(after, before, { diffIgnore: ['goshire.text'] })).toMatchObject({
      changed: 2,
      notes: [expect.stringContaining('goshire.text names no field')],
    });
  });
});

describe('goshire', () => {
  const talk = (ids: string[], content: string, responses = 1) => {
    const connection = goshire.connection().send('client', goshire.hello('legacy'));
    for (const [index, id] of ids.entries())
      connection.send('client', goshire.request('legacy', { id, accept: 1, uri: `/${index}` }));
    for (const id of ids.toSorted())
      for (let left = responses - 1; left >= 0; left--)
        connection.send('server', goshire.response('legacy', { id, txnStatus: Math.sign(left), label: 0, content }));
    return pcap(connection);
  };

  test('transaction ids and the order of the responses do not count', async () => {
    expect(await diffOf(talk(['zz-1000', 'a'], '[1]'), talk(['1', '2'], '[1]'))).toMatchObject({
      same: 3,
      changes: [],
    });
  });

  test('an item that was inserted in JSON is one field', async () => {
    expect(await fieldsOf(talk(['1'], '{"a":[1,5,2,3]}'), talk(['1'], '{"a":[1,2,3]}'))).toEqual([
      { path: 'content.a.[1]', role: 'response', kind: 'added', baseline: null, value: 5 },
    ]);
  });

  test('other white space is a change of encoding, and the order of keys is none', async () => {
    expect(await fieldsOf(talk(['1'], '{"a": 1}'), talk(['1'], '{"a":1}'))).toMatchObject([
      { path: 'content.a', kind: 'encoding' },
    ]);
    expect(await fieldsOf(talk(['1'], '{"b":2,"a":1}'), talk(['1'], '{"a":1,"b":2}'))).toEqual([]);
  });

  test('one more response is one change', async () => {
    expect(await fieldsOf(talk(['1'], '1', 3), talk(['1'], '1', 2))).toMatchObject([
      { path: 'msg.type', kind: 'added' },
    ]);
  });
});

describe('Tangence', () => {
  const { call, classItem, construct, fetch, int, message, OK, opened, ref, result, str } = tangence;
  const event = (id: number) => message(0x04, int(id), str('tick'));

  function talk([first, second]: number[], classId: number, called: number, eventFirst = false) {
    const connection = fetch(opened(), classItem('T', classId), construct(first, classId), ref(first));
    fetch(connection, construct(second, classId), ref(second));
    const tick = () => connection.send('server', event(first)).send('client', OK);
    if (eventFirst) tick();
    connection.send('client', call([first, second][called], 'go')).send('server', result());
    if (!eventFirst) tick();
    return pcap(connection);
  }

  test('the ids of objects and classes, and when an event comes, do not count', async () => {
    expect(await diffOf(talk([700, 9], 6, 0, true), talk([2, 3], 1, 0))).toMatchObject({ same: 5, changes: [] });
  });

  test('an id that is given again is a new object', async () => {
    expect((await diffOf(talk([2, 2], 1, 1), talk([2, 3], 1, 1))).changes).toMatchObject([{ type: 'EVENT' }]);
  });

  test('a call on the other object is a change', async () => {
    expect(await fieldsOf(talk([7, 9], 1, 1), talk([2, 3], 1, 0))).toMatchObject([
      { path: 'object_id', kind: 'reference', baseline: 2, value: 9, expected: 7 },
    ]);
  });
});

describe('Casper', () => {
  const path = fixture('casper/transactions.pcapng');

  /** The recording's report, after `edit` has had every object in its values. */
  async function edited(edit: (object) => void, file = path) {
    const json = await report(file, { tree: false });
    const visit = (value) => {
      if (typeof value !== 'object' || value === null) return;
      edit(value);
      for (const member of Object.values(value)) visit(member);
    };
    for (const { values } of json.messages) visit(values);
    return Buffer.from(JSON.stringify(json));
  }

  const reverse = (hex: string) => [...hex].reverse().join('');
  const resign = (object) => {
    if ('type_tag' in object) object.id += 100;
    if ('timestamp' in object) object.timestamp += '0';
    if ('approvals' in object && 'hash' in object) object.hash = reverse(object.hash);
    for (const name of ['body_hash', 'signature']) if (name in object) object[name] = reverse(object[name]);
    if (object.transaction_hash?.hash) object.transaction_hash.hash = reverse(object.transaction_hash.hash);
  };

  test('other times, with the hashes and signatures that follow, do not count', async () => {
    expect((await diffOf(path, await edited(resign), { filter: 'msg.type != GET' })).changes).toEqual([]);
  });

  test('a changed field is reported once, although the response repeats it', async () => {
    const baseline = await edited((object) => {
      resign(object);
      if ('chain_name' in object) object.chain_name = 'other';
    });
    const { changes } = await diffOf(path, baseline, { filter: 'msg.type != GET' });
    expect(changes.length).toBeGreaterThan(3);
    for (const { fields } of changes)
      expect(fields).toMatchObject([{ path: expect.stringMatching(/^transaction\..*chain_name$/), baseline: 'other' }]);
  });

  test('another signature of the same transaction is a change', async () => {
    const fields = await fieldsOf(
      path,
      await edited((object) => {
        if ('signature' in object) object.signature = reverse(object.signature);
      }),
    );
    expect(fields[0].path).toBe('transaction.approvals.[0].signature');
  });

  test("a node's uptime does not count", async () => {
    const file = fixture('casper/information-and-records.pcap');
    const baseline = await edited((object) => {
      if (/^(Uptime|LastProgress)$/.test(object.response_type)) object.payload = '1';
    }, file);
    expect(await fieldsOf(file, baseline)).toEqual([]);
  });
});

describe('a JSON baseline', () => {
  const OLD = fixture('sessions/go.1.0.0.json');

  test('of version 1.0.0 equals a second run, and shows other encodings by their size', async () => {
    expect(await diffOf(session('go2'), OLD)).toMatchObject({ same: 6, changes: [], notes: [] });
    expect(await fieldsOf(session('py'), OLD)).toContainEqual(
      expect.objectContaining({
        path: 'payload_bytes.status',
        kind: 'encoding',
        baseline: '11 bytes',
        value: '10 bytes',
      }),
    );
  });

  test.each([
    'cxdb/rich-payloads.pcapng',
    'goshire/current-basic.pcap',
    'tangence/properties-ipv6.pcap',
    'casper/global-state.pcap',
  ])('of %s equals it, in any layout and in pieces of any size', async (name) => {
    const json = await render(fixture(name), { format: 'json' });
    const sorted = (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
        : value;
    const texts = [
      json,
      JSON.stringify(JSON.parse(json), sorted, 1),
      await render(fixture(name), { format: 'ndjson' }),
    ];
    for (const bytes of texts.map((text) => Buffer.from(text))) {
      const pieces = (async function* () {
        for (let at = 0, size = 1; at < bytes.length; at += size, size = (size % 997) + 1)
          yield bytes.subarray(at, at + size);
      })();
      expect(await diffOf(fixture(name), pieces)).toMatchObject({ added: 0, removed: 0, changed: 0, notes: [] });
    }
  });

  test('without trees says what it cannot show', async () => {
    const baseline = Buffer.from(await render(session('go'), { format: 'json', tree: false }));
    expect(await diffOf(session('go2'), baseline)).toMatchObject({
      changes: [],
      notes: [expect.stringContaining('no tree')],
    });
  });

  test('is narrowed by -Y like the input', async () => {
    expect(await diffOf(session('py'), OLD, { filter: 'request.cxdb.base_turn_id' })).toMatchObject({
      same: 2,
      changes: [],
    });
  });

  test('a baseline capture that lacks bytes says so', async () => {
    const { notes } = await diffOf(session('go'), readFileSync(session('go')).subarray(0, 3000));
    expect(notes).toEqual([expect.stringMatching(/baseline's capture or streams have warnings: capture\./)]);
  });

  test('runs that do not fit --max-memory are refused', async () => {
    await expect(diffOf(session('cxdb-session'), session('go'), { maxMemory: 1e6 })).rejects.toThrow(
      /2482 messages.*--max-memory/,
    );
  });

  const old = readFileSync(OLD, 'utf8');
  test.each([
    ['empty', '', /cannot compare/],
    ['prose', 'Not Found\n', /cannot compare/],
    [
      'a report without messages',
      '{"schema":1,"messages":[],"streams":[]}',
      /holds no message; write the report without -q/,
    ],
    ['cut short', old.slice(0, 9000), /cut short after \d+ messages/],
    ['cut after its messages', old.slice(0, old.indexOf('"streams"')), /cut short/],
    ['damaged', old.replace('"stream":0', '"stream":zero'), /not valid after 0 messages/],
    ['of another shape', old.replace('"values":{', '"values":1,"was":{'), /message 1, "values"/],
    ['two reports', old + old, /more than one report/],
    ['a capture without messages', pcap(new Talk()), /holds no message/],
  ])('a baseline that is %s is refused', async (_, content, reason) => {
    await expect(diffOf(session('go'), Buffer.from(content))).rejects.toThrow(reason);
  });
});
