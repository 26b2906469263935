import { type Group, group, type Layout, type Reader } from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { Canonical } from './canonical.js';

export interface WithBytes<T> {
  readonly value: T;
  /** The value's bytesrepr. */
  readonly bytes: Uint8Array;
}

/** The group's value, with the bytes that a hash or a proof of it covers. */
export function withBytes<T>(inner: Group<T>): Group<WithBytes<T>> {
  return group({
    fill(r: Reader, cx: Context): WithBytes<T> {
      const start = r.position;
      const canonical = cx.bincode ? new Canonical(r) : null;
      cx.canonical = canonical;
      const value = inner.fill(r, cx);
      cx.canonical = null;
      return { value, bytes: canonical?.finish() ?? r.raw.since(start) };
    },
    show: ({ value }) => inner.show(value),
    declareMembers: inner.declareMembers,
  });
}

/** Like `withBytes`, for any layout, but bincode stays bincode. */
export function withBytesAsSent<T>(inner: Layout<T>): Layout<WithBytes<T>> {
  return {
    read: (r, name, cx, start) => ({ value: inner.read(r, name, cx, start), bytes: r.raw.since(start) }),
    show: ({ value }) => inner.show(value),
    declare: inner.declare,
  };
}
