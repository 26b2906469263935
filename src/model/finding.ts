import type { Field } from './field.js';
import type { MessageHead } from './message-head.js';

/** `error`: the bytes break the protocol. `warning`: suspect, or missing from the capture. `note`: worth seeing. */
export type Severity = 'note' | 'warning' | 'error';

/** The lowest first. */
export const SEVERITIES: readonly Severity[] = ['note', 'warning', 'error'];

export function isAtLeast(severity: Severity, least: Severity): boolean {
  return SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(least);
}

/** A kind of finding, declared once. `-G findings` lists these. */
export interface FindingKind {
  readonly code: string;
  readonly severity: Severity;
  /** When it is raised, in one sentence. */
  readonly about: string;
}

export function isFindingKind(kind: unknown): kind is FindingKind {
  const { code, severity } = Object(kind) as FindingKind;
  return typeof code === 'string' && SEVERITIES.includes(severity);
}

/** Raises a finding on whatever the caller is reading: the capture, or one stream. */
export type Report = (kind: FindingKind, text: string) => void;

export const LIMIT_EXCEEDED: FindingKind = {
  code: 'limit_exceeded',
  severity: 'warning',
  about: 'Something is larger, deeper or more numerous than a stated limit, and was not analysed in full.',
};

/** Something was given up to stay within `--max-memory`. No gate can pass after it. */
export const MEMORY_EXCEEDED: FindingKind = { ...LIMIT_EXCEEDED };

/** The usual mistakes. A user's dissector may name others. */
export const CAUSES = {
  byte_order: 'The header, the body or an id makes sense with its bytes swapped.',
  length_counts_header: 'The length is right if it includes the header, or itself.',
  compressed_length: 'The length is that of the compressed bytes.',
  hash_of_compressed: 'The hash is that of the compressed bytes.',
  other_hash: 'The hash was made with another algorithm.',
  hex_for_bytes: 'Hex text stands where bytes belong.',
  other_encoding: 'The content is not in the encoding that is declared.',
  other_content: 'The hash or signature is that of other bytes of the message.',
  wrong_tag: 'The signature is right, but is marked as one of another algorithm.',
  high_s: 'The signature is valid ECDSA, but not in its low-s form.',
  missing_flag: 'Content is there that its flag denies.',
  missing_field: 'The message ends exactly where a field should begin.',
  unknown_reference: 'A dropped request names something that nothing seen accounts for. This is only probable.',
} as const;

/** The mistake behind a finding. It is given only when that reading of the bytes is confirmed. */
export interface Diagnosis {
  /** A word that scripts can match, such as `byte_order`. */
  readonly cause: string;
  /** What to change, in one sentence. */
  readonly advice: string;
}

export interface Finding extends Partial<Diagnosis> {
  readonly kind: FindingKind;
  readonly text: string;
  /** It was lowered to a note because the input may be to blame. No gate can vouch for such a run. */
  readonly isUnconfirmed?: boolean;
}

export interface MessageFinding extends Finding {
  /** The name of the field at fault. */
  readonly field: string | null;
  /** That very field, where the tree was recorded. */
  readonly target: Field | null;
}

/** A finding that belongs to a stream or, when `stream` is null, to the capture. */
export interface CaptureFinding extends Finding {
  readonly stream: number | null;
  /** A late finding is about a message that has already been handed over. */
  readonly message?: MessageHead;
}
