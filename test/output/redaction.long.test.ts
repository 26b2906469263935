import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { type Dissector, run } from '../../src/api/index.js';
import { json, MALFORMED } from '../../src/kit/index.js';
import { cli, fixture, scratchFile, scratchFolder } from '../support/cli.js';
import { appendTurn, errorReply, getHead, headReply } from '../support/cxdb.js';
import { join as joined, pcapFile, u32 } from '../support/packets.js';
import { render, report } from '../support/report.js';
import { Talk } from '../support/traffic.js';
import { allOutputs, holding, MARKER } from './all-outputs.js';

const BASIC = fixture('cxdb/basic-session.pcap');
const TAG = /^<\d+ B #[\da-f]{8}>$/;

test('no text or hash of a compressed conversation comes out', async () => {
  const capture = fixture('cxdb/rich-payloads.pcapng');
  const values = (await render(capture, { format: 'ndjson', tree: false })).match(
    /(?<=:")(?:[\da-f]{64}|[\w ]* [\w ]{15,})/g,
  );
  const outputs = Object.values(await allOutputs(capture, 'cxdb', { redact: true })).join();
  const secrets = new Set(values?.map((value) => value.slice(0, /^[\da-f]+$/.test(value) ? 8 : 24)));
  expect(secrets.size).toBeGreaterThan(5);
  expect([...secrets].filter((secret) => outputs.includes(secret))).toEqual([]);
});

describe('a tag', () => {
  const turns = async () =>
    (await report(BASIC, { redact: true })).messages.filter(({ type }) => type === 'APPEND_TURN');

  test('has the length, and is equal just for equal values', async () => {
    const [request, reply, next] = (await turns()).map(({ values }) => values.content_hash_b3_256);
    expect(request).toMatch(/^<32 B #[\da-f]{8}>$/);
    expect([reply === request, next === request]).toEqual([true, false]);
  });

  test('differs from run to run', async () => {
    const [one, other] = [await turns(), await turns()].map(([{ values }]) => values.content_hash_b3_256);
    expect(one).not.toBe(other);
  });

  test('stands for numbers and keys in a payload, and not for ids, enums or known names', async () => {
    const payload = joined('82', 'a7', Buffer.from('user_id'), 'ce', u32(48_151_623), 'a5', Buffer.from('count'), 'c3');
    const input = pcapFile(new Talk().send('client', appendTurn(7, payload)).packets);
    const [{ values }] = (await report(input, { redact: true })).messages;
    expect(values).toMatchObject({ req_id: '7', context_id: '1', encoding: 'msgpack', payload_len: payload.length });
    expect(JSON.stringify(values.payload_bytes)).toMatch(/^{"<#\w{8}>":"<number #\w{8}>","count":"<boolean #\w{8}>"}$/);
    const [{ info, values: turn }] = await turns();
    expect(info).toMatch(/^context_id=1 .*item_type=user_input {2}hash ok$/);
    expect(turn.payload_bytes.user_input.text).toMatch(TAG);
  });
});

test('filters and gates see the real values, and are shown without them', async () => {
  const filter = 'cxdb contains "sourdough" && msg.type == "APPEND_TURN"';
  const outputs = await allOutputs(BASIC, 'cxdb', { redact: true, filter, failIf: [filter] });
  const { messages, gates } = JSON.parse(outputs.json);
  expect(messages.map(({ number }) => number)).toEqual(
    (await report(BASIC, { filter })).messages.map(({ number }) => number),
  );
  expect(gates[1]).toMatchObject({ passed: false, matches: messages.length });
  expect(gates[1].condition).toMatch(/^cxdb contains <9 B #\w{8}> && msg.type == "APPEND_TURN"$/);
  expect(holding(outputs, 'sourdough')).toEqual([]);
});

test('a dropped request and a comparison tell nothing', async () => {
  const talk = (text: string) => {
    const string = joined(Buffer.of(0xa0 + text.length), Buffer.from(text));
    const payload = joined('82', '01', string, string, string);
    const requests = [1, 2].map((id) => appendTurn(id, payload, { type: text }));
    const ended = new Talk()
      .send('client', requests[0])
      .send('server', errorReply(1, text))
      .send('client', requests[1]);
    return pcapFile(ended.close().packets);
  };
  const options = {
    baseline: scratchFile('old.pcap', talk(`${MARKER} old`)),
    failIf: ['msg.latency_ms >= 0', 'finding'],
  };
  const outputs = await allOutputs(talk(`${MARKER} new`), 'cxdb', { ...options, failOnDiff: true, redact: true });
  expect(JSON.parse(outputs.json).diff.changes.length).toBeGreaterThan(0);
  expect(holding(outputs, MARKER)).toEqual([]);
});

describe('a dissector that marks nothing', () => {
  const careless: Dissector<{ names: string[] }> = {
    name: 'careless',
    byteOrder: 'big',
    createState: () => ({ names: [] }),
    probe: () => 'yes',
    frame: (head) => 4 + head.u32(),
    decode(r, message) {
      r.u32('length');
      const id = r.u32('request_id', { 2: message.state.names[0] });
      const pin = r.u32('pin', (number) => `pin ${number}`);
      const word = r.text('word', r.u8('word_len'));
      message.request(id);
      message.type = word === 'plain' ? 'GREETING' : word.toLowerCase();
      message.subtype = word;
      message.info = `${word} ${pin} ${message.state.names}`;
      r.computed(`about_${word}`, word, () => word);
      for (const name of message.state.names) r.computed(name, 1, () => word);
      message.state.names.push(`${word}`);
      r.group('document', json);
      r.report(MALFORMED, `bad ${word}`, 'word', { cause: 'byte_order', advice: `swap ${word}` });
      r.report({ code: 'careless.odd', severity: 'note', about: 'Something is odd.' }, `odd ${pin}`);
      throw new Error(`no ${word}`);
    },
  };
  const PIN = 48_151_623;
  const message = (id: number, word: string, document: string) => {
    const body = joined(u32(id), u32(PIN), Buffer.of(word.length), Buffer.from(word + document));
    return joined(u32(body.length), body);
  };
  const talk = new Talk().send('client', message(1, MARKER, `{"\\u0051ZJX": ["${MARKER}"], "id": ${PIN}}`));
  const input = pcapFile(talk.send('client', message(2, 'plain', '{}')).close().packets);
  const options = { dissectors: [careless], protocol: 'careless', redact: true };

  test.each([undefined, 'msg.number == 2'])('gives nothing away, with the filter %s', async (filter) => {
    const outputs = await allOutputs(input, 'careless', { ...options, filter });
    expect([MARKER, String(PIN)].flatMap((secret) => holding(outputs, secret))).toEqual([]);
  });

  test('keeps its own names, ids and lengths', async () => {
    const { type, values, info, findings } = (await report(input, options)).messages[1];
    expect([type, values.request_id, values.word_len]).toEqual(['GREETING', 2, 5]);
    expect(info).toMatch(/^request_id=2 {2}pin=<number #\w{8}> {2}word=<5 B #/);
    expect(findings[0]).toMatchObject({ code: 'malformed', field: 'word', cause: 'byte_order' });
    expect(findings[1].text).toBe('something is odd');
  });
});

test("a dissector's pattern of verdicts keeps its flags", async () => {
  const checked: Dissector = {
    name: 'checked',
    byteOrder: 'big',
    redaction: { verdicts: /\w+ ok/i },
    frame: () => 1,
    decode(r, message) {
      r.bytes('body', 1);
      message.info = `CRC OK, ${MARKER}, MAC ok`;
    },
  };
  const { messages } = await report(Buffer.from('07'), { dissectors: [checked], protocol: 'checked', redact: true });
  expect(messages[0].info).toMatch(/^body=<1 B #\w{8}> {2}CRC OK {2}MAC ok$/);
});

test("a proxy's target and a dissector's reason for turning a stream down tell nothing", async () => {
  const picky: Dissector = {
    name: 'picky',
    byteOrder: 'big',
    probe: () => 'maybe',
    frame: () => 8,
    decode: (r) => r.fail(`${r.text('word', 8)} is wrong`),
  };
  const tunnel = new Talk({ port: 3128 })
    .send('client', Buffer.from(`CONNECT ${MARKER}.example:9009 HTTP/1.1\r\n\r\n`))
    .send('server', Buffer.from('HTTP/1.1 200 OK\r\n\r\n'))
    .send('client', getHead(1))
    .send('server', headReply(1));
  const unknown = [7000, 9009].map((port) => new Talk({ port }).send('client', Buffer.from(MARKER.repeat(20))));
  const input = pcapFile([tunnel, ...unknown].flatMap((talk) => talk.close().packets));
  const plain = await render(input, { dissectors: [picky] });
  expect(plain).toContain(`to ${MARKER}.example:9009`);
  expect(plain).toMatch(new RegExp(`turned down.*${MARKER}`));
  expect(holding(await allOutputs(input, 'cxdb', { dissectors: [picky], redact: true }), MARKER)).toEqual([]);
});

test('an error in a dump keeps its place and not its text', () => {
  const input = readFileSync(fixture('hex/bad-token.txt'), 'utf8').replace('zz', MARKER);
  expect(cli([], { input }).stderr).toContain(MARKER);
  const { status, stdout, stderr } = cli(['--redact'], { input });
  expect([status, holding({ stdout, stderr }, MARKER)]).toEqual([2, []]);
  expect(stderr).toContain('line 6');
});

test.each([
  ['-w', { writePackets: 'out' }],
  ['--export-streams', { exportStreams: 'out' }],
  ['--export-objects', { exportObjects: 'out' }],
  ['-z follow,tcp,hex,0', { statistics: ['follow,tcp,hex,0'] }],
])('%s is refused before anything is written', async (flag, asked) => {
  const folder = scratchFolder();
  const options = JSON.parse(JSON.stringify(asked), (_, value) => (value === 'out' ? join(folder, value) : value));
  await expect(run([BASIC], { ...options, redact: true })).rejects.toThrow(`${flag} cannot be redacted`);
  expect(readdirSync(folder)).toEqual([]);
});

test("a dissector's own statistics are refused", async () => {
  const own = { name: 'own', byteOrder: 'big', probe: () => 'no', frame: () => 1, decode() {} } as const;
  const dissectors = [{ ...own, statistics: { words: 'what was said' }, createTracker: () => ({}) }];
  const refused = run([BASIC], { dissectors, statistics: ['own,words'], redact: true });
  await expect(refused).rejects.toThrow('-z own,words cannot be redacted');
});

test("a budget gives its figure only if the field's values stay", async () => {
  const budgets = [
    'max(casper.length) < 1',
    'max(casper.payment_amount) < 1',
    'max(request.casper.payment_amount) < 1',
  ];
  const { gates } = await report(fixture('casper/transactions.pcapng'), { budgets, redact: true, maxPackets: 10 });
  expect(gates.map(({ passed, value }) => [passed, value])).toEqual([
    [false, expect.any(Number)],
    [false, null],
    [false, null],
  ]);
});

describe('beside other features', () => {
  const text = Buffer.from(MARKER);
  const hex = (...parts) => Buffer.from(joined(...parts).toString('hex'));
  const short = Buffer.of(0xa0 + text.length);

  test.each([
    ['msgpack', 'msgpack', hex('81', short, text, short, text)],
    ['msgpack', 'msgpack', hex('82', short, text, short, text, 'c1', text)],
    ['protobuf', 'protobuf', hex('0a', Buffer.of(text.length), text)],
    ['casper.String', 'String', hex(u32(text.length, true), text)],
  ])('a bare %s keeps its type, and nothing of its text', async (as, type, dump) => {
    const [protocol] = as.split('.');
    expect((await report(dump, { as, redact: true })).messages[0].type).toBe(type);
    expect(holding(await allOutputs(dump, protocol, { as, redact: true }), MARKER)).toEqual([]);
  });

  test('a .ksy with protobuf inside keeps its lengths and names, and no value or map key', () => {
    const args = [
      '--dissector',
      'docs/orders.ksy',
      '--proto',
      fixture('own/orders.proto'),
      '-Vx',
      fixture('own/orders.pcap'),
    ];
    const [plain, redacted] = [args, [...args, '--redact']].map((each) => cli(each).stdout);
    const texts = [...plain.matchAll(/^ .* {2}("[^"]{3,}")/gm)].map(([, each]) => each);
    expect(texts.length).toBeGreaterThan(3);
    expect(texts.filter((each) => redacted.includes(each))).toEqual([]);
    expect(redacted).toMatch(/len_body +76\n.*sku \(1\) +"<3 B #/s);
  });

  test('a comparison does not spell a key whose form changed', async () => {
    const [before, after] = [joined('a9', Buffer.from('123456789')), joined('ce', u32(123_456_789))].map((key) =>
      pcapFile(new Talk().send('client', appendTurn(1, joined('81', key, '01'))).packets),
    );
    expect(await render(after, { baseline: before, quiet: true })).toContain('key "123456789" → 123456789');
    const text = await render(after, { baseline: before, format: 'json', redact: true });
    expect([text.includes('"encoding"'), text.includes('123456789')]).toEqual([true, false]);
  });

  test("a budget does not give a dropped request's content as its figure", async () => {
    const budgets = ['max(len(request.cxdb.payload_bytes.turn.text)) < 0 where finding.code == "request_dropped"'];
    const [plain, redacted] = await Promise.all(
      [false, true].map((redact) => run([fixture('sessions/incident.pcap')], { budgets, redact })),
    );
    expect([plain.gates[0].value, redacted.gates[0].value]).toEqual(['It is private.'.length, null]);
  });

  test("a proxy's target name and an undecoded stream's bytes stay out", async () => {
    const talk = new Talk().send('client', Buffer.from(`CONNECT ${MARKER}.example:9009 HTTP/1.1\r\n\r\n`));
    talk
      .send('server', Buffer.from(`HTTP/1.1 200 ${MARKER}\r\n\r\n`))
      .send('client', getHead(1))
      .send('server', headReply(1));
    const refused = new Talk({ clientPort: 1234 }).send(
      'client',
      Buffer.from(`CONNECT ${MARKER}:9009 HTTP/1.1\r\n\r\n`),
    );
    refused.send('server', Buffer.from(`HTTP/1.1 403 ${MARKER}\r\n\r\n`));
    const broken = new Talk({ clientPort: 1235 }).send('client', Buffer.from(MARKER.repeat(5)));
    const input = pcapFile([talk, refused, broken].flatMap((each) => each.close().packets));
    expect(await render(input, { format: 'json' })).toContain(MARKER);
    expect(holding(await allOutputs(input, 'cxdb', { redact: true }), MARKER)).toEqual([]);
  });
});
