// Whatever the description and the bytes, there is a plain error or a finding, and never a crash or an endless loop.
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, loadKaitai } from '../../../src/api/index.js';
import { join } from '../../support/packets.js';
import { Talk } from '../../support/traffic.js';
import { faultsOf, load, messagesOf, read, SAMPLER, SAMPLES, withMeta } from './support.js';

const RUNS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 1500) };
const crashesIn = (messages) => messages.flatMap(faultsOf).filter((fault) => fault.startsWith('dissector_failed'));

/** A sample with a few bytes changed, and perhaps cut short. */
const damaged = fc
  .tuple(
    fc.constantFrom(...SAMPLES),
    fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }),
    fc.integer({ min: 1, max: 40 }),
  )
  .map(([sample, changes, length]) => {
    const bytes = join(sample);
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte % 3 ? byte % 5 : byte;
    return bytes.subarray(0, length);
  });

/** The description either has a mistake with a line, or decodes the bytes. Returns whether it loaded. */
async function tryOut(text: string, bytes: Uint8Array): Promise<boolean> {
  const dissector = await loadKaitai('t.ksy', { text }).catch(
    (error) => expect(error.message).toMatch(/^t\.ksy:\d+: /) && null,
  );
  if (!dissector) return false;
  expect(crashesIn(decode(bytes, { dissectors: [dissector], as: dissector.name }))).toEqual([]);
  expect(crashesIn(decode(bytes, { dissectors: [dissector], protocol: dissector.name }))).toEqual([]);
  return true;
}

test('damaged descriptions', async () => {
  const tokens = withMeta(SAMPLER).split(/(?<=\W)|(?=\W)/);
  const words = tokens.flatMap((token, index) => (/^\w/.test(token) ? index : []));
  const strays = [
    '',
    '[',
    '{',
    '"',
    '*a',
    '&a ',
    '!',
    ': ',
    '\n',
    '- ',
    '_root',
    '_io',
    '_',
    '-1',
    '__proto__',
    'constructor',
    'null',
  ];
  const change = fc.oneof(
    fc.tuple(fc.constantFrom(...words), fc.constantFrom(...words.map((index) => tokens[index]))),
    fc.tuple(fc.nat(tokens.length - 1), fc.constantFrom(...strays)),
  );
  let loaded = 0;
  const property = fc.asyncProperty(
    fc.array(change, { minLength: 1, maxLength: 2 }),
    damaged,
    async (changes, bytes) => {
      if (await tryOut(Object.assign([...tokens], Object.fromEntries(changes)).join(''), bytes)) loaded++;
    },
  );
  await fc.assert(property, RUNS);
  expect(loaded).toBeGreaterThan(RUNS.numRuns / 50);
});

test('random expressions', async () => {
  const atoms = `n wide text data items sub _io _root _parent any x 0 1 -1 64 0xffffffffffffffff 1.5 1e308 true "12" [1,2] [] e::one`;
  const operators = '+ - * / % << >> & | ^ == < >= and or'.split(' ');
  const suffixes = `.size .length .first .max .to_i .to_s .to_i(n) .to_s("UTF-16BE") .reverse .substring(n,wide) .n .eof ._io ._sizeof
    .as<u1> .as<f8> .as<any> .as<bytes> .as<str> .as<sub> .as<u1[]>`;
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { depthSize: 'large', maxDepth: 3 },
      fc.constantFrom(...atoms.split(' ')),
      fc
        .tuple(tie('expression'), fc.constantFrom(...operators), tie('expression'))
        .map((parts) => `(${parts.join(' ')})`),
      fc.tuple(tie('expression'), fc.constantFrom(...suffixes.split(/\s+/))).map(([of, suffix]) => `(${of})${suffix}`),
      fc
        .tuple(tie('expression'), tie('expression'), fc.nat(4))
        .map(([a, b, form]) => [`${a}[${b}]`, `(n > 2 ? ${a} : ${b})`, `[${a}, ${b}]`, `f"{${a}}"`, `~${a}`][form]),
    ),
  }));
  const uses = [
    'value: EXPRESSION',
    'pos: EXPRESSION, type: sub',
    'pos: 0, size: EXPRESSION',
    'pos: 0, size: 2, process: rol(x2)',
  ];
  let loaded = 0;
  const property = fc.asyncProperty(
    expression,
    fc.constantFrom(...uses),
    fc.uint8Array({ minLength: 16, maxLength: 16 }),
    async (it, use, bytes) => {
      const text = `
meta: { id: t, endian: be, encoding: UTF-8 }
seq: [{ id: n, type: b3 }, { id: wide, type: s8 }, { id: text, type: str, size: 2 }, { id: data, size: 2 },
  { id: items, type: u1, repeat: expr, repeat-expr: 2 }, { id: sub, type: sub, if: n > 1 }]
enums: { e: { 1: one } }
types: { sub: { seq: [{ id: n, type: u1 }] } }
instances: { any: { value: 'n > 3 ? sub : n > 1 ? text : wide' }, x2: { value: '${it}' }, x: { ${use.replace('EXPRESSION', 'x2')} } }`;
      if (await tryOut(text, bytes)) loaded++;
    },
  );
  await fc.assert(property, RUNS);
  expect(loaded).toBeGreaterThan(RUNS.numRuns / 20);
});

test('damaged traffic decodes alike however it is cut into segments', async () => {
  const dissector = await load(SAMPLER);
  const property = fc.asyncProperty(
    fc.array(damaged, { maxLength: 4 }),
    fc.integer({ min: 1, max: 9 }),
    async (pieces, size) => {
      const bytes = join(SAMPLES[0], ...pieces);
      const [whole, cut] = await Promise.all(
        [1448, size].map((each) => messagesOf(dissector, new Talk().send('client', bytes, each).close())),
      );
      expect(crashesIn([...whole, ...cut])).toEqual([]);
      const healthy = (messages) => {
        const firstFault = messages.findIndex(({ findings }) => findings.length > 0);
        return firstFault < 0 ? messages : messages.slice(0, Math.max(1, firstFault));
      };
      expect(healthy(cut).map(({ values }) => values)).toEqual(healthy(whole).map(({ values }) => values));
    },
  );
  await fc.assert(property, RUNS);
});

test.each([
  ['items without bytes', 'seq: [{ id: x, size: 0, repeat: eos }]', '00'],
  [
    'a huge count',
    'seq: [{ id: n, type: u4 }, { id: x, type: e, repeat: expr, repeat-expr: n }]\ntypes: { e: {} }',
    'ffffffff',
  ],
  [
    'instances that double',
    `seq: [{ id: x, type: d(0) }]
types: { d: { params: [{ id: n, type: u1 }], seq: [{ id: a, type: d(n + 1), if: n < 60 }, { id: b, type: d(n + 1), if: n < 60 }] } }`,
    '00',
  ],
  [
    'text that doubles',
    `seq: [{ id: x, type: 'd("ab")' }]\ntypes: { d: { params: [{ id: s, type: str }], seq: [{ id: a, type: d(s + s) }] } }`,
    '00',
  ],
  ['a type that holds itself twice', 'instances: { a: &it { pos: 0, size: 1, -binproto-as: t }, b: *it }', '00'],
  [
    'a compression bomb',
    'seq: [{ id: x, size-eos: true, process: zlib }]',
    deflateSync(Buffer.alloc(2 ** 28 + 1), { level: 1 }),
  ],
])('%s ends at a limit', async (_what, text, bytes) => {
  expect((await read(text, bytes)).faults.join('\n')).toMatch(/^limit_exceeded/m);
});
