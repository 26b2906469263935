import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dissect } from '../../src/api/index.js';
import { unixTime } from '../../src/base/words.js';
import { Writer } from '../../src/output/files/writer.js';
import { writeJson } from '../../src/output/formats/json/json-text.js';
import { fixture } from '../support/cli.js';
import { report } from '../support/report.js';

const SEEDED = { seed: 1, numRuns: 2000 };
const ODD = [...'"\\\n\r\t\b\0\x1b\x7f\x85\u061c\u202e\u2028\u2066é…😀', '\ud800', '\udc00'];
const text = fc.string({ unit: fc.constantFrom(...'ab c'.repeat(40), ...ODD), size: 'medium' });

function written(value: unknown): string {
  const chunks: Buffer[] = [];
  const out = new Writer((bytes) => chunks.push(Buffer.from(bytes)));
  writeJson(out, value);
  out.flush();
  return Buffer.concat(chunks).toString();
}

test('any value reads back as JSON.stringify would have it, with nothing that steers a terminal', () => {
  const value = fc.oneof(fc.jsonValue(), fc.double(), fc.dictionary(text, fc.array(text)));
  const readsBack = fc.property(value, (each) => {
    const json = written(each);
    expect(JSON.parse(json)).toEqual(JSON.parse(JSON.stringify(each)));
    expect(json).not.toMatch(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u);
  });
  fc.assert(readsBack, SEEDED);
});

test.each([16_384, 16_385, 262_145])('texts of %i characters fill the buffer and stay whole', (length) => {
  const texts = ['"', '…', '😀', 'a'].flatMap((unit) => Array(4).fill(`x${unit.repeat(length)}`.slice(0, length)));
  expect(JSON.parse(written(texts))).toEqual(texts);
});

test.each([
  'cxdb/rich-payloads.pcapng',
  'cxdb/faults.pcap',
  'casper/global-state.pcap',
  'goshire/documented.pcap',
  'tangence/values.pcap',
])('the report and the library give the same messages for %s', async (name) => {
  const records = [];
  for await (const record of dissect(fixture(name))) records.push(record);
  expect(JSON.stringify((await report(fixture(name))).messages)).toBe(JSON.stringify(records));
});

test('times are spelt as Date spells them', () => {
  const agrees = fc.property(fc.date({ noInvalidDate: true }), (date) => {
    expect(unixTime(date.getTime())).toBe(date.toISOString());
  });
  fc.assert(agrees, SEEDED);
  expect([Number.NaN, 2n ** 64n].map(unixTime)).toEqual(['', '']);
});
