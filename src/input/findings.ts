import type { FindingKind } from '../model/finding.js';
import { CAPTURE_DROPS } from './capture/findings.js';
import { DUMP_FINDINGS } from './dump/findings.js';
import { RELAY_FINDINGS } from './relay/findings.js';

export const CAPTURE_TRUNCATED: FindingKind = {
  code: 'capture.truncated',
  severity: 'warning',
  about: 'The file ends inside a record or a compressed stream. Everything before the cut was read.',
};

export const INPUT_FINDINGS: readonly FindingKind[] = [
  CAPTURE_TRUNCATED,
  CAPTURE_DROPS,
  ...DUMP_FINDINGS,
  ...RELAY_FINDINGS,
];

export const INTERRUPTED: FindingKind = {
  code: 'capture.interrupted',
  severity: 'warning',
  about: 'Reading was stopped, as by Ctrl-C, before the end of a file.',
};

export const UNREADABLE: FindingKind = {
  code: 'capture.unreadable',
  severity: 'error',
  about: 'An input, or the rest of one, cannot be read. The exit status is 2.',
};
