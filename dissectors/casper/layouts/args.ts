import { clip, inline, type Listed, struct } from '../../../src/kit/index.js';
import { vec } from '../codec/containers.js';
import { string } from '../codec/scalars.js';
import { cspr } from '../display.js';
import { type CLValue, clValue, showParsed } from './cl-value.js';

interface Arg {
  readonly name: string;
  readonly value: CLValue;
}

/** Casper's own entry points take motes as a U512 named `amount`. */
function amountIn({ name, value }: Arg): string {
  return name === 'amount' && value.type.name === 'U512' && typeof value.parsed === 'bigint' ? cspr(value.parsed) : '';
}

export const arg = struct({ name: string, value: inline(clValue) }, (it) => {
  return `${clip(it.name, 40)} = ${amountIn(it) || showParsed(it.value)}`;
});

export const args = vec('arg', arg);

export function showAmount({ items }: Listed<Arg>): string {
  const amount = items.find((it) => it.name === 'amount');
  return amount ? amountIn(amount) : '';
}
