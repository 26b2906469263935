import { Field, NO_OFFSET } from '../../model/field.js';
import type { Policy } from './policy.js';
import type { Tags } from './tags.js';

/** `*`, which stands for a byte that is withheld. */
const MASK = 0x2a;
/** A number with a longer range was computed from more than its own bytes. */
const WIDEST_NUMBER = 10;
const SHORTEST_TEXT = 4;
const SMALL_TAG = /^\d{1,3}$/;
/** The name of a source's method may be copied from a header, so only the known ones stay. */
const METHOD = /^(?:zstd|gzip|deflate|zlib|lz4|snappy|brotli|base64|hex|xor)$/;

/** Bytes that fields' offsets count in, and their masked copy. */
class MaskedBytes {
  readonly real: Uint8Array;
  private readonly kept: Field[] = [];
  private readonly withheld: Field[] = [];

  constructor(real: Uint8Array) {
    this.real = real;
  }

  add(field: Field, isKept: boolean): void {
    if (field.offset !== NO_OFFSET) (isKept ? this.kept : this.withheld).push(field);
  }

  /** Only the bytes of kept fields show, and of those none that a withheld field shares, as bit fields do. */
  masked(): Uint8Array {
    const bytes = new Uint8Array(this.real.length).fill(MASK);
    for (const { offset, length } of this.kept) {
      if (offset + length <= bytes.length) bytes.set(this.real.subarray(offset, offset + length), offset);
    }
    for (const { offset, length } of this.withheld) bytes.fill(MASK, offset, offset + length);
    return bytes;
  }
}

/** One message's tree and bytes, with only what the policy allows. Each field is built anew, so nothing else gets in. */
export class RedactedTree {
  readonly fields: Field[];
  private readonly copies = new Map<Field, Field>();
  private readonly source: MaskedBytes;
  private readonly policy: Policy;
  private readonly tags: Tags;
  private readonly isSuspect: boolean;

  /** In a message that `isSuspect`, the framing may be wrong, and a number may have been read from text. */
  constructor(fields: readonly Field[], bytes: Uint8Array, isSuspect: boolean, policy: Policy, tags: Tags) {
    this.policy = policy;
    this.tags = tags;
    this.isSuspect = isSuspect;
    this.source = new MaskedBytes(bytes);
    this.fields = fields.map((field) => this.copy(field, this.source, false));
  }

  get bytes(): Uint8Array {
    return this.source.masked();
  }

  copyOf(field: Field): Field | undefined {
    return this.copies.get(field);
  }

  private copy(field: Field, source: MaskedBytes, inPayload: boolean): Field {
    const { policy, tags } = this;
    const { name, offset, length, value, format, children, enumName } = field;
    const keepsName = policy.keepsName(name, inPayload, source.real);
    const isNamed = enumName !== undefined && policy.keepsEnumName(enumName, source.real);
    const keepsValue = isNamed || value === undefined || this.keepsValue(field, inPayload || !keepsName, source.real);
    const shown = keepsValue || value === null ? value : tags.value(value);
    // A function can format a value with anything that it has seen, so only a dissector that has `redaction` is trusted.
    const keepsFormat = isNamed || (policy.declared && keepsValue && !children && !inPayload);
    const copy = new Field(keepsName ? name : tags.word(name), offset, length, shown, keepsFormat ? format : undefined);
    copy.shape = field.shape;
    copy.use = field.use;
    if (keepsValue) copy.mask = field.mask;
    if (keepsName && SMALL_TAG.test(String(field.key))) copy.key = field.key;
    if (!keepsValue && typeof value === 'string') policy.withheld(value);
    if (!children) source.add(field, keepsValue && !inPayload && hasOwnBytes(field));
    else {
      const inner = field.source ? new MaskedBytes(field.source.bytes) : source;
      const holdsPayload = inPayload || policy.holdsPayload(name);
      copy.children = children.map((child) => this.copy(child, inner, holdsPayload));
      if (field.source)
        copy.source = { name: METHOD.test(field.source.name) ? field.source.name : 'decoding', bytes: inner.masked() };
    }
    this.copies.set(field, copy);
    return copy;
  }

  private keepsValue(field: Field, inPayload: boolean, bytes: Uint8Array): boolean {
    const { value = null } = field;
    if (this.isSuspect && typeof value !== 'string' && readsAsText(field, bytes)) return false;
    const isStructure = field.use === 'framing' || typeof field.format === 'object';
    return this.policy.keepsValue(field.name, value, inPayload, isStructure);
  }
}

/** Whether the field's range holds no more than its value and a prefix. */
function hasOwnBytes({ value, length }: Field): boolean {
  if (value === undefined) return false;
  const own = typeof value === 'string' ? Buffer.byteLength(value) : value instanceof Uint8Array ? value.length : 0;
  return length <= own + WIDEST_NUMBER;
}

function readsAsText({ offset, length }: Field, bytes: Uint8Array): boolean {
  if (offset === NO_OFFSET || length < SHORTEST_TEXT) return false;
  return bytes.subarray(offset, offset + length).every((byte) => byte >= 0x20 && byte < 0x7f);
}
