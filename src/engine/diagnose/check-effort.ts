import { RecentMap } from '../../base/recent-map.js';
import type { MessageFinding } from '../../model/finding.js';
import { STRUCTURAL_FAULTS } from '../protocol.js';
import { isFault } from './is-fault.js';

/** After so many vain diagnoses in a row, the gaps between them double, up to the longest. */
const MOST_VAIN = 64;
const LONGEST_GAP = 8192;
const MOST_CHECKS = 1024;

function isDue(unexplained: number): boolean {
  return unexplained < MOST_VAIN || unexplained % LONGEST_GAP === 0 || Number.isInteger(Math.log2(unexplained));
}

/**
 * Bounds the work that a run spends on messages that are well formed, and only fail a dissector's own check. A
 * diagnosis decodes the message dozens of times, and a limit for each stream does not help if streams are many.
 */
export class CheckEffort {
  /**
   * How many such messages there were since a cause was last found. Each code and field has its own count, so that a
   * new kind of mistake is diagnosed at once.
   */
  private readonly checks = new RecentMap<string, { unexplained: number }>(MOST_CHECKS);

  /** Calls `diagnose` if that is worth it, and gives its result, or else 0. A result of 0 means that it found nothing. */
  spend(findings: readonly MessageFinding[], diagnose: () => number): number {
    const faults = findings.filter(isFault);
    if (faults.some(({ kind }) => STRUCTURAL_FAULTS.has(kind.code))) return diagnose();
    const [{ kind, field }] = faults;
    const check = this.checks.getOrCreate(`${kind.code} ${field}`, () => ({ unexplained: 0 }));
    const result = isDue(check.unexplained) ? diagnose() : 0;
    check.unexplained = result > 0 ? 0 : check.unexplained + 1;
    return result;
  }
}
