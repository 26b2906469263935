import { either, type Layout, type Picked, type Reader } from '../../../src/kit/index.js';
import type { Context } from '../context.js';

/** For a type whose two encodings differ in more than their prefixes and tags. */
export function byEncoding(layouts: { bytesrepr: Layout; bincode: Layout }): Layout<Picked> {
  return either((_r, cx: Context) => cx.bincode, layouts.bincode, layouts.bytesrepr);
}

export function encodedAs<T>(encoding: 'bytesrepr' | 'bincode', inner: Layout<T>): Layout<T> {
  return {
    show: inner.show,
    declare: inner.declare,
    read(r: Reader, name: string, cx: Context, start: number): T {
      const { bincode, canonical } = cx;
      cx.bincode = encoding === 'bincode';
      // bytesrepr inside bincode is hashed as it is.
      cx.canonical = null;
      try {
        return inner.read(r, name, cx, start);
      } finally {
        cx.bincode = bincode;
        cx.canonical = canonical;
      }
    },
  };
}
