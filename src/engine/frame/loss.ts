import { plural } from '../../base/words.js';
import type { Peer } from '../../model/endpoint.js';

/** Adds up what one interruption costs, so that it is reported once, when decoding resumes. */
export class Loss {
  missing = 0;
  skipped = 0;
  private readonly offset: number;

  constructor(offset: number) {
    this.offset = offset;
  }

  /** `resumed`: a message starts after it. `sawStart`: the capture has the side's first byte. */
  describe(from: Peer, resumed: boolean, sawStart: boolean): string {
    const { missing, skipped, offset } = this;
    const purpose = resumed ? 'to reach the next message' : 'without finding a message';
    if (missing === 0) {
      const cause = offset === 0 && !sawStart ? 'the capture begins inside a message: ' : '';
      return `${resumed ? cause : ''}skipped ${plural(skipped, 'byte')} from the ${from} at offset ${offset} ${purpose}`;
    }
    const gap = `the capture lacks ${plural(missing, 'byte')} from the ${from}, ${skipped > 0 ? 'after' : 'at'} offset ${offset}`;
    return skipped === 0 ? gap : `${gap}; skipped ${skipped} more ${purpose}`;
  }
}
