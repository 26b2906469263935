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

export const DELAYED_ACK: FindingKind = {
  code: 'tcp.delayed_ack',
  severity: 'note',
  about: "Most of a stream's waiting is Nagle's algorithm holding bytes back until a delayed ACK comes.",
};

export const TCP_FINDINGS: readonly FindingKind[] = [OVERLAP_DIFFERS, LATE_BYTES, DELAYED_ACK];
