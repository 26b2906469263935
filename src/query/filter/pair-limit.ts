import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { Filterable } from './filterable.js';

/** An operator on two repeated fields visits every pair of their values, which could take hours on a large message. */
export function checkPairs(label: string, lefts: number, rights: number, message: Filterable): void {
  if (lefts * rights <= LIMITS.filterPairs) return;
  const pairs = `pairs ${lefts} values with ${rights}, past the limit of ${LIMITS.filterPairs} pairs`;
  throw new InputError(`message ${message.number}: ${label} ${pairs}; put min() or max() round one side`);
}
