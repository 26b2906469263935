import type { FindingKind } from '../../model/finding.js';

export const DUMP_ASSUMED: FindingKind = {
  code: 'dump.assumed',
  severity: 'note',
  about: 'A dump can be read in several ways. The one that gives clean messages was taken, or else the usual one.',
};

export const DUMP_SKIPPED: FindingKind = {
  code: 'dump.skipped',
  severity: 'note',
  about: 'A dump holds bytes that do not seem to be traffic, such as a hash or a file, and they were left out.',
};

export const DUMP_UNREAD: FindingKind = {
  code: 'dump.unread',
  severity: 'warning',
  about: 'A line seems to hold traffic, but is not written like the rest of the dump and was not read.',
};

export const DUMP_MIXED: FindingKind = {
  code: 'dump.mixed_connections',
  severity: 'warning',
  about: 'A dump interleaves connections without saying whose bytes are whose, so streams may be mixed up.',
};

export const DUMP_FINDINGS: readonly FindingKind[] = [DUMP_ASSUMED, DUMP_SKIPPED, DUMP_UNREAD, DUMP_MIXED];
