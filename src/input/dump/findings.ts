import type { FindingKind } from '../../model/finding.js';

export const DUMP_ASSUMED: FindingKind = {
  code: 'dump.assumed',
  severity: 'note',
  about: 'A dump can be read in two ways, and the usual one was taken. The text says how to ask for the other.',
};

export const DUMP_SKIPPED: FindingKind = {
  code: 'dump.skipped',
  severity: 'note',
  about: 'A trace cuts short what was read from a descriptor that seems to be a file, so that was left out.',
};

export const DUMP_FINDINGS: readonly FindingKind[] = [DUMP_ASSUMED, DUMP_SKIPPED];
