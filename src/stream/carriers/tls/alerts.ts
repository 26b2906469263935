import { asNote } from '../carrier.js';
import { ALERT, type Problem } from './findings.js';

const FATAL = 2;
const CLOSE_NOTIFY = 0;
const USER_CANCELED = 90;

const DESCRIPTIONS: Readonly<Record<number, string>> = {
  10: 'unexpected_message',
  20: 'bad_record_mac',
  22: 'record_overflow',
  40: 'handshake_failure',
  42: 'bad_certificate',
  43: 'unsupported_certificate',
  44: 'certificate_revoked',
  45: 'certificate_expired',
  46: 'certificate_unknown',
  47: 'illegal_parameter',
  48: 'unknown_ca',
  49: 'access_denied',
  50: 'decode_error',
  51: 'decrypt_error',
  70: 'protocol_version',
  71: 'insufficient_security',
  80: 'internal_error',
  86: 'inappropriate_fallback',
  100: 'no_renegotiation',
  109: 'missing_extension',
  110: 'unsupported_extension',
  112: 'unrecognized_name',
  113: 'bad_certificate_status_response',
  115: 'unknown_psk_identity',
  116: 'certificate_required',
  120: 'no_application_protocol',
};

/** Returns undefined for the alerts of an orderly close. */
export function describeAlert(body: Buffer, sender: string): Problem | undefined {
  const code = body[1];
  if (code === undefined || code === CLOSE_NOTIFY || code === USER_CANCELED) return undefined;
  const name = `${DESCRIPTIONS[code] ?? 'unknown'} (${code})`;
  return body[0] === FATAL
    ? { kind: ALERT, text: `the ${sender} ended the connection with the TLS alert ${name}` }
    : { kind: asNote(ALERT), text: `the ${sender} sent the TLS alert ${name}` };
}
