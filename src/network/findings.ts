import type { FindingKind } from '../model/finding.js';

export const UNSUPPORTED_LINK: FindingKind = {
  code: 'capture.unsupported_link',
  severity: 'warning',
  about: 'Packets have a link type that cannot be read, and were skipped.',
};

export const BAD_HEADER: FindingKind = {
  code: 'capture.bad_header',
  severity: 'warning',
  about: 'Packets were skipped because a link, IP or TCP header is malformed, or cut short by the snaplen.',
};

export const UNREAD_WRAPPER: FindingKind = {
  code: 'capture.unread_wrapper',
  severity: 'warning',
  about: 'Packets hold TCP payload inside a tunnel or a tag that cannot be read, and were skipped.',
};

export const MISSING_FRAGMENT: FindingKind = {
  code: 'ip.missing_fragment',
  severity: 'warning',
  about: 'A fragmented IP datagram that carries TCP or a tunnel never became whole, and was skipped.',
};

export const FRAGMENT_CONFLICT: FindingKind = {
  code: 'ip.fragment_conflict',
  severity: 'warning',
  about: 'Fragments of one IP datagram disagree about its bytes or its length. The first copy was used.',
};

export const NETWORK_FINDINGS: readonly FindingKind[] = [
  UNSUPPORTED_LINK,
  BAD_HEADER,
  UNREAD_WRAPPER,
  MISSING_FRAGMENT,
  FRAGMENT_CONFLICT,
];
