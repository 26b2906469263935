import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { cli, fixture } from '../../support/cli.js';
import { join, pcapFile } from '../../support/packets.js';
import { alarms, codes, report } from '../../support/report.js';
import { Talk } from '../../support/traffic.js';
import {
  call,
  classItem,
  construct,
  dict,
  event,
  fetch,
  int,
  lastOf,
  list,
  message,
  messagesOf,
  method,
  OK,
  opened,
  property,
  ref,
  result,
  str,
} from './wire.js';

const ownCodes = (each) => codes(each).filter((code) => code.startsWith('tangence.'));
const transcript = (name: string) => readFileSync(fixture(`tangence/checks/${name}.txt`), 'utf8');

describe('against Tangence 0.30', () => {
  test('a request has a finding exactly when the real server refuses it', () => {
    const messages = decode(transcript('mistakes'), { tree: false });
    const verdicts = messages
      .filter(({ from, role }) => from === 'server' && role === 'response')
      .map((reply) => ({ request: messages[reply.response_to - 1], isRefused: reply.type === 'ERROR' }));
    expect(verdicts.filter(({ isRefused }) => isRefused).length).toBeGreaterThan(400);
    expect(verdicts.filter(({ isRefused }) => !isRefused).length).toBeGreaterThan(70);
    const disagreements = verdicts.filter(({ request, isRefused }) => ownCodes(request).length > 0 !== isRefused);
    expect(disagreements.map(({ request }) => request.info)).toEqual([]);
    expect(messages.filter(({ from }) => from === 'server').flatMap(ownCodes)).toEqual([]);
  });

  describe('a healthy session whose messages cross', () => {
    const lines = transcript('busy').trimEnd().split('\n');
    const peerOf = (line: string) => (line[0] === '>' ? 'client' : 'server');
    const findingsOf = async (talk: Talk) => {
      const { messages } = await report(pcapFile(talk.close().packets), { tree: false });
      expect(messages.length).toBeGreaterThan(lines.length / 4);
      return messages.flatMap(ownCodes).filter((code) => code !== 'tangence.reply_mismatch');
    };

    test('has no finding', () => {
      const messages = decode(lines.join('\n'), { tree: false });
      expect(messages.filter(({ type }) => type === 'DESTROY').length).toBeGreaterThan(5);
      expect(messages.flatMap(ownCodes)).toEqual([]);
    });

    test.each(['>', '<'])('has none in the direction %s alone, nor when that direction comes first', (mark) => {
      const [these, others] = [true, false].map((wanted) => lines.filter((line) => (line[0] === mark) === wanted));
      expect(decode(these.join('\n'), { tree: false }).flatMap(ownCodes)).toEqual([]);
      expect(decode([...these, ...others].join('\n'), { tree: false }).flatMap(ownCodes)).toEqual([]);
    });

    test.each([1, 2, 4, 6, 101, 400])('has none when the capture starts at message %i', async (first) => {
      const talk = new Talk({ port: 4710, handshake: false });
      for (const line of lines.slice(first)) talk.send(peerOf(line), line.slice(2));
      expect(await findingsOf(talk)).toEqual([]);
    });

    test.each(['> 02', '> 07', '> 80', '< 82', '< 84', '< 0a', '< 80'])(
      'has none if messages %s are lost',
      async (start) => {
        for (const every of [1, 7]) {
          const talk = new Talk({ port: 4710 });
          let seen = 0;
          for (const line of lines) {
            if (line.startsWith(start) && ++seen % every === 0) talk.withhold(peerOf(line), line.slice(2));
            else talk.send(peerOf(line), line.slice(2));
          }
          expect(await findingsOf(talk)).toEqual([]);
        }
      },
    );
  });

  test('the command line fails a gate on the mistakes, and says what is declared', () => {
    const { status, stdout } = cli([fixture('tangence/checks/mistakes.txt'), '--fail-on', 'warning']);
    expect(status).toBe(1);
    expect(stdout).toContain('Hub#1.add takes 2 arguments, as (int, int) → int, but has 1');
    expect(stdout).toContain('should be u8, but is an integer (uint16)');
    expect(stdout).toContain('Hub has no property "levle"; did you mean level?');
    expect(stdout).toContain('Hub has no method "level"; that is a property');
    expect(stdout).toContain('Hub#2 was destroyed');
    expect(cli([fixture('tangence/checks/busy.txt'), '--fail-on', 'warning']).status).toBe(0);
  });
});

