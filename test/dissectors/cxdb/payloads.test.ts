import { blake3 } from '@noble/hashes/blake3.js';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { cli, cliReport, fixture, scratchFile } from '../../support/cli.js';
import { appendTurn, frame, le32, le64 } from '../../support/cxdb.js';
import { join } from '../../support/packets.js';
import { report } from '../../support/report.js';
import { attach, Capture, directory, put, requestFrame } from './server.js';

const ITEM = { type: 'cxdb.ConversationItem', version: 3 };
const str = (text: string) => Buffer.concat([Buffer.of(0xa0 + text.length), Buffer.from(text)]);
const textsOf = (payload: Buffer, declared = {}, options = {}) =>
  decode(appendTurn(1, payload, declared), { options })[0].findings.map(({ text }) => text);

let files = 0;
const bundle = (content: object) => scratchFile(`${files++}.json`, JSON.stringify({ registry_version: 1, ...content }));
const typeWith = (fields: object, version = 1, id = 'test.Turn') =>
  bundle({ types: { [id]: { versions: { [version]: { fields } } } } });
const using = (...paths: string[]) => ({ 'cxdb.registry': paths });

describe('the built-in type', () => {
  test.each([
    ['nil anywhere, and tags without a name', join('83 01 c0 0a c0 63 01'), []],
    ['digit strings in any spelling', join('82', str('1'), str('x'), str('02'), str('y')), []],
    ['any keys in a free map', join('81 1e 81 04 81', str('team'), str('x')), []],
    [
      'a wrong type in a list',
      join('81 0b 81 02 92 81 02 01 81 02 02'),
      ['"turn.tool_calls[0].name" is an integer, but its type wants a string'],
    ],
    ['a time as a float', join('81 03 ca 3f800000'), ['"timestamp" is a float, but its type wants an integer']],
    ['a struct as an array', join('91', str('x')), ['the payload is an array, but its type wants a map']],
    [
      'a name as a key',
      join('81 0a 82', str('text'), str('x'), str('files'), '90'),
      ['"user_input" has the key "text", which the server drops; send its tag, 1'],
    ],
  ])('%s', (_, payload, expected) => {
    expect(textsOf(payload, ITEM)).toEqual(expected);
    expect(textsOf(payload, ITEM, { 'cxdb.tags': 'numbers' })).toHaveLength(expected.length);
  });

  test('is not held against another version, or another type', () => {
    for (const declared of [{ ...ITEM, version: 4 }, {}]) expect(textsOf(join('81 01 05'), declared)).toEqual([]);
  });

  test.each([
    ['integer keys at depth 0', join('81 1e 81 02', str('title')), 0, null],
    ['nil under a digit string, as the Go client writes it', join('81', str('30'), 'c0'), 0, null],
    ['a digit string inside', join('81 1e 81', str('2'), str('title')), 0, /digit strings/],
    ['a later turn', join('81 1e 81 02', str('title')), 3, /at depth 3/],
  ])('has metadata with %s', async (_, payload, depth, text) => {
    const reply = frame(5, 1, le64(1), le64(9), le32(depth), blake3(payload));
    const { findings } = await report(
      Buffer.from(`> ${appendTurn(1, payload, ITEM).toString('hex')}\n< ${reply.toString('hex')}`),
    );
    expect(findings).toMatchObject(
      text ? [{ code: 'cxdb.ignored_by_server', message: 1, text: expect.stringMatching(text) }] : [],
    );
  });
});

