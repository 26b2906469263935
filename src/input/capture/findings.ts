import type { FindingKind } from '../../model/finding.js';

export const CAPTURE_DROPS: FindingKind = {
  code: 'capture.drops',
  severity: 'warning',
  about: 'The program that made the capture reports dropped packets, so messages or whole connections may be missing.',
};
