import { hex, quote } from '../../src/kit/index.js';
import { isMsgpackArray, isMsgpackMap } from './leads.js';

type Read = (bytes: Buffer, at: number) => number | bigint;

const CONSTANTS: Readonly<Record<number, string | undefined>> = { 192: 'null', 194: 'false', 195: 'true' };
/** By lead, from 0xca: a number's size and how to read it. */
const NUMBERS: readonly (readonly [number, Read])[] = [
  [4, (bytes, at) => Number(bytes.readFloatBE(at).toPrecision(7))],
  [8, (bytes, at) => bytes.readDoubleBE(at)],
  ...[1, 2, 4].map((size) => [size, (bytes: Buffer, at: number) => bytes.readUIntBE(at, size)] as const),
  [8, (bytes, at) => bytes.readBigUInt64BE(at)],
  ...[1, 2, 4].map((size) => [size, (bytes: Buffer, at: number) => bytes.readIntBE(at, size)] as const),
  [8, (bytes, at) => bytes.readBigInt64BE(at)],
];

/** Valid msgpack in the manner of JSON. It stops reading once the text is longer than `room`. */
export function packedText(packed: Uint8Array, room: number): string {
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

  function container(lead: number, isMap: boolean): void {
    const count = lead < 0xdc ? lead & 0x0f : size(lead & 1 ? 4 : 2);
    text += isMap ? '{' : '[';
    for (let index = 0; index < (isMap ? 2 * count : count) && text.length <= room; index++) {
      if (index > 0) text += isMap && index % 2 === 1 ? ':' : ',';
      value();
    }
    text += isMap ? '}' : ']';
  }

  function scalar(lead: number): string {
    if (lead < 0x80 || lead >= 0xe0) return String((lead << 24) >> 24);
    if (lead < 0xc0 || lead >= 0xd9) {
      return quote(take(lead < 0xc0 ? lead & 0x1f : size(1 << (lead - 0xd9))).toString(), room);
    }
    if (lead >= 0xd4) return `<ext ${hex(take(1 + (1 << (lead - 0xd4))))}>`;
    if (lead >= 0xca) {
      const [width, read] = NUMBERS[lead - 0xca];
      at += width;
      return String(read(bytes, at - width));
    }
    if (lead >= 0xc7) return `<ext ${hex(take(1 + size(1 << (lead - 0xc7))))}>`;
    return CONSTANTS[lead] ?? `<${hex(take(size(1 << (lead - 0xc4))))}>`;
  }

  function value(): void {
    const lead = bytes[at++];
    if (isMsgpackMap(lead) || isMsgpackArray(lead)) container(lead, isMsgpackMap(lead));
    else text += scalar(lead);
  }

  value();
  return text;
}
