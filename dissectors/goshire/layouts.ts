/** A set of layouts, with one bit for each. */
export type LayoutSet = number;

/** One revision of the wire format. No byte names it, and every hello says version 2. */
export interface Layout {
  readonly name: string;
  readonly bit: LayoutSet;
  readonly hasHelloEncoding: boolean;
  /** By how much `header_length` overstates the header. Null where messages have no such field. */
  readonly headerLengthExcess: { readonly request: number; readonly response: number } | null;
  readonly hasShardHeaderLength: boolean;
  readonly lacksShard: boolean;
  /** The size of the length before a request's params. */
  readonly paramsLengthBytes: 2 | 4;
  readonly hasResponseParams: boolean;
  readonly contentEncodings: readonly string[];
}

export const DOCUMENTED: Layout = {
  name: 'documented',
  bit: 1,
  hasHelloEncoding: false,
  headerLengthExcess: { request: 0, response: 0 },
  hasShardHeaderLength: false,
  lacksShard: false,
  paramsLengthBytes: 2,
  hasResponseParams: false,
  contentEncodings: ['json', 'msgpack', 'json-gzip', 'gzip', 'bytes'],
};

export const LEGACY: Layout = {
  ...DOCUMENTED,
  name: 'legacy',
  bit: 2,
  headerLengthExcess: { request: 3, response: 1 },
  hasShardHeaderLength: true,
};

export const CURRENT: Layout = {
  name: 'current',
  bit: 4,
  hasHelloEncoding: true,
  headerLengthExcess: null,
  hasShardHeaderLength: false,
  lacksShard: false,
  paramsLengthBytes: 4,
  hasResponseParams: true,
  contentEncodings: ['string', 'bytes', 'json', 'msgpack'],
};

/** What the shard proxy and the Java client speak. */
export const CURRENT16: Layout = { ...CURRENT, name: 'current16', bit: 8, paramsLengthBytes: 2 };

/** What the current encoder writes for a request whose `Shard` is nil. Its own decoder fails on it. */
export const SHARDLESS: Layout = { ...CURRENT, lacksShard: true };
export const SHARDLESS16: Layout = { ...CURRENT16, lacksShard: true };

export const LAYOUTS: readonly Layout[] = [LEGACY, DOCUMENTED, CURRENT, CURRENT16];
export const OLDER_LAYOUTS: LayoutSet = LEGACY.bit | DOCUMENTED.bit;
export const NEWER_LAYOUTS: LayoutSet = CURRENT.bit | CURRENT16.bit;
export const ALL_LAYOUTS: LayoutSet = OLDER_LAYOUTS | NEWER_LAYOUTS;

const NAMES: readonly string[] = Array.from({ length: ALL_LAYOUTS + 1 }, (_, set) => {
  const names = LAYOUTS.filter((layout) => layout.bit & set).map((layout) => layout.name);
  return set === NEWER_LAYOUTS ? CURRENT.name : names.join(' or ');
});

/** The variant of `current` is named only once a request has shown it. */
export function nameOf(set: LayoutSet): string {
  return NAMES[set];
}
