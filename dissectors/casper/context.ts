import { LIMITS, plural } from '../../src/kit/index.js';
import type { Canonical } from './codec/canonical.js';
import { withCommas } from './display.js';

export interface CasperOptions {
  readonly signatures: 'verify' | 'skip';
  readonly proofs: 'verify' | 'skip';
}

/** What the layouts of one message share. */
export class Context {
  readonly options: CasperOptions;
  bincode = false;
  /** Set while reading bincode whose hash is wanted. */
  canonical: Canonical | null = null;
  /** A node does not parse these bytes when it receives them, so a fault in them weighs less. */
  inClValue = false;
  /** These bytes repeat a request that has been checked already. */
  inCheckedEcho = false;

  /** The hash by which the request names what it wants, and the state root that it names. */
  requestedHash: Uint8Array | null = null;
  requestedRoot: Uint8Array | null = null;

  goodHashes = 0;
  goodSignatures = 0;
  goodProofs = 0;
  failedChecks = 0;

  /** This bounds the time spent on values that take no bytes. */
  emptyValuesLeft: number = LIMITS.fieldsPerMessage;

  constructor(options: CasperOptions) {
    this.options = options;
  }

  /** What was verified, for the list. After a failed check there is only its finding. */
  get verdict(): string {
    if (this.failedChecks > 0) return '';
    return withCommas(
      this.goodHashes > 0 && 'hash ok',
      this.goodSignatures > 0 && `${plural(this.goodSignatures, 'signature')} ok`,
      this.goodProofs > 0 && `${plural(this.goodProofs, 'proof')} ok`,
    );
  }
}
