import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliReport, fixture, scratchFile } from '../../support/cli.js';
import { codes } from '../../support/report.js';
import { SOURCES } from './support.js';

const ORDER = fixture('protobuf/messages/Order.bin');
const SCHEMA = SOURCES.flatMap((path) => ['--proto', path]);
const DISSECTOR = ['--dissector', fixture('protobuf/orders.mjs'), fixture('own/orders.pcap')];
const ORDERS = ['--proto', fixture('own/orders.proto'), ...DISSECTOR];

test('hex from a log needs no schema', () => {
  const { stdout } = cli(['--as', 'protobuf', '-T', 'fields', '-e', 'protobuf.3.1'], { input: '1a03089601\n' });
  expect(stdout).toBe('150\n');
});

test('--proto adds types and their filter names, from text or a descriptor set', () => {
  expect(cli([...SCHEMA, '-G', 'types']).stdout).toContain(
    'acme.orders.Legacy.LineItem\tA protobuf message of legacy.proto',
  );
  expect(cli([...SCHEMA, '--as', 'Order', '-G', 'fields']).stdout).toMatch(/^protobuf.cents\tinteger/m);
  const set = ['--proto', fixture('protobuf/schema.binpb'), '--as', 'acme.orders.Order', ORDER];
  expect(cli([...set, '-T', 'fields', '-e', 'protobuf.total.cents']).stdout).toBe('-250\n');
});

test('a mistake in the schema is exit 2, with its place', () => {
  const path = scratchFile('bad.proto', 'syntax = "proto3";\nmessage A { B b = 1; }\n');
  const { status, stderr } = cli(['--proto', path, '--as', 'A', ORDER]);
  expect([status, stderr]).toEqual([2, `binproto-dissect: ${path}:2: A.b names the unknown type B\n`]);
});

test('no output may replace a schema', () => {
  const path = scratchFile('a.proto', 'syntax = "proto3"; message A {}');
  expect(cli(['--proto', path, '--as', 'A', '--report', `json=${path}`, ORDER]).status).toBe(2);
  expect(readFileSync(path, 'utf8')).toContain('message A');
});

test('no output may replace a file that a schema imports', () => {
  const imported = scratchFile('b.proto', 'syntax = "proto3"; message B {}');
  const path = join(dirname(imported), 'a.proto');
  writeFileSync(path, 'syntax = "proto3"; import "b.proto"; message A { B b = 1; }');
  const { status, stderr } = cli(['--proto', path, '--as', 'A', '--report', `json=${imported}`, ORDER]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('it is a schema that this run uses')]);
  expect(readFileSync(imported, 'utf8')).toContain('message B');
});

test("a user's dissector decodes a field as a type of the schema", () => {
  const { messages } = cliReport(ORDERS);
  expect(messages).toHaveLength(12);
  expect(messages.flatMap(codes)).toEqual([]);
  // As protoc --decode reads the first two bodies.
  expect(messages[0].values.body).toEqual({
    customer: '9007199254740991',
    lines: [
      { sku: 'A-1', quantity: 1, price: 9.5 },
      { sku: 'B-2', quantity: 300, price: 0.25 },
    ],
    tags: { via: 'web', lang: 'en' },
    deltas: [-1, 2, -300],
  });
  expect(messages[1].values.body).toEqual({ status: 'ACCEPTED', balance: '999' });
});

test("the names and findings of the types that it uses are the dissector's", () => {
  const filter = 'orders.body.customer == 9007199254740993 && !(finding.code == "protobuf.unknown_field")';
  expect(cli([...ORDERS, '-Y', filter, '-T', 'fields', '-e', 'orders.id']).stdout).toBe('3\n');
  expect(cli([...ORDERS, '-Y', 'orders.custmer']).stderr).toContain('orders.customer');
  expect(cli(DISSECTOR).stderr).toMatch(/unknown type "shop.PlaceOrder".*--proto/s);
});

test("the kit's protobuf needs no byte order, and a fault in it may be ignored", () => {
  const dissector = scratchFile(
    'raw.mjs',
    `import { protobuf } from 'binproto-dissect/kit';
    export default {
      name: 'raw', byteOrder: 'big', frame: (head) => 1 + head.u8(),
      decode: (r) => void r.unpack(r.bytes('body', r.u8('length')), protobuf, { onFault: 'ignore' }),
    };`,
  );
  const { messages } = cliReport(['--dissector', dissector, '--protocol', 'raw'], { input: '050d01000000020a05' });
  expect(messages.map(({ values }) => values.body)).toEqual([{ $guessed: true, 1: 1 }, '0a05']);
});

test('--redact keeps the names of the schema, and no content', () => {
  const { stdout } = cli([...ORDERS, '--redact', '--json']);
  expect(stdout).toContain('"sku"');
  expect(stdout).not.toMatch(/A-1|9007199254740991|"via"|"web"/);
  expect(cli([...SCHEMA, '--as', 'Order', '--redact', '-V', '-x', ORDER]).stdout).not.toMatch(/EUR|née|post|2023-/);
});
