import { RecentMap, type TrackedMessage, type TrackedRequest, type Tracker } from '../../src/kit/index.js';
import { type BlockName, type Chain, type Connection, describeBlock, type Facts, type KnownBlock } from './chain.js';
import { contrast } from './display.js';
import { BAD_PROOF } from './findings.js';

type Reply = TrackedMessage<Connection, Facts>;

/** Of each kind of thing. Forgetting one only turns an "ok" into a "not known". */
const REMEMBERED = 32_768;

/** The nodes of a capture may belong to different networks, and a test network may start again at the same address. */
interface Node {
  /** Begins the keys of all that holds only for this node's chain. */
  scope: string;
  tip: bigint;
  uptime: bigint;
}

/** Proofs that wait for the header of their block. */
interface Unanchored {
  readonly root: string;
  readonly reply: number;
  readonly stream: number;
  readonly request: TrackedRequest<Facts> | null;
}

/** Learns blocks from the replies on all connections, so that a proof can be held to the state root of its block. */
export class ChainTracker implements Tracker<Connection, Facts> {
  private readonly nodes = new RecentMap<string, Node>(REMEMBERED);
  /** Each block is here under several keys: see `keyOf`. A header's hash names it on any node, so that has no scope. */
  private readonly blocks = new RecentMap<string, KnownBlock>(3 * REMEMBERED);
  private readonly bodies = new RecentMap<string, readonly string[]>(REMEMBERED, (hashes) => 1 + hashes.length);
  private readonly purses = new RecentMap<string, string>(REMEMBERED);
  private readonly unanchored = new RecentMap<string, Unanchored>(REMEMBERED);
  /** By address. The connections to a node share one, which keeps an idle connection small. */
  private readonly chains = new RecentMap<string, Chain>(REMEMBERED);
  private scopes = 0;

  message(message: Reply): void {
    const { stream, facts } = message;
    if (stream.state.chain && !facts) return;
    const address = stream.server ? `${stream.server.address} ${stream.server.port}` : '';
    stream.state.chain ??= this.chains.getOrCreate(address, () => this.chainAt(address));
    if (!facts || !message.isSound) return;
    const node = this.nodeAt(address);
    if (this.showsAnotherChain(node, facts)) Object.assign(node, this.newNode());
    node.tip = facts.tip ?? node.tip;
    node.uptime = facts.uptime ?? node.uptime;
    if (facts.block) this.learn(node, facts.block, message.number);
    if (facts.body) this.bodies.set(facts.body.hash, facts.body.transactions);
    for (const [owner, purse] of facts.purses ?? []) this.purses.set(node.scope + owner, purse);
    if (facts.unanchored) this.anchorLater(node, facts.unanchored, message);
  }

  private newNode(): Node {
    return { scope: `${this.scopes++} `, tip: 0n, uptime: 0n };
  }

  private nodeAt(address: string): Node {
    return this.nodes.getOrCreate(address, () => this.newNode());
  }

  private chainAt(address: string): Chain {
    return {
      block: (name) => this.find(this.nodeAt(address), name),
      blockWithRoot: (root) => this.blocks.get(`${this.nodeAt(address).scope}root ${root}`),
      transactions: (bodyHash) => this.bodies.get(bodyHash),
      mainPurse: (owner) => this.purses.get(this.nodeAt(address).scope + owner),
    };
  }

  private find({ scope }: Node, name: BlockName): KnownBlock | undefined {
    return this.blocks.get(keyOf(scope, name)) ?? ('hash' in name ? this.blocks.get(scope + name.hash) : undefined);
  }

  private showsAnotherChain(node: Node, { tip, uptime, block }: Facts): boolean {
    if ((tip ?? node.tip) < node.tip || (uptime ?? node.uptime) < node.uptime) return true;
    const rival = block && this.find(node, { height: block.height });
    return rival !== undefined && rival.hash !== block?.hash;
  }

  private learn(node: Node, block: KnownBlock, number: number): void {
    const { scope } = node;
    if (block.height > node.tip) node.tip = block.height;
    this.blocks.set(block.bodyHash === null ? scope + block.hash : block.hash, block);
    this.blocks.set(keyOf(scope, { height: block.height }), block);
    this.blocks.set(`${scope}root ${block.stateRoot}`, block);
    if (this.unanchored.isEmpty) return;
    for (const name of [{ hash: block.hash }, { height: block.height }]) {
      const waiting = this.unanchored.get(keyOf(scope, name));
      if (!waiting) continue;
      this.unanchored.delete(keyOf(scope, name));
      if (waiting.root === block.stateRoot) continue;
      const roots = contrast(waiting.root, block.stateRoot);
      const text = `its reply #${waiting.reply} proves the state root ${roots} as #${number} shows for ${describeBlock(name)}`;
      waiting.request?.report(BAD_PROOF, text);
    }
  }

  private anchorLater(node: Node, { block, root }: NonNullable<Facts['unanchored']>, reply: Reply): void {
    const key = keyOf(node.scope, block);
    const known = this.find(node, block);
    const earlier = this.unanchored.get(key);
    const fail = (other: string, source: string): void =>
      reply.report(BAD_PROOF, `a proof leads to the state root ${contrast(root, other)} ${source}`, {
        field: 'computed_root',
      });
    if (known) {
      if (known.stateRoot !== root) fail(known.stateRoot, `of ${describeBlock(block)}`);
    } else if (earlier && ('hash' in block || earlier.stream === reply.stream.number)) {
      // One block has one root. A height names the same block for certain only within one connection.
      if (earlier.root !== root) fail(earlier.root, `as in #${earlier.reply} for the same block`);
    } else {
      this.unanchored.set(key, { root, reply: reply.number, stream: reply.stream.number, request: reply.request });
    }
  }
}

function keyOf(scope: string, name: BlockName): string {
  return 'hash' in name ? name.hash : `${scope}height ${name.height}`;
}