const LAMP = classItem('t.Lamp', 1, {
  methods: { dim: method(['int'], 'int'), reset: method([], '') },
  events: { lit: event(['str']) },
  properties: {
    name: property(1, 'str', true),
    level: property(1, 'int'),
    tags: property(2, 'int'),
    log: property(3, 'str'),
  },
  smashKeys: ['name'],
});
const lamp = (name = str('desk'), minor = 4) =>
  opened(minor)
    .send('client', message(0x40, '80'))
    .send('server', result(LAMP, construct(1, 1, name), ref(1)));

const [SUBSCRIBE, UNSUBSCRIBE, WATCH, UNWATCH] = [0x02, 0x03, 0x07, 0x08];
const [SET, ADD, DEL, PUSH, SHIFT, SPLICE, MOVE] = [1, 2, 3, 4, 5, 6, 7].map(int);
const about = (code: number, name: string, ...items) => message(code, int(1), str(name), ...items);
const lit = (...items) => about(0x04, 'lit', ...items);
const update = (name: string, ...items) => about(0x09, name, ...items);
const subscribed = (talk = lamp()) => talk.send('client', about(SUBSCRIBE, 'lit')).send('server', message(0x83));
const watching = (name: string) =>
  lamp()
    .send('client', about(WATCH, name, '00'))
    .send('server', message(0x84));
const last = async (talk: Talk) => ownCodes(await lastOf(talk));

describe('what a server sends against its own class', () => {
  test.each([
    ['too few arguments', () => subscribed().send('server', lit())],
    ['too many', () => subscribed().send('server', lit(str('a'), str('b')))],
    ['an argument of another type', () => subscribed().send('server', lit(int(1)))],
    [
      'a result of another type',
      () =>
        lamp()
          .send('client', call(1, 'dim', int(1)))
          .send('server', result(str('1'))),
    ],
    [
      'no result',
      () =>
        lamp()
          .send('client', call(1, 'dim', int(1)))
          .send('server', result()),
    ],
    [
      'a result of a void method',
      () =>
        lamp()
          .send('client', call(1, 'reset'))
          .send('server', result(int(1))),
    ],
    ['a hash as a list', () => lamp().send('client', about(0x05, 'tags')).send('server', result(list()))],
    [
      'an element of another type',
      () =>
        lamp()
          .send('client', about(0x0b, 'log', int(0)))
          .send('server', result(int(1))),
    ],
    ['a smashed value of another type', () => lamp(int(1))],
    ['a smashed value too many', () => fetch(lamp(), construct(2, 1, str('a'), str('b')), ref(2))],
    [
      'two wrong entries',
      () => watching('tags').send('server', update('tags', SET, dict({ a: str('x'), b: str('y') }))),
    ],
    ['a wrong added value', () => watching('tags').send('server', update('tags', ADD, str('a'), str('x')))],
    ['a wrong pushed element', () => watching('log').send('server', update('log', PUSH, str('a'), int(1)))],
    ['an object added to a hash', () => watching('tags').send('server', update('tags', ADD, ref(1)))],
    ['a key deleted from a queue', () => watching('log').send('server', update('log', DEL, str('a')))],
    ['a push on a scalar', () => watching('level').send('server', update('level', PUSH, str('a')))],
    ['a shift of a hash', () => watching('tags').send('server', update('tags', SHIFT, int(1)))],
    ['a splice of a queue', () => watching('log').send('server', update('log', SPLICE, int(0), int(0)))],
    ['a move in a queue', () => watching('log').send('server', update('log', MOVE, int(0), int(1)))],
  ])('%s', async (_, talk) => {
    expect(await last(talk())).toEqual(['tangence.signature_mismatch']);
  });

  test("a cursor's elements have the queue's type", async () => {
    const talk = lamp()
      .send('client', about(0x0c, 'log', int(1)))
      .send('server', message(0x85, int(1), int(0), int(0)));
    talk.send('client', message(0x0d, int(1), int(1), int(1))).send('server', message(0x86, int(0), int(7)));
    expect(await last(talk)).toEqual(['tangence.signature_mismatch']);
  });

  test('before minor 4 a smashed value may be of any type', async () => {
    expect(await last(lamp(int(1), 3))).toEqual([]);
  });

  test('a version that was not offered', async () => {
    const talk = new Talk({ port: 4710 }).send('client', message(0x7f, int(0), int(3), int(2)));
    expect(await last(talk.send('server', message(0xff, int(0), int(4))))).toEqual(['tangence.reply_mismatch']);
  });
});

