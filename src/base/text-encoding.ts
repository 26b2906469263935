import { asBuffer } from './bytes.js';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** Turns the pieces of one text into strings, wherever they are cut. No piece marks the end. */
export type PieceDecoder = (piece?: Uint8Array) => string;

/** Widest first: UTF-32LE's byte-order mark starts with UTF-16LE's. */
const WIDE_ENCODINGS = [
  { name: 'utf-32le', width: 4, littleEndian: true },
  { name: 'utf-32be', width: 4, littleEndian: false },
  { name: 'utf-16le', width: 2, littleEndian: true },
  { name: 'utf-16be', width: 2, littleEndian: false },
] as const;

const BYTE_ORDER_MARK = 0xfeff;
const SAMPLED_UNITS = 256;

/** Whether text never holds this character. Escape is allowed, for colours in logs. */
export function isControl(code: number): boolean {
  return code < 0x20 && (code < 0x09 || code > 0x0d) && code !== 0x1b;
}

/** Goes by the byte-order mark, or else by which width makes mostly ASCII of the first bytes. */
export function detectEncoding(bytes: Uint8Array): TextEncoding {
  const buffer = asBuffer(bytes);
  for (const { name, width, littleEndian } of WIDE_ENCODINGS) {
    const units = Array.from({ length: Math.min(Math.floor(buffer.length / width), SAMPLED_UNITS) }, (_, index) =>
      littleEndian ? buffer.readUIntLE(index * width, width) : buffer.readUIntBE(index * width, width),
    );
    if (units[0] === BYTE_ORDER_MARK) return name;
    const ascii = units.filter((unit) => unit < 0x7f).length;
    if (ascii * 2 > units.length && !units.some((unit) => isControl(unit) || unit > 0x10ffff)) return name;
  }
  return 'utf-8';
}

/** Drops a leading byte-order mark, and puts U+FFFD for what the encoding does not allow. */
export function createPieceDecoder(encoding: TextEncoding): PieceDecoder {
  if (encoding === 'utf-32le' || encoding === 'utf-32be') return createUtf32Decoder(encoding === 'utf-32le');
  const decoder = new TextDecoder(encoding);
  return (piece) => decoder.decode(piece, { stream: piece !== undefined });
}

function createUtf32Decoder(littleEndian: boolean): PieceDecoder {
  let rest = Buffer.alloc(0);
  let first = true;
  return (piece) => {
    if (piece === undefined) return rest.length > 0 ? '\ufffd' : '';
    const bytes = Buffer.concat([rest, piece]);
    let text = '';
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      const code = littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      if (!first || code !== BYTE_ORDER_MARK) text += String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
      first = false;
    }
    rest = bytes.subarray(at);
    return text;
  };
}

/** A text file as any system saves it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const decode = createPieceDecoder(detectEncoding(bytes));
  return decode(bytes) + decode();
}
