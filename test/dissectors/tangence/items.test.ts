import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { join } from '../../support/packets.js';
import { codes } from '../../support/report.js';
import { treeFaults } from '../../support/tree.js';
import { call, classItem, construct, dict, int, list, message, record, ref, result, str, struct } from './wire.js';

const alone = (bytes, from: 'client' | 'server' = 'server') => decode(bytes, { protocol: 'tangence', from })[0];

describe('items', () => {
  test.each([
    ['the least float16', '10 0001', 2 ** -24],
    ['the greatest subnormal float16', '10 83ff', -1023 * 2 ** -24],
    ['a float16 infinity', '10 fc00', '-Infinity'],
    ['a float16 NaN', '10 7e00', 'NaN'],
    ['the last exact integer', '08 001fffffffffffff', 2 ** 53 - 1],
    ['the first inexact integer', '09 ffe0000000000000', '-9007199254740992'],
    ['a size in one more byte than it needs', '3f 02 6869', 'hi'],
    ['a size in four more bytes than it needs', '5f 80000001 01', [true]],
    ['an object reference with a long size', '9f 04 00000007', { $object: 7 }],
    ['a string that is not UTF-8', '22 fffe', 'fffe'],
    ['a record of an unknown struct', 'a2 0209 00 2161', { $struct_id: 9, field_0: false, field_1: 'a' }],
  ])('%s', (_, item, value) => {
    const { values, findings } = alone(result(item));
    expect([values.value, findings]).toEqual([value, []]);
  });

  test('keys and field names are data, whatever they say', () => {
    const entries = dict({ ['__proto__']: int(1), constructor: int(2) });
    const { values } = alone(result(struct('S', 1, ['__proto__']), record(1, entries)));
    expect(JSON.stringify(values.value)).toBe(
      '{"$struct_id":1,"$struct_name":"S","__proto__":{"__proto__":1,"constructor":2}}',
    );
  });

  test('meta items may stand before any item, and count in no size', () => {
    const meta = (id) => struct(`S${id}`, id, ['x']);
    const entry = join('61', meta(3), str('k'), meta(4), 'a1', meta(5), int(5), int(9));
    const decoded = alone(message(0x01, meta(1), int(1), meta(2), str('go'), list(entry), meta(6), int(7)), 'client');
    expect(decoded.info).toBe('object#1.go([{k: S5{x: 9}}], 7)');
    expect(decoded.values).toMatchObject({ object_id: 1, method: 'go', arguments: [[{ k: { x: 9 } }], 7] });
    expect(JSON.stringify(decoded.values).match(/"struct_name"/g)).toHaveLength(6);
    expect([...decoded.findings, ...treeFaults(decoded)]).toEqual([]);
  });

  test('smashed values of an unknown class are a list', () => {
    const { values, info } = alone(result(construct(5, 2, int(1), str('a')), ref(5)));
    expect(values.$construct).toEqual({ construct_id: 5, class_id: 2, smashed: [1, 'a'] });
    expect(info).toBe('new object#5');
  });
});

describe('faults', () => {
  test.each([
    ['an unassigned subtype', result('0a'), /unassigned leader 0x0a/],
    ['an unassigned kind', result('c0'), /unassigned leader 0xc0/],
    ['an unassigned meta item', result('e4 00'), /unassigned leader 0xe4/],
    ['an object of two bytes', result('82 0001'), /has 2 bytes, not 4 or 0/],
    ['a key that is no string', result('61 0201 0201'), /key at offset 6 should be a string, but is an integer/],
    ['a meta item before nothing', result(struct('S', 1, [])), /ends at offset 12, before value/],
    ['a list that claims two billion items', result('5f ffffffff 00'), /before item \[1\]/],
    ['a record that claims two billion fields', result('bf ffffffff 0201'), /before field_0/],
    ['a string that claims two gigabytes', result('3f ffffffff 61'), /claims 2147483647 bytes/],
    ['an object id that is a reference', message(0x0a, ref(1)), /object_id .* an integer, but is an object/],
    ['an UPDATE without its value', message(0x09, int(1), str('p'), int(1)), /before value/],
    ['a set member that is no object', message(0x09, int(1), str('p'), int(2), int(3)), /a key or an object/],
    ['a class definition that is a list', result('e2', str('C'), int(1), '40 40 80'), /a record or a dict/],
    ['a field name that is a number', result('e3', str('S'), int(1), list(int(1)), '40 80'), /should be a string/],
  ])('%s is malformed', (_, bytes, text) => {
    const decoded = alone(bytes);
    expect(decoded.findings).toMatchObject([{ code: 'malformed', text: expect.stringMatching(text) }]);
    expect(treeFaults(decoded)).toEqual([]);
  });

  test('a RESULT has one value at most', () => {
    expect(codes(alone(result(int(1), int(2))))).toEqual(['trailing_bytes']);
  });

  test('the items after an unknown change type are still read', () => {
    const decoded = alone(message(0x09, int(1), str('p'), int(8), str('a')));
    expect([codes(decoded), decoded.values.elements]).toEqual([['unknown_type'], ['a']]);
  });

  test('a message from the wrong peer is read, with a note', () => {
    const decoded = alone(call(1, 'ping'), 'server');
    expect([codes(decoded), decoded.info]).toEqual([['tangence.wrong_sender'], 'object#1.ping()']);
  });

  test.each([
    ['lists', '41'],
    ['meta items', 'e1'],
  ])('%s nest only so deep', (_, leader) => {
    expect(codes(alone(result(leader.repeat(100_000))))).toEqual(['limit_exceeded']);
  });

  test('damaged messages never make the dissector fail', { timeout: 0 }, () => {
    const definitions = join(classItem('C', 1, { smashKeys: ['a'] }), struct('S', 1, ['x', 'y']));
    const whole = result(definitions, construct(1, 1, record(1, dict({ k: list('11 3fc00000') }), str('é'))), ref(1));
    const edits = fc.array(fc.tuple(fc.integer({ min: 5, max: whole.length - 1 }), fc.nat(255)), { maxLength: 4 });
    const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
    fc.assert(
      fc.property(edits, fc.nat(255), fc.nat(20), (changes, code, cut) => {
        const bytes = Buffer.from(whole);
        for (const [at, byte] of changes) bytes[at] = byte;
        if (code < 15 || code > 127) bytes[0] = code < 15 ? code : 0x80 + (code % 7);
        const decoded = alone(bytes.subarray(0, bytes.length - Math.max(0, cut - 15)));
        expect(codes(decoded)).not.toContain('dissector_failed');
        expect(treeFaults(decoded)).toEqual([]);
      }),
      {
        seed: Number(process.env.FUZZ_SEED ?? 1),
        ...(seconds ? { numRuns: 2 ** 30, interruptAfterTimeLimit: seconds * 1000 } : { numRuns: 400 }),
      },
    );
  });
});

test('Info stays short, and closes its brackets', () => {
  const long = 'n'.repeat(5000);
  const nested = Array.from({ length: 60 }).reduce((inner: Buffer) => record(1, inner), int(1));
  const rows = [[str(long), str(long), str(long)], Array(5000).fill(int(1)), [struct(long, 1, [long]), nested]];
  for (const items of rows) expect(alone(call(1, long, ...items), 'client').info).toMatch(/^.{60,250}….{0,3}\)$/);
});
