import type { FindingKind } from '../../../model/finding.js';

export const NO_KEYS: FindingKind = {
  code: 'tls.no_keys',
  severity: 'warning',
  about: 'A stream is TLS, and no key log holds its secrets. A note when nothing suggests that the stream is wanted.',
};

export const WRONG_KEYS: FindingKind = {
  code: 'tls.wrong_keys',
  severity: 'warning',
  about: 'A key log has secrets for this connection, but they do not decrypt it.',
};

export const UNSUPPORTED: FindingKind = {
  code: 'tls.unsupported',
  severity: 'warning',
  about: 'The connection is older than TLS 1.2, is compressed, or uses neither AES-GCM nor ChaCha20-Poly1305.',
};

const NO_HANDSHAKE: FindingKind = {
  code: 'tls.no_handshake',
  severity: 'warning',
  about: 'A stream is TLS, but the hellos that decryption needs are not in the capture.',
};

export const BAD_RECORD: FindingKind = {
  code: 'tls.bad_record',
  severity: 'error',
  about: 'A TLS record fails authentication, or bytes between records are not TLS.',
};

export const RECORDS_LOST: FindingKind = {
  code: 'tls.records_lost',
  severity: 'warning',
  about: 'Records that follow a gap could not be decrypted. A note when a gap cost no application data.',
};

export const ALERT: FindingKind = {
  code: 'tls.alert',
  severity: 'warning',
  about: 'A peer ended the connection with a TLS alert. A note for an alert that is not fatal.',
};

export const EARLY_DATA_REJECTED: FindingKind = {
  code: 'tls.early_data_rejected',
  severity: 'note',
  about: 'The server refused the early data of a resumed connection, which is therefore left out.',
};

export const TLS_FINDINGS: readonly FindingKind[] = [
  NO_KEYS,
  WRONG_KEYS,
  UNSUPPORTED,
  NO_HANDSHAKE,
  BAD_RECORD,
  RECORDS_LOST,
  ALERT,
  EARLY_DATA_REJECTED,
];

export interface Problem {
  readonly kind: FindingKind;
  readonly text: string;
}

export function missingHandshake(what: string): Problem {
  const remedy = 'capture whole packets of both directions, from before the client connects';
  return { kind: NO_HANDSHAKE, text: `the stream is TLS and cannot be decrypted, because ${what}; ${remedy}` };
}
