import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cli, cliReport, fixture, ROOT, scratchFile } from '../../support/cli.js';
import { join, u16, u32 } from '../../support/packets.js';
import { Talk } from '../../support/traffic.js';
import { faultsOf, load, messagesOf } from './support.js';

describe('orders.ksy', () => {
  const ORDERS = ['--dissector', 'docs/orders.ksy', '--proto', fixture('own/orders.proto')];
  const DESCRIPTION = readFileSync(`${ROOT}docs/orders.ksy`, 'utf8');
  const CAPTURE = fixture('own/orders.pcap');

  test('is under 30 lines, and gives 12 paired messages', () => {
    const { messages, findings } = cliReport([...ORDERS, CAPTURE]);
    expect(DESCRIPTION.split('\n').length).toBeLessThan(30);
    expect(messages.map((it) => `${it.type} ${it.response_to}`)).toEqual(
      [1, 3, 5, 7, 9, 11].flatMap((n) => ['order null', `reply ${n}`]),
    );
    expect(messages[5].values.body).toEqual({ status: 'REJECTED', reason: 'no credit', balance: '-250' });
    // The sender's checksum confirms every field before it.
    const { values, tree } = messages[1];
    const body = tree.find(({ name }) => name === 'body').value;
    expect(values.crc).toBe(crc32(join(values.magic, '02', u32(values.request_id), u32(values.len_body), body)));
    expect(findings).toEqual([]);
  });

  test('is printed in the guide as it is', () => {
    expect(readFileSync(`${ROOT}docs/dissectors.md`, 'utf8')).toContain(DESCRIPTION);
  });

  test('gives filters its names and those of its protobuf types, and documents them', () => {
    const filter = 'msg.type == "reply" && orders.body.status == "REJECTED"';
    expect(cli([...ORDERS, CAPTURE, '-Y', filter, '-T', 'fields', '-e', 'orders.request_id']).stdout).toBe('3\n');
    expect(cli([...ORDERS, CAPTURE, '-Y', 'orders.reqest_id']).stderr).toMatch(/did you mean orders.request_id/);
    expect(cli([...ORDERS, '-G', 'fields']).stdout).toContain(
      'orders.request_id\tinteger\tA reply repeats the id of its order.',
    );
  });
});

test('the command line names the line of a mistake, and takes the id for --as', () => {
  const path = scratchFile('point.ksy', 'meta: { id: point }\nseq: [{ id: x, type: u1 }]');
  expect(cliReport(['--dissector', path, '--as', 'point', '-'], { input: '07' }).messages[0].values).toEqual({ x: 7 });
  const broken = scratchFile('broken.ksy', 'meta: { id: point }\nseq: [{ id: x, type: u }]');
  const { status, stderr } = cli(['--dissector', broken, '-G', 'protocols']);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`${broken}:2: the type u is not known`)]);
});

const ON_PORT = 'meta: { -binproto: { ports: 9009 } }\n';
const PREFIXED =
  'seq: [{ id: magic, contents: MG }, { id: len_body, type: u2 }, { id: body, size: len_body }, { id: sum, type: u1 }]';
const prefixed = (length: number) => join('4d47', u16(length), Buffer.alloc(length, 1), '00');
const lengthsOf = (messages) => messages.map(({ length }) => length);

describe('framing', () => {
  test.each([
    ['a length', PREFIXED, '4d47 0002 aabb 00'],
    [
      'a length in a header of its own size',
      'seq: [{ id: h, size: 2, type: h }, { size: h.n }]\ntypes: { h: { seq: [{ id: n, type: b4 }] } }',
      '2000 aabb',
    ],
    ['a terminator', 'seq: [{ id: line, type: str, terminator: 10 }]', '6869 0a'],
    ['a count', 'seq: [{ id: n, type: u1 }, { id: x, type: u2, repeat: expr, repeat-expr: n }]', '02 0001 0002'],
    ['a last item', 'seq: [{ id: x, type: u1, repeat: until, repeat-until: _ < 128 }]', '81 82 03'],
    ['an instance', 'seq: [{ id: at, type: u1 }]\ninstances: { x: { pos: at, type: u2 } }', '02 00 0102'],
    [
      'the item of a file that only repeats it',
      'seq: [{ id: all, type: one, repeat: eos }]\ntypes: { one: { seq: [{ id: x, type: u2 }] } }',
      '0102',
    ],
  ])('follows from %s, however the segments fall', async (_what, text, hex) => {
    const [dissector, bytes] = [await load(ON_PORT + text), join(hex)];
    for (const size of [1, 3, 1000]) {
      const messages = await messagesOf(dissector, new Talk().send('client', join(bytes, bytes, bytes), size));
      expect(lengthsOf(messages)).toEqual([bytes.length, bytes.length, bytes.length]);
      expect(messages.flatMap(faultsOf)).toEqual([]);
    }
  });

  test('knows the length from the header, so a gap costs no later message', async () => {
    const talk = new Talk().send('client', prefixed(1)).send('client', prefixed(100).subarray(0, 20));
    talk.withhold('client', prefixed(100).subarray(20));
    const messages = await messagesOf(await load(PREFIXED), talk.send('client', prefixed(2)).close());
    expect(messages.map(({ values }) => values.len_body)).toEqual([1, 100, 2]);
    expect(messages.map(({ findings }) => findings.map(({ code }) => code))).toEqual([[], ['truncated'], []]);
  });

  test('says once that it assumes the lengths of a description that reads to the end', async () => {
    const dissector = await load(`${ON_PORT}seq: [{ id: op, type: u1 }, { id: rest, size-eos: true }]`);
    const messages = await messagesOf(dissector, new Talk().send('client', '010203').send('server', '0405'));
    expect(messages.map(({ length, findings }) => [length, findings[0]?.code])).toEqual([
      [3, 't.length_assumed'],
      [2, undefined],
    ]);
  });

  test('reads a long message that comes in many segments only a few times over', async () => {
    const dissector = await load(`${ON_PORT}seq: [{ id: lines, type: strz, repeat: until, repeat-until: _ == "" }]`);
    const bytes = Buffer.from(`${`${'x'.repeat(199)}\0`.repeat(2500)}\0`);
    let scanned = 0;
    const counting = {
      ...dissector,
      frame(head, place) {
        scanned += head.available;
        return dissector.frame(head, place);
      },
    };
    expect(lengthsOf(await messagesOf(counting, new Talk().send('client', bytes, 500).close()))).toEqual([
      bytes.length,
    ]);
    expect(scanned).toBeLessThan(10 * bytes.length);
  });
});

