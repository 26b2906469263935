/** How a request names a block. Hashes are in hex here, because they outlive their message. */
export type BlockName = { readonly hash: string } | { readonly height: bigint };

export interface KnownBlock {
  readonly hash: string;
  readonly height: bigint;
  readonly era: bigint;
  readonly stateRoot: string;
  /** Null if no header was seen. The block is then only what a node's status says of it. */
  readonly bodyHash: string | null;
}

/** What earlier messages have shown of one node's chain. */
export interface Chain {
  block(name: BlockName): KnownBlock | undefined;
  blockWithRoot(stateRoot: string): KnownBlock | undefined;
  /** The bytesrepr of each transaction hash in a body, in order. */
  transactions(bodyHash: string): readonly string[] | undefined;
  /** The address of the main purse of an account or a contract, by its key. */
  mainPurse(owner: string): string | undefined;
}

/** The tracker sets `chain` at a connection's first message. A trial decoding has none. */
export interface Connection {
  chain: Chain | null;
}

/** What one reply adds to the knowledge of its chain. */
export interface Facts {
  block?: KnownBlock;
  body?: { readonly hash: string; readonly transactions: readonly string[] };
  purses?: [owner: string, purse: string][];
  /** The height of the node's newest block, and the seconds since it started. Neither falls on one chain. */
  tip?: bigint;
  uptime?: bigint;
  /** Where the reply's proofs lead, if the state root of their block is not known yet. */
  unanchored?: { readonly block: BlockName; readonly root: string };
}

export function describeBlock(name: BlockName): string {
  return 'height' in name ? `the block at height ${name.height}` : `the block ${name.hash.slice(0, 8)}…`;
}
