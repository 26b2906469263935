import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { Cursor } from '../../src/kit/cursor.js';
import * as kit from '../../src/kit/index.js';
import { Reader } from '../../src/kit/reader.js';
import { TreeBuilder } from '../../src/kit/tree-builder.js';

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const { cursorOver } = kit;

function fieldsOf(hex: string, read) {
  const [bytes, tree] = [bytesOf(hex), new TreeBuilder('all')];
  const r = new Reader('big', tree);
  r.raw.reset(bytes, 0, bytes.length, bytes.length);
  read(r);
  return tree.roots;
}

function faultOf(read) {
  try {
    return read();
  } catch (fault) {
    return fault.text;
  }
}

describe('varints', () => {
  const written = (kind: string, value) => cursorOver(Buffer.from(new protobuf.Writer()[kind](value).finish()));

  test('are those that protobufjs writes', () => {
    const property = fc.property(fc.bigInt(0n, 2n ** 64n - 1n), fc.nat(63), (bits, shift) => {
      const [unsigned, signed] = [bits >> BigInt(shift), BigInt.asIntN(64, bits) >> BigInt(shift)];
      expect(written('uint64', String(unsigned)).varint64()).toBe(unsigned);
      expect(written('sint64', String(signed)).zigzag64()).toBe(signed);
      if (shift < 11) return;
      expect(written('uint64', String(unsigned)).varint()).toBe(Number(unsigned));
      expect(written('sint64', String(signed)).zigzag()).toBe(Number(signed));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    ['varint', '80 80 80 80 80 80 80 10', 'a varint at offset 0 does not fit in 53 bits'],
    ['varint64', 'ff ff ff ff ff ff ff ff ff 02', 'a varint at offset 0 does not fit in 64 bits'],
    ['varint64', '80 80 80 80 80 80 80 80 80 80 00', 'a varint at offset 0 is longer than 10 bytes'],
    ['varint', '80 80', 'the next field at offset 0 needs 3 bytes, but has 2'],
  ])('%s refuses %s', (read, hex, text) => {
    expect(faultOf(() => cursorOver(bytesOf(hex))[read]())).toBe(text);
  });

  test('ask for one more byte when peeking', () => {
    const head = new Cursor('big', true).reset(bytesOf('80 80'), 0, 2, Number.POSITIVE_INFINITY);
    head.varint();
    expect(head.needed).toBe(3);
  });
});

test('24-bit integers are read as Buffer reads them', () => {
  const bytes = bytesOf('f1 02 83');
  expect(cursorOver(bytes).u24()).toBe(bytes.readUIntBE(0, 3));
  expect(cursorOver(bytes).i24()).toBe(bytes.readIntBE(0, 3));
  expect(cursorOver(bytes, 'little').u24()).toBe(bytes.readUIntLE(0, 3));
  expect(cursorOver(bytes, 'little').i24()).toBe(bytes.readIntLE(0, 3));
});

describe('bit fields', () => {
  test('are slices of the bytes taken as one number', () => {
    const property = fc.property(
      fc.uint8Array({ minLength: 16, maxLength: 16 }),
      fc.nat(63),
      fc.nat(63),
      (array, a, b) => {
        const [bytes, skipped, count] = [Buffer.from(array), a + 1, b + 1];
        const slice = (order: string) => {
          const cursor = cursorOver(bytes);
          cursor.bits64(skipped, order);
          return cursor.bits64(count, order);
        };
        const [big, little] = [bytes, bytes.toReversed()].map((each) => BigInt(`0x${kit.hex(each)}`));
        expect(slice('big')).toBe(BigInt.asUintN(count, big >> BigInt(128 - skipped - count)));
        expect(slice('little')).toBe(BigInt.asUintN(count, little >> BigInt(skipped)));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  // The masks are those that tshark shows for the first byte of an MQTT PUBLISH.
  const { bits, flag, struct, u8 } = kit;
  const header = struct({ type: bits(4).named({ 3: 'PUBLISH' }), dup: flag(), qos: bits(2), retain: flag() });
  test.each([
    ['layout', (r) => header.fill(r)],
    ['reader', (r) => [r.bits('type', 4, { 3: 'PUBLISH' }), r.flag('dup'), r.bits('qos', 2), r.flag('retain')]],
  ])('have masks by a %s', (_how, read) => {
    expect(fieldsOf('33', read).map((it) => [it.mask, it.enumName ?? it.value, it.offset, it.length])).toEqual([
      ['0011 ....', 'PUBLISH', 0, 1],
      ['.... 0...', false, 0, 1],
      ['.... .01.', 1, 0, 1],
      ['.... ...1', true, 0, 1],
    ]);
  });

  test('stay together across bytes that are read from their lowest bit', () => {
    const fields = fieldsOf('a5 03', (r) => struct({ low: bits(3, 'little'), high: bits(7, 'little') }).fill(r));
    expect(fields.map((it) => it.mask)).toEqual(['.... .101', '.... ..11 1010 0...']);
  });

  test('leave the rest of their byte to a group, but not to a read of bytes', () => {
    const layout = struct({ first: bits(2), inner: struct({ second: bits(2) }), third: u8, fourth: bits(4) });
    expect(fieldsOf('ff 07 90', (r) => layout.fill(r)).map((it) => [it.offset, it.length, it.value])).toEqual([
      [0, 1, 3],
      [0, 1, undefined],
      [1, 1, 7],
      [2, 1, 9],
    ]);
  });
});

describe('strings', () => {
  const { struct, terminatedText, text, varint } = kit;
  const hex = '6869 00  6f6b 0d0a  02 c3a9  01 ff';
  const layout = struct({ a: terminatedText(), b: terminatedText('\r\n'), c: text(varint), d: kit.bytes(kit.u8) });
  test.each([
    ['layout', (r) => layout.fill(r)],
    [
      'reader',
      (r) => [
        r.terminatedText('a'),
        r.terminatedText('b', '\r\n'),
        r.prefixedText('c', 'varint'),
        r.prefixedBytes('d', 'u8'),
      ],
    ],
  ])('take in their delimiter or length by a %s', (_how, read) => {
    expect(fieldsOf(hex, read).map((it) => [it.offset, it.length, it.value])).toEqual([
      [0, 3, 'hi'],
      [3, 4, 'ok'],
      [7, 3, 'é'],
      [10, 2, Uint8Array.of(255)],
    ]);
  });

  test('are read by a cursor', () => {
    const raw = cursorOver(bytesOf(hex));
    expect([raw.terminatedText(), raw.terminatedText('\r\n'), raw.prefixedText('u8')]).toEqual(['hi', 'ok', 'é']);
    expect(faultOf(() => raw.terminatedText())).toBe('the field at offset 10 has no end mark');
  });
});

test('crc32 gives the check value of CRC-32/ISO-HDLC, also in two steps', () => {
  expect(kit.crc32(Buffer.from('123456789'))).toBe(0xcbf43926);
  expect(kit.crc32(Buffer.from('6789'), kit.crc32(Buffer.from('12345')))).toBe(0xcbf43926);
});
