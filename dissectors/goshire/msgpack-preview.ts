import { hex, quote } from '../../src/kit/index.js';
import { isMsgpackArray, isMsgpackMap } from './first-bytes.js';

type Read = (bytes: Buffer, at: number) => number | bigint;

const CONSTANTS: Readonly<Record<number, string | undefined>> = { 192: 'null', 194: 'false', 195: 'true' };
/** The size and the reader of each number format, from 0xca on. */
const NUMBERS: readonly (readonly [number, Read])[] = [
  [4, (bytes, at) => Number(bytes.readFloatBE(at).toPrecision(7))],
  [8, (bytes, at) => bytes.readDoubleBE(at)],
  ...[1, 2, 4].map((size) => [size, (bytes: Buffer, at: number) => bytes.readUIntBE(at, size)] as const),
  [8, (bytes, at) => bytes.readBigUInt64BE(at)],
  ...[1, 2, 4].map((size) => [size, (bytes: Buffer, at: number) => bytes.readIntBE(at, size)] as const),
  [8, (bytes, at) => bytes.readBigInt64BE(at)],
];

/** Formats valid msgpack like JSON. It stops reading once the text is longer than `room`. */
export function msgpackPreview(packed: Uint8Array, room: number): string {
  const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  let at = 0;
  let text = '';

  function size(width: number): number {
    at += width;
    return bytes.readUIntBE(at - width, width);
  }

  function take(length: number): Buffer {
    at += length;
    return bytes.subarray(at - length, at).subarray(0, 4 * room);
  }

  function container(first: number, isMap: boolean): void {
    const count = first < 0xdc ? first & 0x0f : size(first & 1 ? 4 : 2);
    text += isMap ? '{' : '[';
    for (let index = 0; index < (isMap ? 2 * count : count) && text.length <= room; index++) {
      if (index > 0) text += isMap && index % 2 === 1 ? ':' : ',';
      value();
    }
    text += isMap ? '}' : ']';
  }

  function scalar(first: number): string {
    if (first < 0x80 || first >= 0xe0) return String((first << 24) >> 24);
    if (first < 0xc0 || first >= 0xd9) {
      return quote(take(first < 0xc0 ? first & 0x1f : size(1 << (first - 0xd9))).toString(), room);
    }
    if (first >= 0xd4) return `<ext ${hex(take(1 + (1 << (first - 0xd4))))}>`;
    if (first >= 0xca) {
      const [width, read] = NUMBERS[first - 0xca];
      at += width;
      return String(read(bytes, at - width));
    }
    if (first >= 0xc7) return `<ext ${hex(take(1 + size(1 << (first - 0xc7))))}>`;
    return CONSTANTS[first] ?? `<${hex(take(size(1 << (first - 0xc4))))}>`;
  }

  function value(): void {
    const first = bytes[at++];
    if (isMsgpackMap(first) || isMsgpackArray(first)) container(first, isMsgpackMap(first));
    else text += scalar(first);
  }

  value();
  return text;
}
