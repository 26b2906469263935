import { type FieldNames, type Layout, type Reader, struct, type ValueOf } from '../../../src/kit/index.js';
import { vec, withCheck } from '../codec/containers.js';
import { encodedAs } from '../codec/encodings.js';
import { readCount } from '../codec/prefixes.js';
import { type WithBytes, withBytes, withBytesAsSent } from '../codec/with-bytes.js';
import type { Context } from '../context.js';
import { checkRoot } from '../verify/proofs.js';
import { key } from './key.js';
import { proofStep } from './proof-step.js';
import { type StoredValue, storedValue } from './stored-value.js';

/** bincode leaves out a key's padding. The checksum registry is the only key that a node proves in bincode. */
const CHECKSUM_REGISTRY = Uint8Array.from({ length: 33 }, (_, at) => (at === 0 ? 14 : 0));

const plainValue = withBytes(storedValue);
const embeddedValue = encodedAs('bytesrepr', plainValue);

/** bincode holds a stored value as the bytes of its bytesrepr. */
const leafValue: Layout<WithBytes<StoredValue>> = {
  read(r: Reader, name: string, cx: Context, start: number): WithBytes<StoredValue> {
    if (!cx.bincode) return plainValue.read(r, name, cx, start);
    const length = r.framing(() => r.emit('value_length', start, readCount(r, 'value_length', cx)));
    r.reading(name);
    return r.within(length, () => embeddedValue.read(r, name, cx, r.position));
  },
  show: plainValue.show,
  declare(name: string, names: FieldNames): void {
    names.add('value_length', 'integer');
    plainValue.declare(name, names);
  },
};

export const leaf = { key: withBytesAsSent(key), value: leafValue };

export const proof = withCheck(struct({ ...leaf, proof_steps: vec('step', proofStep) }), (it, r, cx) => {
  if (cx.options.proofs === 'skip') return;
  const keyBytes = cx.bincode && it.key.value.name === 'ChecksumRegistry' ? CHECKSUM_REGISTRY : it.key.bytes;
  checkRoot(r, cx, { key: keyBytes, value: it.value.bytes, steps: it.proof_steps });
});
export type Proof = ValueOf<typeof proof>;

export const merkleProof = vec('proof', proof);
