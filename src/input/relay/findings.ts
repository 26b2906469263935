import type { FindingKind } from '../../model/finding.js';

export const CONNECT_FAILED: FindingKind = {
  code: 'relay.connect_failed',
  severity: 'warning',
  about: 'A connection could not be passed on, as when its target refused it. The client was reset.',
};

export const TLS_FAILED: FindingKind = {
  code: 'relay.tls_failed',
  severity: 'warning',
  about: "The relay's TLS with a client or a target failed, as when a certificate is not trusted.",
};

export const OVERRUN: FindingKind = {
  code: 'relay.overrun',
  severity: 'warning',
  about: 'Analysis fell so far behind that some traffic was passed on without being recorded.',
};

export const RELAY_FINDINGS: readonly FindingKind[] = [CONNECT_FAILED, TLS_FAILED, OVERRUN];
