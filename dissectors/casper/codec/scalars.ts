import {
  byteSize,
  bytes,
  type Layout,
  MALFORMED,
  quote,
  type Reader,
  type ScalarLayout,
  scalar,
  shortHex,
  textOrBytes,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { BAD_CL_VALUE } from '../findings.js';
import { readCount, readFixedSlice } from './prefixes.js';

function wideInteger(mostBytes: number): ScalarLayout<bigint> {
  return scalar('integer', (r, name) => {
    const raw = r.reading(name);
    let left = raw.peek();
    if (left > mostBytes) r.fail(`${name} at offset ${r.position} has ${left} bytes, of at most ${mostBytes}`);
    raw.skip(1);
    let value = 0n;
    let shift = 0n;
    for (; left >= 4; left -= 4, shift += 32n) value |= BigInt(raw.u32()) << shift;
    let rest = 0;
    for (let index = 0; index < left; index++) rest |= raw.u8() << (8 * index);
    return value | (BigInt(rest) << shift);
  });
}

export const u128 = wideInteger(16);
export const u256 = wideInteger(32);
export const u512 = wideInteger(64);

/** An address: 32 bytes in both encodings. */
export const addr = bytes(32);

/** The crates' `Digest`, which differs from an address in bincode. */
export const digest = scalar('bytes', (r, name, cx: Context) => readFixedSlice(r, name, 32, cx), shortHex);

export function readBytes(r: Reader, name: string, cx: Context): Uint8Array {
  return r.raw.bytes(readCount(r, name, cx));
}

/** The crates' `Bytes`: a length, and as many bytes. */
export const byteString = scalar('bytes', readBytes, (value) => byteSize(value.length));

export const string: Layout<string> = {
  read(r: Reader, name: string, cx: Context, start: number): string {
    const length = readCount(r, name, cx);
    const text = r.raw.text(length);
    const value = text.includes('\ufffd') ? textOrBytes(r.raw.since(r.position - length)) : text;
    r.emit(name, start, value);
    if (typeof value !== 'string')
      r.report(cx.inClValue ? BAD_CL_VALUE : MALFORMED, `${name} is not valid UTF-8`, name);
    return text;
  },
  show: (text) => quote(text),
  declare: (name, names) => names.add(name, 'text'),
};
