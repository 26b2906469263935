import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { fieldsFormat } from '../../src/output/formats/fields/format.js';
import { catalog, leaf, sample } from '../query/filter/sample.js';

const line = (names, settings = [], message = sample()) => fieldsFormat(names, settings, catalog).line(message);
const withName = (value) => sample({ fields: [leaf('name', value)] });

it.each([
  ['demo', 'demo'],
  ['demo.kind', '5'],
  ['vals(demo.kind)', 'APPEND_TURN'],
  ['demo.id', '18446744073709551615'],
  ['demo.delta', '-7'],
  ['demo.done', 'true'],
  ['demo.hash', 'deadbeef'],
  ['demo.hash[0:2]', 'dead'],
  ['demo.missing', ''],
  ['demo.label', 'hi'],
  ['demo.body', '42'],
  ['demo.ports', '80,443,8080'],
  ['demo.depth', '1,2'],
  ['demo.turns', '[{"depth":1},{"depth":2}]'],
  ['demo.params.inner.inner', '{"deep":9}'],
  ['tcp.port', '9009,50312'],
  ['ip.src', '10.1.2.3'],
  ['frame.time', '2026-12-21T09:41:35.001893000Z'],
  ['frame.time_epoch', '1797846095.001893000'],
  ['frame.time_relative', '0.300000000'],
  ['finding.severity', 'warning,note'],
  ['_ws.col.Info', 'turn 1, depth 0'],
  ['_ws.col.No.', '6'],
  ['_ws.col.Destination', '192.168.0.77'],
])('prints %s', (name, expected) => expect(line([name])).toBe(`${expected}\n`));

it.each([
  [[], '80,443,8080\t\t5'],
  [['occurrence=f'], '80\t\t5'],
  [['occurrence=l', 'separator=/s'], '8080  5'],
  [['aggregator=/s', 'separator=,', 'quote=d'], '"80 443 8080",,"5"'],
  [['quote=s', 'aggregator=;'], "'80;443;8080'\t\t'5'"],
  [['separator=,'], '"80,443,8080",,5'],
])('follows the settings %j', (settings, expected) => {
  expect(line(['demo.ports', 'demo.missing', 'demo.kind'], settings)).toBe(`${expected}\n`);
});

it('writes a header and a byte order mark only when asked', () => {
  const header = (...settings) => fieldsFormat(['tcp.port', 'max(demo.id,1)'], settings, catalog).header;
  expect(header()).toBe('');
  expect(header('bom=y')).toBe('\ufeff');
  expect(header('header=y', 'separator=,', 'quote=d')).toBe('tcp.port,"max(demo.id,1)"\n');
});

it.each(['=1+1', '+1', '-1+1', '@SUM(A1)', ' =1'])('keeps %s from being a formula', (text) => {
  expect(line(['demo.name'], ['separator=,'], withName(text))).toBe(`'${text}\n`);
});

it('leaves a negative number in text alone', () => expect(line(['demo.name'], [], withName('-1.5'))).toBe('-1.5\n'));

it('escapes control characters', () => {
  expect(line(['demo.name'], [], withName('a\tb\r\n\x1b[2J\u202e'))).toBe('a\\tb\\r\\n\\u001b[2J\\u202e\n');
});

it('writes one RFC 4180 record whatever the text', () => {
  const cell = '(?:"(?:[^"\\p{Cc}]|"")*"|[^",\\p{Cc}]*)';
  const record = new RegExp(`^${cell},6,${cell}\n$`, 'u');
  const text = fc.string({ unit: fc.constantFrom(...'a,"\'\n\r\t\0= é') });
  fc.assert(
    fc.property(text, fc.constantFrom('quote=n', 'occurrence=f'), (name, setting) => {
      expect(line(['demo.name', 'msg.number', 'demo.name'], ['separator=,', setting], withName(name))).toMatch(record);
    }),
    { seed: 1 },
  );
});

it.each([
  [[], [], 'add -e'],
  [['demo.id,demo.flags'], [], 'its own -e'],
  [[''], [], 'name of a field'],
  [['demo.flgas'], [], 'did you mean demo.flags?'],
  [['demo'], ['seperator=,'], 'separator'],
  [['demo'], ['header'], 'header=y or header=n'],
  [['demo'], ['separator='], 'one character'],
])('refuses the columns %j with %j', (names, settings, advice) => {
  expect(() => line(names, settings)).toThrow(InputError);
  expect(() => line(names, settings)).toThrow(advice);
});
