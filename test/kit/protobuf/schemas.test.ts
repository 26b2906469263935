import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { catalog, decode, InputError, loadProto } from '../../../src/api/index.js';
import { fixture, scratchFile, scratchFolder } from '../../support/cli.js';
import { decoded, schemaOf } from './support.js';

const PROTO3 = 'syntax = "proto3";\n';

/** Writes proto3 files, and gives a function from a name to its path. */
function tree(files: Record<string, string>) {
  const root = scratchFolder();
  for (const [name, source] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), PROTO3 + source);
  }
  return (name: string) => join(root, name);
}

describe('a mistake gets its file and line', () => {
  test.each([
    ['message A {\n  int32 a = 1\n}', "4: unexpected '}', ';' expected"],
    ['message A {\n  int32 a = 1;', '3: the file ends too soon'],
    ['message A {\n  required int32 a = 1;\n}', "3: unexpected 'required'"],
    ['message A {\n  int32 a = 1;\n  int32 b = 1;\n}\n', '4: two definitions have the number 1 in A'],
    ['message A {\n  int32 a = 1;\n\n  bool a = 2;\n}\n', "5: duplicate name 'a' in A"],
    ['message A {\n  reserved 2;\n  int32 a = 2;\n}\n', '4: id 2 is reserved in A'],
    ['message A {\n  int32 a = 0;\n}', '3: A.a has the number 0; numbers go from 1 to 536870911'],
    [
      'package p;\nmessage Line { int32 b = 1; }\nmessage A {\n  message B {\n    oneof o {\n      Lien b = 1;\n}}}',
      '7: p.A.B.b names the unknown type Lien; did you mean Line?',
    ],
    ['message A {\n  map<string, B> a_b = 1;\n}', '3: A.a_b names the unknown type B'],
    ['message A { message B {} }\nmessage C {\n  B b = 1;\n}', '4: C.b names the unknown type B; did you mean A.B?'],
    ['extend B {\n  int32 a = 1;\n}', '3: a names the unknown type B'],
    ['/* open', '2: a comment has no end'],
  ])('%s', async (source, expected) => {
    const path = scratchFile('test.proto', PROTO3 + source);
    await expect(loadProto(path)).rejects.toEqual(new InputError(`${path}:${expected}`));
  });

  test('in an import, and for a type that two files define', async () => {
    const path = tree({ 'a.proto': 'import "b.proto";\nmessage A {}', 'b.proto': '\n\nmessage A {}' });
    await expect(loadProto(path('a.proto'))).rejects.toThrow(
      `${path('b.proto')}:4: A is already defined in ${path('a.proto')}:3`,
    );
  });
});

describe('imports', () => {
  test('are found from any folder above, may go in a circle, and are listed', async () => {
    const path = tree({
      'x/y/a.proto': 'import "x/z/b.proto";\nmessage A { B b = 1; }',
      'x/z/b.proto': 'import public "c.proto";\nmessage B { C c = 1; }',
      'x/z/c.proto': 'import "x/y/a.proto";\nmessage C { bool c = 1; }',
    });
    const proto = await loadProto(path('x/y/a.proto'));
    expect(decoded('0a04 0a02 0801', 'A', proto).value).toEqual({ b: { c: { c: true } } });
    expect(proto.files).toHaveLength(3);
  });

  test('from another tree are found once that is named', async () => {
    const path = tree({
      'app/a.proto': 'import "lib/b.proto";\nmessage A { B b = 1; }',
      'v/lib/b.proto': 'message B {}',
    });
    await expect(loadProto(path('app/a.proto'))).rejects.toThrow(/a.proto:3: A.b .* type B\n.*not found: lib\/b.proto/);
    for (const other of ['v', 'v/lib/b.proto']) {
      expect(decoded('0a00', 'A', await loadProto([path('app/a.proto'), path(other)])).value).toEqual({ b: {} });
    }
  });

  test('that bring only options may be missing', async () => {
    const proto = await schemaOf(`${PROTO3}import "validate/validate.proto";
      message A { int32 a = 1 [(validate.rules).int32 = { gt: 0, in: [1, 2] }]; }
      service S { rpc Get(A) returns (stream A) { option (google.api.http) = { get: "/a" }; } }`);
    expect(decoded('0801', 'A', proto).value).toEqual({ a: 1 });
  });

  test('of every well-known file need no copy of it', async () => {
    const names = 'any api descriptor duration empty field_mask source_context struct timestamp type wrappers';
    const imports = names.split(' ').map((name) => `import "google/protobuf/${name}.proto";`);
    const { types } = catalog({ proto: await schemaOf(PROTO3 + imports.join('\n')) });
    const expected = 'Any Api FileOptions Duration Empty FieldMask SourceContext Value Timestamp Field BytesValue';
    expect(types.map(({ name }) => name)).toEqual(
      expect.arrayContaining(expected.split(' ').map((name) => `google.protobuf.${name}`)),
    );
  });

  test('decide between two types of one name', async () => {
    const path = tree({
      'outer.proto': 'package p; message T { bool outer = 1; }',
      'inner.proto': 'package p.q; message T { bool inner = 1; }',
      'user.proto': 'package p.q; import "outer.proto"; message A { T t = 1; }',
      'both.proto': 'package p.q; import "outer.proto"; import "inner.proto"; message B { T t = 1; .p.T u = 2; }',
    });
    const proto = await loadProto(path('.'));
    expect(decoded('0a02 0801', 'A', proto).value).toEqual({ t: { outer: true } });
    expect(decoded('0a02 0801 1202 0801', 'B', proto).value).toEqual({ t: { inner: true }, u: { outer: true } });
  });
});

