import { RecentMap, type TrackedMessage, type TrackedRequest, type Tracker } from '../../src/kit/index.js';
import { Chain, type Connection, describeBlock, type Facts, Knowledge, type KnownBlock, REMEMBERED } from './chain.js';
import { contrast } from './display.js';
import { BAD_PROOF } from './findings.js';

type Reply = TrackedMessage<Connection, Facts>;

/** Estimates for `--max-memory`. A proof that waits keeps its request, and that keeps its stream. */
const ENTRY_BYTES = 200;
const UNANCHORED_BYTES = 2000;

/** Proofs that wait for the header of their block. */
interface Unanchored {
  readonly root: string;
  readonly reply: number;
  readonly stream: number;
  readonly request: TrackedRequest<Facts> | null;
}

/** Learns blocks from the replies on all connections, so that a proof can be held to the state root of its block. */
export class ChainTracker implements Tracker<Connection, Facts> {
  private readonly known = new Knowledge();
  /** By the node's address. */
  private readonly chains = new RecentMap<string, Chain>(REMEMBERED);
  private readonly unanchored = new RecentMap<string, Unanchored>(REMEMBERED);
  private readonly charge: (bytes: number) => void;
  private charged = 0;

  constructor(charge: (bytes: number) => void) {
    this.charge = charge;
  }

  message(message: Reply): void {
    const { facts } = message;
    const { state, server } = message.stream;
    state.chain ??= this.chains.getOrCreate(
      server ? `${server.address} ${server.port}` : '',
      () => new Chain(this.known),
    );
    if (!facts || !message.isSound) return;
    state.chain.learn(facts);
    if (facts.block && !this.unanchored.isEmpty) this.anchor(state.chain, facts.block, message.number);
    if (facts.unanchored) this.anchorLater(state.chain, facts.unanchored, message);
    this.recount();
  }

  /** The proofs that wait go first, since they take the most room and serve only for a late finding. */
  forget(bytes: number): void {
    if (bytes > UNANCHORED_BYTES * this.unanchored.size) this.known.clear();
    this.unanchored.clear();
    this.recount();
  }

  private recount(): void {
    const bytes = ENTRY_BYTES * this.known.weight + UNANCHORED_BYTES * this.unanchored.size;
    this.charge(bytes - this.charged);
    this.charged = bytes;
  }

  /** Holds the proofs that have waited for this block to its state root. */
  private anchor(chain: Chain, block: KnownBlock, number: number): void {
    for (const name of [{ hash: block.hash }, { height: block.height }]) {
      const key = chain.keyOf(name);
      const waiting = this.unanchored.get(key);
      if (!waiting) continue;
      this.unanchored.delete(key);
      if (waiting.root === block.stateRoot) continue;
      const roots = contrast(waiting.root, block.stateRoot);
      const text = `its reply #${waiting.reply} proves the state root ${roots} as #${number} shows for ${describeBlock(name)}`;
      waiting.request?.report(BAD_PROOF, text);
    }
  }

  private anchorLater(chain: Chain, { block, root }: NonNullable<Facts['unanchored']>, reply: Reply): void {
    const key = chain.keyOf(block);
    const known = chain.block(block);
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
