import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { catalog, decode, InputError, loadProto } from '../../../src/api/index.js';
import { fixture, scratchFile } from '../../support/cli.js';
import { codes } from '../../support/report.js';
import { Random, randomSchema } from './random.js';
import { decodedAll, encoded, SOURCES } from './support.js';

const NAMES = ['Numbers', 'Order', 'Legacy', 'Edition'];

function expectSound(samples: Buffer[], as: string, proto) {
  const messages = decodedAll(samples, as, proto);
  const failed = messages.filter((message) => /dissector_failed|failed to format/.test(JSON.stringify(message)));
  expect(failed).toEqual([]);
}

test.each(NAMES)('a damaged %s decodes as any type, with a sound tree', async (name) => {
  const proto = await loadProto(SOURCES);
  const random = new Random(NAMES.indexOf(name));
  const samples = Array.from({ length: 1000 }, () => random.mutate(encoded(name)));
  for (const as of [name, 'protobuf', random.pick(NAMES)]) expectSound(samples, as, proto);
});

test.each([
  [
    '.proto file',
    (random) => Buffer.from(random.pick([randomSchema(random), readFileSync(random.pick(SOURCES), 'utf8')])),
  ],
  ['descriptor set', (random) => readFileSync(fixture(`protobuf/${random.pick(['no-imports', 'edition'])}.binpb`))],
])('a damaged %s is refused with its name, or its types decode', async (_, make) => {
  const path = scratchFile('damaged', '');
  const random = new Random(7);
  let loaded = 0;
  for (let round = 0; round < 600; round++) {
    const original = make(random);
    writeFileSync(path, random.mutate(original, original));
    const proto = await loadProto([path, fixture('protobuf/schema/acme/common/money.proto')]).catch((error) => {
      expect(error, error.stack).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/damaged(?::\d+: |: | is neither)|money.proto:\d/);
    });
    if (!proto) continue;
    loaded++;
    const types = catalog({ proto }).types.filter(({ about }) => about.startsWith('A protobuf'));
    expectSound(NAMES.map(encoded), random.pick(types).name, proto);
  }
  expect(loaded).toBeGreaterThan(10);
});

test('fields that alternate without end stop at a limit', () => {
  const [message] = decode(Buffer.alloc(2_000_000, '08011001', 'hex'), { as: 'protobuf', tree: false });
  expect(codes(message)).toEqual(['limit_exceeded']);
});