test("a file's features reach its messages, but not its maps", async () => {
  const proto = await schemaOf(`edition = "2023"; option features.message_encoding = DELIMITED;
    message A { message B { A a = 1; } B b = 1; map<int32, A> m = 2; }`);
  const message = decoded('0b 0b 0c 0c 1204 0801 1200', 'A', proto);
  expect(message).toMatchObject({ value: { b: { a: {} }, m: { 1: {} } }, findings: [] });
});

describe('groups', () => {
  const source = `syntax = "proto2"; import "a;b.proto";
    message A {
      oneof o { group First = 1 [deprecated = true] { oneof p { int32 group = 1; } extensions 9; } }
      extensions 2;
    }
    extend A { repeated group Second = 2 { optional A.First first = 1; } }
    extend A.First { optional bool flag = 9; }`;

  test('may lie in a oneof or an extension, and hold what a message holds', async () => {
    const message = decoded('0b 0805 4801 0c 13 0a00 14', 'A', await schemaOf(source));
    expect(message.value).toEqual({ first: { group: 5, flag: true }, second: [{ first: {} }] });
    expect(message.findings).toEqual([]);
  });

  test('leave the line of a mistake as it is', async () => {
    await expect(schemaOf(source.replace('group = 1;', 'group 1;'))).rejects.toThrow(/test.proto:3: unexpected '1'/);
    await expect(schemaOf(source.replace('A.First first', 'Third t'))).rejects.toThrow(/test.proto:6: Second.t /);
  });
});

test('a .proto file may be UTF-16, or begin with an empty line', async () => {
  const source = `\n${PROTO3}message A { bool a = 1; }`;
  for (const content of [source, Buffer.from(`\ufeff${source}`, 'utf16le')]) {
    expect(decoded('0801', 'A', await loadProto(scratchFile('a.proto', content))).value).toEqual({ a: true });
  }
});

test('what is no schema is refused by name', async () => {
  const cut = scratchFile('cut.binpb', readFileSync(fixture('protobuf/schema.binpb')).subarray(0, 300));
  await expect(loadProto(cut)).rejects.toThrow(/cut.binpb is neither a .proto file nor a whole descriptor set/);
  await expect(loadProto(fixture('demo.pcap'))).rejects.toThrow(/demo.pcap is neither a .proto file nor/);
  await expect(loadProto('missing.proto')).rejects.toThrow('cannot read missing.proto: no such file or directory');
  await expect(loadProto(scratchFolder())).rejects.toThrow(/holds no .proto file/);
  await expect(schemaOf(PROTO3 + 'message A {\n'.repeat(5000))).rejects.toThrow(/test.proto:\d+: .*nested too deep/);
  truncateSync(cut, 2 ** 25 + 1);
  await expect(loadProto(cut)).rejects.toThrow(/limit of 32 MiB/);
});

test('decode, which cannot wait for a schema, says how to give it one', () => {
  expect(() => decode('0801', { as: 'A', proto: ['a.proto'] as never })).toThrow(/await loadProto/);
});