describe('what nobody asked for', () => {
  const ON = lit(str('on'));
  const refusal = message(0x81, str('no'));

  test.each([
    ['an event with no subscription', () => lamp().send('server', ON)],
    [
      'an event after UNSUBSCRIBE is answered',
      () => subscribed().send('client', about(UNSUBSCRIBE, 'lit')).send('server', join(OK, ON)),
    ],
    [
      'an event after a refusal',
      () => lamp().send('client', about(SUBSCRIBE, 'lit')).send('server', join(refusal, ON)),
    ],
    ['an update with no watch', () => watching('log').send('server', update('level', SET, int(1)))],
    [
      'an update after UNWATCH is answered',
      () =>
        watching('level')
          .send('client', about(UNWATCH, 'level'))
          .send('server', join(OK, update('level', SET, int(1)))),
    ],
    ['an event that the class lacks', () => lamp().send('server', about(0x04, 'out'))],
    ['an event of an object that was never sent', () => lamp().send('server', message(0x04, int(9), str('lit')))],
    ['an event of a destroyed object', () => subscribed().send('server', join(message(0x0a, int(1)), ON))],
    ['the DESTROY of an object that was never sent', () => lamp().send('server', message(0x0a, int(9)))],
  ])('%s', async (_, talk) => {
    expect(await last(talk())).toEqual(['tangence.unsolicited']);
  });

  test.each([
    ['the update of a smashed property', () => lamp().send('server', update('name', SET, str('x')))],
    [
      'an event that crosses UNSUBSCRIBE',
      () => subscribed().send('client', about(UNSUBSCRIBE, 'lit')).send('server', ON),
    ],
    ['an event before SUBSCRIBED', () => lamp().send('client', about(SUBSCRIBE, 'lit')).send('server', ON)],
    [
      'an event for the second of two subscriptions',
      () => subscribed(subscribed()).send('client', about(UNSUBSCRIBE, 'lit')).send('server', join(OK, ON)),
    ],
    ['the destroy event', () => lamp().send('server', about(0x04, 'destroy'))],
    ['a second event with no subscription', () => lamp().send('server', join(ON, ON))],
    [
      'an event after a request that could not be read',
      () =>
        lamp()
          .send('client', message(SUBSCRIBE, int(1)))
          .send('server', join(message(0x83), ON)),
    ],
  ])('%s is no finding', async (_, talk) => {
    expect(await last(talk())).toEqual([]);
  });

  test('a client may pipeline requests to the root before it has the root', async () => {
    const talk = opened().send('client', join(message(0x40, '80'), about(SUBSCRIBE, 'lit')));
    talk.send('server', join(result(LAMP, construct(1, 1, str('desk')), ref(1)), message(0x83), ON));
    expect((await messagesOf(talk)).flatMap(codes)).toEqual([]);
  });
});

describe('a call', () => {
  test('with surplus arguments is a warning, although the server answers it', async () => {
    expect(alarms(await lastOf(lamp().send('client', call(1, 'reset', int(1)))))).toEqual([
      'tangence.signature_mismatch',
    ]);
  });

  test('is not judged by a class whose superclass was not seen', async () => {
    const talk = fetch(
      new Talk({ port: 4710, handshake: false }),
      classItem('t.Sub', 2, { superclasses: ['t.Lamp'] }),
      construct(2, 2),
      ref(2),
    );
    expect(await last(talk.send('client', call(2, 'dim')))).toEqual([]);
  });

  test('is judged in a late capture that has the class', async () => {
    const talk = fetch(new Talk({ port: 4710, handshake: false }), LAMP, construct(2, 1, str('a')), ref(2));
    expect(await last(talk.send('client', call(2, 'dim')))).toEqual(['tangence.signature_mismatch']);
  });
});
