import { isAscii, isUtf8 } from 'node:buffer';

export interface Encoding {
  /** The length of a terminator. */
  readonly unit: number;
  /** Bytes that are not valid become U+FFFD. */
  decode(bytes: Buffer): string;
  /** Whether text with U+FFFD in it was sent like that. */
  isValid?(bytes: Uint8Array): boolean;
}

/** The upper half of IBM's code page 437, which TextDecoder lacks. */
const CP437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
  '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';

function withUpperHalf(upper: (code: number) => string): Encoding {
  const replaced = (text: string): string => text.replace(/[\x80-\xff]/g, (each) => upper(each.charCodeAt(0) - 0x80));
  return {
    unit: 1,
    decode: (bytes) => (isAscii(bytes) ? bytes.toString('latin1') : replaced(bytes.toString('latin1'))),
  };
}

function utf32(read: 'readUInt32LE' | 'readUInt32BE'): Encoding {
  function decode(bytes: Buffer): string {
    let text = '';
    for (let at = 0; at < bytes.length; at += 4) {
      const code = at + 4 <= bytes.length ? bytes[read](at) : Number.POSITIVE_INFINITY;
      text += code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd';
    }
    return text;
  }
  return { unit: 4, decode };
}

const BY_PATTERN: readonly (readonly [RegExp, Encoding])[] = [
  [/^utf8$/, { unit: 1, decode: (bytes) => bytes.toString(), isValid: isUtf8 }],
  [/^(us)?ascii$/, withUpperHalf(() => '\ufffd')],
  [/^(iso88591|latin1)$/, { unit: 1, decode: (bytes) => bytes.toString('latin1') }],
  [/^(ibm|cp)?437$/, withUpperHalf((code) => CP437[code])],
  [/^utf32le$/, utf32('readUInt32LE')],
  [/^utf32be$/, utf32('readUInt32BE')],
];

export function findEncoding(name: string): Encoding | undefined {
  const plain = name.toLowerCase().replace(/[-_]/g, '');
  const own = BY_PATTERN.find(([pattern]) => pattern.test(plain));
  if (own) return own[1];
  try {
    const decoder = new TextDecoder(name, { ignoreBOM: true });
    return { unit: decoder.encoding.startsWith('utf-16') ? 2 : 1, decode: (bytes) => decoder.decode(bytes) };
  } catch {
    return undefined;
  }
}

export function decodeText(encoding: Encoding, bytes: Uint8Array): string {
  return encoding.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}
