import type { Wanted } from '../kit/tree-builder.js';

/** What the outputs and filters will read of each message. The rest is not built. */
export interface Needs {
  readonly fields: Wanted;
  /** The part of `fields` that filters and gates read. It is recorded past the limit on fields too. */
  readonly searched?: Wanted;
  readonly info: boolean;
  readonly objects: boolean;
}
