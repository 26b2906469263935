import type { FieldNames, Reader, Scalar } from '../../../src/kit/index.js';

/** What the checks add to a message. In `values` these names start with `$`. */
const ANNOTATIONS = {
  computed_hash: 'bytes',
  computed_body_hash: 'bytes',
  computed_root: 'bytes',
  proof_status: 'text',
  valid_signatures: 'integer',
} as const;

export function declareAnnotations(names: FieldNames): void {
  for (const [name, type] of Object.entries(ANNOTATIONS)) names.add(name, type);
}

export function annotate(r: Reader, name: keyof typeof ANNOTATIONS, value: Scalar, verdict = ''): void {
  r.annotation(() => r.computed(name, value, () => verdict));
}
