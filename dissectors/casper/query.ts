import type { BlockName } from './chain.js';

export type StateName = BlockName | { readonly root: string };

/** What a request asks for, as far as its reply can be held to it. Keys are as Casper formats them. */
export interface Query {
  /** The hash of the block, body, transaction or trie. */
  hash?: Uint8Array;
  height?: bigint;
  /** It asks for the newest block, or for the newest switch block. */
  latest?: 'block' | 'switch block';
  /** For a reward: an era, or a block of that era. */
  era?: bigint | BlockName;

  /** Without it, the state is the latest. */
  state?: StateName;
  /** The key that an Item starts from or that a dictionary item has; the account or contract of an Entity. */
  key?: string;
  path?: readonly string[];
  dictionaryItemKey?: string;
  /** A balance is of a purse, by its address, or of the main purse of `key`. */
  purse?: string;
  packageAddress?: string;
  includesBytecode?: boolean;
}
