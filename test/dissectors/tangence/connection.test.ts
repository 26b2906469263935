import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { LIMITS, MIB } from '../../../src/base/limits.js';
import { MEMORY_EXCEEDED } from '../../../src/model/finding.js';
import { join, pcapFile, u32 } from '../../support/packets.js';
import { alarms, codes, render, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import {
  bare,
  call,
  classItem,
  construct,
  dict,
  fetch,
  int,
  lastOf,
  list,
  message,
  messagesOf,
  method,
  OK,
  opened,
  record,
  ref,
  result,
  str,
  strings,
  struct,
} from './wire.js';

const GETROOT = message(0x40, '80');
const destroy = (id: number) => message(0x0a, int(id));
const signatureIn = ({ tree }) => tree.find((node) => node.name === 'method').display;
const lastInfo = async (talk: Talk, count: number) => (await messagesOf(talk)).slice(-count).map(({ info }) => info);

/** The root is Ball#1, and there is a Bat#2. */
function playground(): Talk {
  const ball = classItem('t.Ball', 1, { methods: { bounce: method(['str'], 'str') } });
  const talk = opened()
    .send('client', GETROOT)
    .send('server', result(ball, construct(1, 1), ref(1)));
  return fetch(talk, classItem('t.Bat', 2, { methods: { swing: method([], '') } }), construct(2, 2), ref(2));
}

describe('objects', () => {
  test('a call names its class, and its result names the call', async () => {
    const talk = playground()
      .send('client', join(call(1, 'bounce', str('20 m')), call(2, 'swing')))
      .send('server', join(result(str('bouncing')), message(0x81, str('Too late'))));
    expect(await lastInfo(talk, 4)).toEqual([
      'Ball#1.bounce("20 m")',
      'Bat#2.swing()',
      'Ball#1.bounce(…) → "bouncing"',
      'Bat#2.swing() failed: "Too late"',
    ]);
    expect(await lastOf(talk)).toMatchObject({
      values: { object_class: 't.Bat', request_member: 'swing' },
      findings: [{ code: 'error_response', severity: 'note' }],
    });
  });

  test('an object lasts until its DESTROY is answered', async () => {
    const talk = playground().send('server', destroy(2));
    talk.send('client', join(call(2, 'swing'), OK, call(2, 'swing')));
    expect(await lastInfo(talk, 3)).toEqual(['Bat#2.swing()', 'DESTROY Bat#2', 'object#2.swing()']);
  });

  test('a late answer to DESTROY spares the next owner of the id', async () => {
    const talk = fetch(playground().send('server', destroy(2)), construct(2, 1), ref(2));
    expect(await lastInfo(talk.send('client', join(OK, call(2, 'roll'))), 1)).toEqual(['Ball#2.roll()']);
  });

  test('members are found in superclasses, depth first, even in a cycle', async () => {
    const classes = [
      classItem('A', 1, { superclasses: ['B', 'C', 'A'] }),
      classItem('B', 2, { superclasses: ['A', 'D'] }),
      classItem('C', 3, { methods: { go: method([], 'int') } }),
      classItem('D', 4, { methods: { go: method(['u8', 'str'], '') } }),
    ];
    const talk = fetch(opened(), ...classes, construct(3, 1), ref(3));
    const messages = await messagesOf(talk.send('client', join(call(3, 'go'), call(3, '__proto__'))));
    expect(messages.slice(-2).map(signatureIn)).toEqual(['(u8, str), from D', undefined]);
  });

  test('a response of another type is paired, but not explained by the request', async () => {
    const last = await lastOf(playground().send('client', call(1, 'bounce')).send('server', message(0x83)));
    expect([last.response_to, last.info, codes(last)]).toEqual([7, '', ['tangence.reply_mismatch']]);
  });
});

describe('after a loss', () => {
  test('only the root keeps its class, and classes serve new objects', async () => {
    const talk = playground();
    talk.withhold('server', join(destroy(2), result(construct(2, 1), ref(2))));
    talk.send('server', message(0x04, int(1), str('hit'), ref(2), construct(3, 2), ref(3))).close();
    expect(await lastInfo(talk, 1)).toEqual(['Ball#1.hit(object#2, new Bat#3)']);
  });

  test("a record is not named by the other peer's struct or a built-in one", async () => {
    const talk = opened().send('client', call(1, 'put', struct('Mine', 1, ['a']), record(1, int(1))));
    const event = message(0x04, int(1), str('got'), record(1, int(5)), record(3, int(6)));
    expect(await lastInfo(talk.send('server', event), 1)).toEqual(['object#1.got(Mine{a: 5}, Event{arguments: 6})']);
    talk.withhold('server', result(struct('Theirs', 1, ['b']), record(1, int(1))));
    expect(await lastInfo(talk.send('server', event).close(), 1)).toEqual(['object#1.got(struct#1{5}, struct#3{6})']);
  });
});

describe('old minors', () => {
  const definition = (key) => {
    const methods = dict({ add: dict({ args: strings(['int']), ret: str('int') }, key) }, key);
    return dict({ methods, events: '60', properties: '60', isa: strings(['t::Sum']) }, key);
  };
  const smashed = (key) => list(dict({ 10: str('x') }, key));
  const roots = [
    result(
      'e2',
      bare('t::Sum'),
      definition(bare),
      strings(['memo']),
      'e1',
      u32(1),
      bare('t::Sum'),
      smashed(bare),
      ref(1),
    ),
    result('e2', str('t::Sum'), int(1), definition(str), strings(['memo']), 'e1', int(1), int(1), smashed(str), ref(1)),
  ];

  test.each([
    ['minor 0', opened(0), 0],
    ['minor 0 with no INIT', new Talk({ port: 4710 }), 0],
    ['minor 1', opened(1), 1],
  ])('%s', async (_, talk, minor) => {
    talk.send('client', message(0x40, str('an old client'))).send('server', roots[minor]);
    talk.send('client', call(1, 'add', dict({ 2: str('y') }, minor === 0 ? bare : str)));
    const messages = await messagesOf(talk);
    const [root, added] = messages.slice(-2);
    expect(root.values.$construct.smashed).toEqual({ memo: { 10: 'x' } });
    expect([root.info, added.info]).toEqual(['root → new Sum#1', 'Sum#1.add({2: "y"})']);
    expect(signatureIn(added)).toBe('(int) → int');
    expect(messages.flatMap(alarms)).toEqual([]);
  });

  test('a bare key is read when nothing tells the minor, and is malformed in a later one', async () => {
    const entries = dict({ name: str('x') }, bare);
    expect(decode(result(entries))[0].values.value).toEqual({ name: 'x' });
    expect(codes(await lastOf(fetch(opened(), entries)))).toEqual(['malformed']);
  });
});

describe('limits', () => {
  const columns = async (talk: Talk, ...fields: string[]) =>
    (await render(pcapFile(talk.packets), { format: 'fields', columns: fields })).split('\n').slice(0, -1);

  test('objects past the limit have no class, which is said once', async () => {
    const talk = playground();
    for (let first = 3; first < LIMITS.learntIds + 20_000; first += 10_000)
      fetch(talk, Buffer.concat(Array.from({ length: 10_000 }, (_, index) => construct(first + index, 2))), '80');
    talk.send('client', join(call(LIMITS.learntIds, 'swing'), call(LIMITS.learntIds + 1, 'swing')));
    const lines = await columns(talk, 'finding.code', 'msg.info');
    expect(lines.filter((line) => line.includes('limit_exceeded'))).toHaveLength(1);
    expect(lines.slice(-2)).toEqual([`\tBat#${LIMITS.learntIds}.swing()`, `\tobject#${LIMITS.learntIds + 1}.swing()`]);
  });

  test('what a connection has learnt counts against --max-memory', async () => {
    const talk = playground();
    fetch(talk, Buffer.concat(Array.from({ length: 20_000 }, (_, index) => construct(3 + index, 2))), '80');
    fetch(talk, '80');
    const codesWithin = async (maxMemory: number) =>
      codes(await report(pcapFile(talk.packets), { maxMemory, tree: false }));
    expect(await codesWithin(2 * MIB)).toContain(MEMORY_EXCEEDED.code);
    expect(await codesWithin(16 * MIB)).not.toContain(MEMORY_EXCEEDED.code);
  });

  test('a definition past the limit is not learnt, and displaces the one that had its id', async () => {
    const talk = fetch(opened(), struct('Small', 7, ['a']), record(7, int(1)));
    fetch(talk, struct('Huge', 7, ['n'.repeat(LIMITS.learntDefinitionBytes)]), record(7, int(1)));
    expect((await columns(talk, 'finding.code', 'msg.info')).at(-1)).toBe(
      'limit_exceeded\tobject#1.fetch() → struct#7{1}',
    );
  });
});
