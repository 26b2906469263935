import { RecentMap } from '../../src/kit/index.js';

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

/** Of each kind of thing. Forgetting one only turns an "ok" into a "not known". */
export const REMEMBERED = 32_768;

/** What replies have shown of all chains, so that one bound holds however many nodes there are. */
export class Knowledge {
  /** A header's hash names it on any node, so only a block from a node's status has a scope here. */
  readonly blocksByHash = new RecentMap<string, KnownBlock>(REMEMBERED);
  readonly blocksByHeight = new RecentMap<string, KnownBlock>(REMEMBERED);
  readonly blocksByRoot = new RecentMap<string, KnownBlock>(REMEMBERED);
  readonly bodies = new RecentMap<string, readonly string[]>(REMEMBERED, (hashes) => 1 + hashes.length);
  readonly purses = new RecentMap<string, string>(REMEMBERED);
  private readonly maps = [this.blocksByHash, this.blocksByHeight, this.blocksByRoot, this.bodies, this.purses];
  private scopes = 0;

  /** Its entries, and the hashes in its bodies. */
  get weight(): number {
    return this.maps.reduce((sum, map) => sum + map.weight, 0);
  }

  clear(): void {
    for (const map of this.maps) map.clear();
  }

  newScope(): string {
    return `${this.scopes++} `;
  }
}

/** What earlier replies have shown of one node's chain. The nodes of a capture may belong to different networks. */
export class Chain {
  private readonly known: Knowledge;
  /** Begins the keys of all that holds only for this chain. */
  private scope: string;
  private tip = 0n;
  private uptime = 0n;

  constructor(known: Knowledge) {
    this.known = known;
    this.scope = known.newScope();
  }

  /** The same for all requests that name one block in the same way. */
  keyOf(name: BlockName): string {
    return 'hash' in name ? name.hash : this.scope + name.height;
  }

  block(name: BlockName): KnownBlock | undefined {
    const { blocksByHash, blocksByHeight } = this.known;
    if ('height' in name) return blocksByHeight.get(this.keyOf(name));
    return blocksByHash.get(name.hash) ?? blocksByHash.get(this.scope + name.hash);
  }

  blockWithRoot(stateRoot: string): KnownBlock | undefined {
    return this.known.blocksByRoot.get(this.scope + stateRoot);
  }

  /** The bytesrepr of each transaction hash in a body, in order. */
  transactions(bodyHash: string): readonly string[] | undefined {
    return this.known.bodies.get(bodyHash);
  }

  /** The address of the main purse of an account or a contract, by its key. */
  mainPurse(owner: string): string | undefined {
    return this.known.purses.get(this.scope + owner);
  }

  learn(facts: Facts): void {
    const { known } = this;
    const { tip, uptime, block, body, purses = [] } = facts;
    if (this.hasRestarted(facts)) {
      this.scope = known.newScope();
      this.tip = this.uptime = 0n;
    }
    this.tip = tip ?? this.tip;
    this.uptime = uptime ?? this.uptime;
    if (block) this.learnBlock(block);
    if (body) known.bodies.set(body.hash, body.transactions);
    for (const [owner, purse] of purses) known.purses.set(this.scope + owner, purse);
  }

  /** A test network may start again at the same address. */
  private hasRestarted({ tip = this.tip, uptime = this.uptime, block }: Facts): boolean {
    if (tip < this.tip || uptime < this.uptime) return true;
    const rival = block && this.block({ height: block.height });
    return rival !== undefined && rival.hash !== block?.hash;
  }

  private learnBlock(block: KnownBlock): void {
    const { known, scope } = this;
    const { hash, height, stateRoot } = block;
    if (height > this.tip) this.tip = height;
    known.blocksByHash.set(block.bodyHash === null ? scope + hash : hash, block);
    known.blocksByHeight.set(this.keyOf({ height }), block);
    known.blocksByRoot.set(scope + stateRoot, block);
  }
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
