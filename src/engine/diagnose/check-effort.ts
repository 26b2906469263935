import type { MessageFinding } from '../../model/finding.js';
import { STRUCTURAL_FAULTS } from '../protocol.js';

/** After so many vain diagnoses in a row, only one in so many is tried. */
const MOST_VAIN = 64;

/**
 * Bounds the work that a run spends on messages that are well formed, and only fail a dissector's own check. A
 * diagnosis decodes the message dozens of times, and a limit for each stream does not help if streams are many.
 */
export class CheckEffort {
  /** By the finding's code: how many such messages there were since a cause was last found. */
  private readonly unexplained = new Map<string, number>();

  /** Calls `diagnose` if that is worth it, and gives its result, or else 0. A result of 0 means that it found nothing. */
  spend(findings: readonly MessageFinding[], diagnose: () => number): number {
    const faults = findings.filter(({ kind }) => kind.severity !== 'note');
    if (faults.some(({ kind }) => STRUCTURAL_FAULTS.has(kind.code))) return diagnose();
    const { code } = faults[0].kind;
    const count = this.unexplained.get(code) ?? 0;
    const result = count < MOST_VAIN || count % MOST_VAIN === 0 ? diagnose() : 0;
    this.unexplained.set(code, result > 0 ? 0 : count + 1);
    return result;
  }
}
