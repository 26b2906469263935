import { describe, expect, it } from 'vitest';
import { decode } from '../../../src/api/index.js';
import { readDump } from './read.js';

const HEX =
  '1500000001000000010000000000000001000d006669656c642d6b69742f302e3300000000080000000200000002000000000000009b0a200000000000';
const BYTES = [...Buffer.from(HEX, 'hex')];
const BITS = BYTES.map((byte) => byte.toString(2).padStart(8, '0')).join('');
// These are what the tools printed for those bytes.
const BASE32 =
  'CUAAAAABAAAAAAIAAAAAAAAAAAAQADIAMZUWK3DEFVVWS5BPGAXDGAAAAAAAQAAAAABAAAAAAIAA\nAAAAAAAABGYKEAAAAAAAAA======\n';
const GDB_BINARY =
  '$1 = {10101, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1101, 0, 1100110, 1101001, 1100101, 1101100, 1100100, 101101, 1101011, 1101001, 1110100, 101111, 110000, 101110, 110011, 0, 0, 0, 0, 1000, 0, 0, 0, 10, 0, 0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 10011011, 1010, 100000, 0, 0, 0, 0, 0}\n';
const OD_NAMES =
  '0000000 nak nul nul nul soh nul nul nul soh nul nul nul nul nul nul nul\n0000020 soh nul  cr nul   f   i   e   l   d   -   k   i   t   /   0   .\n0000040   3 nul nul nul nul  bs nul nul nul stx nul nul nul stx nul nul\n0000060 nul nul nul nul nul esc  nl  sp nul nul nul nul nul\n0000075\n';
const CAT_V =
  '^U^@^@^@^A^@^@^@^A^@^@^@^@^@^@^@^A^@^M^@field-kit/0.3^@^@^@^@^H^@^@^@^B^@^@^@^B^@^@^@^@^@^@^@M-^[\n ^@^@^@^@^@';

const varDump = (item: (byte: number) => string) =>
  `array(${BYTES.length}) {\n${BYTES.map((byte, index) => `  [${index + 1}]=>\n  ${item(byte)}\n`).join('')}}\n`;

describe('bytes in another base', () => {
  it.each([
    ['base32', BASE32],
    ['base32 on one line of a log, with no padding', `send ${BASE32.replace(/[=\n]/g, '')}`],
    ['bits', BITS],
    ['bits as one number', `send 0b${BITS}`],
    ['bits that basenc wraps inside a byte', BITS.replace(/.{76}/g, '$&\n')],
    ['a list of C', BITS.replace(/.{8}/g, '0b$&, ')],
    ["a list of Python's bin", `[${BYTES.map((byte) => `'0b${byte.toString(2)}'`).join(', ')}]`],
    ["gdb's p/t", GDB_BINARY],
    ["PHP's var_dump of numbers", varDump((byte) => `int(${byte})`)],
    ["PHP's var_dump of hex", varDump((byte) => `string(2) "${byte.toString(16).padStart(2, '0')}"`)],
    ["PHP's var_export", `array (\n${BYTES.map((byte, index) => `  ${index + 1} => ${byte},\n`).join('')})`],
  ])('are read from %s', (_, text) => {
    expect(decode(text)).toMatchObject([
      { type: 'HELLO', length: 37, findings: [] },
      { type: 'CTX_CREATE', values: { base_turn_id: String(0x200a9b) }, findings: [] },
    ]);
  });

  it('are read from a line of bits that is too long for one piece', () => {
    expect(decode(`send: ${BITS.repeat(300)}`)).toHaveLength(600);
  });

  it('are not seen in base64 or hex that has only the same digits', () => {
    const create = Buffer.from('080000000200000001000000000000000000000000000000', 'hex');
    expect(decode(create.toString('base64'))).toMatchObject([{ type: 'CTX_CREATE', findings: [] }]);
    expect(readDump('0100000001000000').sides()).toEqual([['0100000001000000', '']]);
  });

  it('have the test vector of RFC 4648', () => {
    expect(readDump('AAAAAAAAMZXW6YTBOI======').sides()).toEqual([
      [Buffer.from('\0\0\0\0\0foobar').toString('hex'), ''],
    ]);
  });
});

describe('what has lost bytes is refused with its cause', () => {
  it('as are bits that end inside a byte', () => {
    expect(() => decode(`${BITS}\n${BITS.slice(0, -2)}`)).toThrow(/line 2, .*not eight bits/);
  });

  it.each([
    [OD_NAMES, /line 1, .*od -a leaves out the top bit/],
    [`$ od -An -a m.bin\n${OD_NAMES.replace(/^\d+/gm, '')}`, /line 2, .*od -a leaves out the top bit/],
    [CAT_V, /line 1, .*cat -v .*use xxd/],
    [`It sent this:\n${CAT_V}`, /line 2, .*cat -v/],
    [Buffer.from(`string(61) "${String.fromCharCode(...BYTES)}"\n`, 'latin1'), /var_dump .*bin2hex/],
    ['string(61) "field-kit/0.3 "', /var_dump .*bin2hex/],
    [BASE32.replace('KEAAA', 'KEAA'), /line 2, .*base32 .* too few or too many/],
    [varDump((byte) => `int(${byte + 200})`), /is not a byte/],
  ])('%#', (text, cause) => {
    expect(() => readDump(text)).toThrow(cause);
  });
});
