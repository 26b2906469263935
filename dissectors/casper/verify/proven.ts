import type { Group } from '../../../src/kit/index.js';
import { withCheck } from '../codec/containers.js';
import type { Context, Doubt } from '../context.js';
import { contrast } from '../display.js';
import type { CLValue } from '../layouts/cl-value.js';
import { formatKey } from '../layouts/key.js';
import type { Proof } from '../layouts/proof.js';
import { concludeProofs, isTooLarge, reportBadProof } from './proofs.js';

// A proof that leads to the right root shows only that its own key has its own value. A reply's further checks tie it to
// the key that was asked for, and to the value that the reply gives beside it. This is what those checks share.

/** Thrown to end the checks of one reply at its first fault. */
class Unproven {
  readonly text: string;
  readonly field: string;

  constructor(text: string, field: string) {
    this.text = text;
    this.field = field;
  }
}

export function demand(holds: boolean, field: string, text: () => string): asserts holds {
  if (!holds) throw new Unproven(text(), field);
}

export function doubt({ proofs }: Context, reason: Doubt): void {
  if (proofs) proofs.doubt ??= reason;
}

/** A value with proofs. `tie` throws if they are not proofs of that value. */
export function proven<T>(layout: Group<T>, tie: (value: T, cx: Context) => void): Group<T> {
  return withCheck(layout, (value, r, cx) => {
    if (cx.options.proofs === 'skip') return;
    try {
      if (!isTooLarge(r, cx)) tie(value, cx);
    } catch (thrown) {
      if (!(thrown instanceof Unproven)) throw thrown;
      reportBadProof(r, cx, thrown.text, thrown.field);
    }
    concludeProofs(r, cx);
  });
}

/** The state holds a URef without its access rights. */
function normalised(key: string): string {
  return key.startsWith('uref-') ? `${key.slice(0, key.lastIndexOf('-'))}-000` : key;
}

export const keyOf = (proof: Proof): string => formatKey(proof.key.value);

export function demandKey(proof: Proof, expected: string, field: string): void {
  const key = normalised(keyOf(proof));
  demand(key === normalised(expected), field, () => `a proof is of the key ${contrast(key, normalised(expected))}`);
}

export function parsedAs<T>(value: CLValue, type: string): T | undefined {
  return value.type.name === type ? (value.parsed as T) : undefined;
}

export function clValueIn<T>({ value: { value } }: Proof, type: string): T | undefined {
  return value.name === 'CLValue' ? parsedAs<T>(value.value, type) : undefined;
}
