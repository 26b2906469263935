import { LIMITS, plural } from '../../src/kit/index.js';
import type { Chain, Facts } from './chain.js';
import type { Canonical } from './codec/canonical.js';
import { withCommas } from './display.js';
import type { Query } from './query.js';

export interface CasperOptions {
  readonly signatures: 'verify' | 'skip';
  readonly proofs: 'verify' | 'skip';
  readonly replies: 'verify' | 'skip';
}

/** Why proofs that are not at fault still do not vouch for a reply. */
export type Doubt = 'root not known' | 'key not known' | 'purse not known' | 'dictionary not known' | 'body not known';

/** What the proofs of one message have shown so far. */
export interface ProofResults {
  count: number;
  /** Where the first one leads. */
  readonly root: string;
  /** The height of the block with that root, if the request named none. */
  readonly height: bigint | undefined;
  doubt: Doubt | null;
  hasWrongRoot: boolean;
}

/** What the layouts of one message share. */
export class Context {
  readonly options: CasperOptions;
  readonly chain: Chain | null;
  bincode = false;
  /** Set while reading bincode whose hash is wanted. */
  canonical: Canonical | null = null;
  /** A node does not parse these bytes when it receives them, so a fault in them weighs less. */
  inClValue = false;
  /** These bytes repeat a request that has been checked already. */
  inCheckedEcho = false;

  query: Query = {};
  facts: Facts | undefined;

  /** The hash of a value that states none. */
  computedHash: Uint8Array | null = null;
  goodHashes = 0;
  goodSignatures = 0;
  proofs: ProofResults | null = null;
  failedChecks = 0;

  /** These bound the time spent on values that take no bytes, and on finding out why signatures fail. */
  emptyValuesLeft: number = LIMITS.fieldsPerMessage;
  diagnosesLeft = 3;

  constructor(options: CasperOptions, chain: Chain | null = null) {
    this.options = options;
    this.chain = chain;
  }

  learn(facts: Facts): void {
    this.facts = this.facts ? { ...this.facts, ...facts } : facts;
  }

  /** What was verified, for the list. After a failed check there is only its finding. */
  get verdict(): string {
    if (this.failedChecks > 0) return '';
    return withCommas(
      this.goodHashes > 0 && 'hash ok',
      this.goodSignatures > 0 && `${plural(this.goodSignatures, 'signature')} ok`,
      this.proofs && describeProofs(this.proofs),
    );
  }
}

function describeProofs({ count, doubt, height }: ProofResults): string {
  const proofs = plural(count, 'proof');
  if (doubt) return `${proofs}, ${doubt}`;
  return height === undefined ? `${proofs} ok` : `${proofs} ok for height ${height}`;
}