describe('detection', () => {
  const elsewhere = () => new Talk({ port: 4444 });

  test('by contents needs one message on any port, and finds the next after a capture that starts late', async () => {
    const dissector = await load(PREFIXED);
    expect(lengthsOf(await messagesOf(dissector, elsewhere().send('client', prefixed(3))))).toEqual([8]);
    const late = new Talk({ port: 4444, handshake: false }).send(
      'client',
      join('010101', prefixed(3), prefixed(4), prefixed(5)),
    );
    expect(lengthsOf(await messagesOf(dissector, late))).toEqual([8, 9, 10]);
  });

  test('by valid turns down what breaks it', async () => {
    const dissector = await load('seq: [{ id: version, type: u2, valid: 3 }, { id: x, type: u1 }]');
    expect(await messagesOf(dissector, elsewhere().send('client', '0003 07'))).toHaveLength(1);
    expect(await messagesOf(dissector, elsewhere().send('client', '0004 07 0004 07 0004 07'))).toEqual([]);
  });

  test('names a length in the wrong byte order', async () => {
    const dissector = await load(
      `${ON_PORT}seq: [{ id: magic, contents: MG }, { id: n, type: u4 }, { id: body, size: n }]`,
    );
    const talk = new Talk()
      .send('client', join('4d47', u32(2), 'aabb'))
      .send('client', join('4d47', u32(2, true), 'aabb'));
    expect((await messagesOf(dissector, talk.close()))[1].findings[0]).toMatchObject({ cause: 'byte_order' });
  });
});

describe('-binproto', () => {
  const SIDES = `
enums: { op: { 1: get, 2: put } }
types:
  request: { seq: [{ id: op, type: u1, enum: op }, { id: id, type: u1 }] }
  reply: { seq: [{ id: status, type: u1 }, { id: id, type: u1 }, { id: extra, type: u1 }] }`;
  const sides = (settings: string) =>
    load(`meta: { -binproto: { ports: [9009], client: request, server: reply, ${settings} } }${SIDES}`);
  const summary = (messages) => messages.map((it) => [it.type, it.response_to, ...it.findings.map(({ code }) => code)]);

  test('pairs by order without a key, and sums a message up by its values', async () => {
    const messages = await messagesOf(
      await sides(''),
      new Talk().send('client', '0107 0208').send('server', '000800 000700'),
    );
    expect(summary(messages)).toEqual([
      ['request', null],
      ['request', null],
      ['reply', 1],
      ['reply', 2],
    ]);
    expect(messages[0].info).toBe('op=get id=7');
  });

  test('takes expressions for both sides, or one for each', async () => {
    const dissector = await sides(`key: id, type: { client: op }, info: 'f"#{id}"', oneway: { server: id == 0 },
      more: { server: status == 1 }, error: { server: status > 1 }`);
    const talk = new Talk().send('client', '0107 0208 0909').send('server', '010800 000000 000800 020700');
    const messages = await messagesOf(dissector, talk);
    expect(summary(messages)).toEqual([
      ['get', null],
      ['put', null],
      ['UNKNOWN', null, 'unknown_type'],
      ['reply', 2],
      ['reply', null],
      ['reply', 2],
      ['reply', 1, 'error_response'],
    ]);
    expect(messages[0].info).toBe('#7');
  });
});