describe('a registered type', () => {
  test.each([
    ['string', str('x'), '01'],
    ['bool', 'c3', '01'],
    ['bytes', 'c400', 'a0'],
    ['u64', 'd0 05', 'ff'],
    ['int32', 'ff', 'a0'],
    ['f64', '02', 'a0'],
    ['unix_ms', '05', 'a0'],
    ['array', '90', '80'],
    ['map', '80', '90'],
  ])('has values of %s', (type, right, wrong) => {
    const options = using(typeWith({ 1: { name: 'it', type } }));
    expect(textsOf(join('81 01', right), {}, options)).toEqual([]);
    expect(textsOf(join('81 01', wrong), {}, options)).toEqual([expect.stringMatching(/^"it" is /)]);
  });

  test('takes any value for a type that the server does not know, and a number for an enum', () => {
    const fields = { 1: { name: 'a', type: 'uuid' }, 2: { name: 'b', type: 'string', enum: 'E' } };
    const path = bundle({
      types: { 'test.Turn': { versions: { 1: { fields } } } },
      enums: { E: { 1: 'one', low: 'Low' } },
    });
    expect(decode(appendTurn(1, join('82 01 90 02 01')), { options: using(path) })).toMatchObject([
      { findings: [], values: { payload_bytes: { a: [], b: 'one' } } },
    ]);
  });

  test('must be registered in the declared version', () => {
    const options = using(typeWith({}, 2));
    expect(textsOf(join('80'), {}, options)).toEqual([
      expect.stringContaining('has no version 1 in the registry (it has 2)'),
    ]);
    expect(textsOf(join('80'), { type: 'other.Type' }, options)).toEqual([]);
  });

  test('fits the recorded payloads', async () => {
    const { findings } = await report(fixture('cxdb/rich-payloads.pcapng'), {
      options: using(fixture('cxdb/registry-bundle.json')),
    });
    expect(findings.filter(({ severity }) => severity !== 'note')).toEqual([]);
  });
});

describe('several bundles', () => {
  const outer = () => typeWith({ 1: { name: 'place', type: 'ref', ref: 'test.Place' } });
  const place = (name: string, version: number) => typeWith({ 1: { name, type: 'string' } }, version, 'test.Place');

  test('merge, and a reference means the highest version in any', () => {
    const input = scratchFile('turn.bin', appendTurn(1, join('81 01 81 01', str('x'))));
    const paths = [place('new', 2), outer(), place('old', 1), outer(), bundle({}), typeWith(undefined)];
    const args = [
      ...paths.flatMap((path) => ['-o', `cxdb.registry:${path}`]),
      '-o',
      'cxdb.tags:numbers',
      '-o',
      'cxdb.tags:names',
    ];
    expect(cliReport([input, ...args]).messages[0].values.payload_bytes).toEqual({ place: { new: 'x' } });
  });

  test('must agree on a version', () => {
    expect(() => textsOf(join('80'), {}, using(place('a', 1), place('b', 1)))).toThrow(
      /test\.Place version 1 has other fields/,
    );
  });
});

test('-V shows whether a key was sent as 30 or "30"', () => {
  const keys = cli([fixture('sessions/digit-keys.pcap'), '-V']).stdout.match(/context_metadata \(.*?\)/g);
  expect(keys).toEqual(expect.arrayContaining(['context_metadata ("30")', 'context_metadata (30)']));
});

test('under --redact, no finding shows a key, a type id or a file name', async () => {
  const tree = directory({ 'SECRET.txt': Buffer.from('absent') });
  const requests = [
    appendTurn(1, join('81', str('SECRET "key'), '01'), ITEM),
    appendTurn(2, join('81 01 01'), { type: 'SECRET.Type' }),
    appendTurn(3, join('80'), { type: 'SECRET.Type', version: 2 }),
    frame(1, 4, '0100 0700', Buffer.from('SECRET'), 'ff', le32(0)),
    requestFrame(put(tree), 5),
    requestFrame(attach(1, blake3(tree)), 6),
  ];
  const capture = new Capture();
  capture.connect().send('client', join(...requests));
  const options = using(typeWith({ 1: { name: 'SECRET', type: 'string' } }, 1, 'SECRET.Type'));
  const { findings } = await capture.report({ options, redact: true });
  expect(findings.map(({ code }) => code.replace('cxdb.', ''))).toEqual([
    'payload_mismatch',
    'payload_mismatch',
    'payload_mismatch',
    'not_utf8',
    'missing_blob',
    'unanswered_request',
  ]);
  expect(JSON.stringify(findings)).not.toMatch(/SECRET|534543524554/);
});
