// The outputs write without building objects or strings. Each such writer must give the bytes of the plain way.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printable } from '../../src/base/printable.js';
import { Field } from '../../src/model/field.js';
import { Writer } from '../../src/output/files/writer.js';
import { jsonText, writeNumber, writeString } from '../../src/output/formats/json/json-text.js';
import { writeValues } from '../../src/output/formats/json/values.js';
import { writePrintable } from '../../src/output/formats/table/write-printable.js';
import { plainObject } from '../../src/output/records/values.js';

const SEEDED = { seed: 1, numRuns: 1500 };
const chunks: Buffer[] = [];
const out = new Writer((bytes) => chunks.push(Buffer.from(bytes)));

function written<T>(write: (out: Writer, value: T) => void, value: T): string {
  write(out, value);
  out.flush();
  return Buffer.concat(chunks.splice(0)).toString();
}

test('values', () => {
  const scalar = fc.oneof(
    fc.constantFrom(null, undefined, true, 1, 'é"', 2n ** 31n, 2n ** 53n - 1n, 2n ** 53n + 1n, -1n),
    fc.double(),
    fc.uint8Array(),
  );
  const fields = fc.letrec<{ fields: Field[] }>((tie) => ({
    fields: fc.array(
      fc
        .record({
          name: fc.constantFrom(...'abcdefgh', '$a', '2', '1', '__proto__', '"\n', 'n'.repeat(81)),
          value: scalar,
          format: fc.constantFrom(undefined, { 1: 'ONE' }),
          shape: fc.constantFrom('scalar', 'object', 'array', 'wrapper'),
          use: fc.constantFrom('data', 'data', 'data', 'data', 'framing', 'annotation'),
          children: fc.option(tie('fields'), { maxDepth: 3, freq: 2 }),
        })
        .map((members) => Object.assign(new Field('', 0, 0, null), members)),
      { maxLength: 3 },
    ),
  })).fields;
  fc.assert(
    fc.property(fields, (each) => written(writeValues, each) === jsonText(plainObject(each))),
    SEEDED,
  );
});

test('numbers', () => {
  const decimal = fc
    .tuple(fc.maxSafeNat(), fc.nat(15), fc.nat(8))
    .map(([n, cut, point]) => Math.floor(n / 10 ** cut) / 10 ** point);
  fc.assert(
    fc.property(fc.oneof(decimal, fc.double()), (each) => written(writeNumber, each) === JSON.stringify(each)),
    SEEDED,
  );
});

test('every character', () => {
  const texts = Array.from(
    { length: 0x10000 },
    (_, code) => `${'abc'.slice(code % 4)}${String.fromCharCode(code)}tail`,
  );
  const inLines = (write: typeof writeString) =>
    written((to, all) => {
      for (const text of all) {
        write(to, text);
        to.write('\n');
      }
    }, texts);
  expect(inLines(writeString) === `${texts.map(jsonText).join('\n')}\n`).toBe(true);
  expect(inLines(writePrintable) === `${texts.map(printable).join('\n')}\n`).toBe(true);
});
