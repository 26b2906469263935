import { reasonOf } from '../base/errors.js';
import { clip } from '../base/words.js';
import type { Dissector } from '../kit/dissector.js';

/** A dissector's `probe`, `frame` or `createState` threw, or its `frame` made no progress. */
export class DissectorFailure extends Error {}

export function describeFailure(dissector: Dissector, error: unknown): string {
  return `the ${dissector.name} dissector failed: ${clip(reasonOf(error), 200)}`;
}
