import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { DUMP_FORMATS, type DumpFormat } from '../../../src/input/dump/formats.js';
import { fixture, readDump } from './read.js';

const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
const samples: string[] = JSON.parse(fixture('cases.json').toString()).map(({ input }: { input: string }) =>
  fixture(input).toString('latin1', 0, 2500),
);
const SNIPPETS = [
  '\n',
  '\n*\n',
  ' ',
  '  ',
  '\t',
  '0',
  'ff',
  '0x',
  '\\',
  '\\x',
  '\\u{',
  '"',
  "'",
  '[',
  ']',
  '=',
  '...',
  '> ',
  '< ',
  '#',
  '|',
  ':',
  '\x1b[',
  '\0',
  '\xff',
  ') = ',
  ' <unfinished ...>\n',
  '00000000',
];

/** Replaces a stretch with nothing, a telling snippet, or a stretch of any sample. */
const edit = fc.record({
  at: fc.nat({ max: 2500 }),
  removed: fc.oneof(fc.nat({ max: 2 }), fc.nat({ max: 200 })),
  inserted: fc.oneof(
    fc.constantFrom('', ...SNIPPETS),
    fc
      .tuple(fc.constantFrom(...samples), fc.nat({ max: 400 }), fc.nat({ max: 200 }))
      .map(([text, at, length]) => text.slice(at, at + length)),
  ),
});

function outcome(input: Buffer, format: DumpFormat | undefined, chunkBytes: number) {
  try {
    const dump = readDump(input, format, chunkBytes);
    return [dump.sides(), dump.packets];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^dump(, line [1-9]\d*, column [1-9]\d*)?: [^\n]+$/);
    return error.message;
  }
}

it('reads or refuses any mutation of a sample, in the same way however it is cut', {
  timeout: (seconds + 60) * 1000,
}, () => {
  const format = fc.oneof(
    { arbitrary: fc.constant(undefined), weight: 3 },
    { arbitrary: fc.constantFrom(...DUMP_FORMATS), weight: 1 },
  );
  const property = fc.property(
    fc.constantFrom(...samples),
    fc.array(edit, { minLength: 1, maxLength: 5 }),
    format,
    fc.integer({ min: 1, max: 300 }),
    (sample, edits, forced, chunkBytes) => {
      let text = sample;
      for (const { at, removed, inserted } of edits) {
        const index = at % (text.length + 1);
        text = text.slice(0, index) + inserted + text.slice(index + removed);
      }
      const input = Buffer.from(text, 'latin1');
      expect(outcome(input, forced, chunkBytes)).toEqual(outcome(input, forced, input.length + 1));
    },
  );
  const length =
    seconds > 0 ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: seconds * 1000 } : { numRuns: 300 };
  fc.assert(property, { seed: Number(process.env.FUZZ_SEED ?? 1), ...length });
});
