import type { FindingKind } from '../../model/finding.js';

export const OVERLAP_DIFFERS: FindingKind = {
  code: 'tcp.overlap_differs',
  severity: 'warning',
  about: 'A segment repeats earlier bytes with other content. The first copy is used.',
};

export const LATE_BYTES: FindingKind = {
  code: 'tcp.late_bytes',
  severity: 'note',
  about: 'Bytes arrived after their place in the stream had been passed, or after its end, and are not decoded.',
};

export const TCP_FINDINGS: readonly FindingKind[] = [OVERLAP_DIFFERS, LATE_BYTES];
