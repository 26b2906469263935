import { NumberSet } from '../../base/number-set.js';
import type { FindingCount } from './diff.js';

export interface Alarm {
  readonly severity: string;
  readonly code: string;
}

/** A run's warnings and errors by code. They tell what no field does: a hang-up, a bad signature, an undecoded stream. */
export class Alarms {
  /** Which of the findings that this version raises a baseline holds. NDJSON has only the messages' own. */
  holds: 'all' | 'own' | 'none' = 'all';
  private readonly own = new Map<string, number>();
  private readonly onStreams = new Map<string, number>();
  /** The messages' numbers. A report may list a finding before its message, so they are counted at the end. */
  private readonly onMessages = new Map<string, number[]>();
  private readonly compared = new NumberSet();

  /** The codes of those on streams and on the capture. */
  get streamCodes(): string[] {
    return [...this.onStreams.keys()];
  }

  /** Takes each message that the display filter lets through. The findings of other messages do not count. */
  include(message: number, findings: readonly Alarm[]): void {
    this.compared.add(message);
    for (const { severity, code } of findings)
      if (severity !== 'note') this.own.set(code, (this.own.get(code) ?? 0) + 1);
  }

  /** Takes every finding, also a message's own. */
  add({ severity, code }: Alarm, message: number | null): void {
    if (severity === 'note') return;
    const { onStreams, onMessages } = this;
    if (message === null) onStreams.set(code, (onStreams.get(code) ?? 0) + 1);
    else if (onMessages.has(code)) onMessages.get(code)?.push(message);
    else onMessages.set(code, [message]);
  }

  /** The codes of the current run's that this baseline cannot be asked about. */
  uncompared(current: Alarms): string[] {
    if (this.holds === 'all') return [];
    const isCompared = (code: string, count: number): boolean =>
      this.holds === 'own' && current.own.get(code) === count;
    return [...current.counts()].flatMap(([code, count]) => (isCompared(code, count) ? [] : code));
  }

  private counts(): Map<string, number> {
    const counts = new Map(this.onStreams);
    for (const [code, messages] of this.onMessages) {
      const count = messages.filter((number) => this.compared.has(number)).length;
      if (count > 0) counts.set(code, (counts.get(code) ?? 0) + count);
    }
    return counts;
  }

  /** The codes that the two runs have in different numbers. */
  beside(current: Alarms): FindingCount[] {
    if (this.holds === 'none') return [];
    const [before, after] = this.holds === 'own' ? [this.own, current.own] : [this.counts(), current.counts()];
    return [...new Set([...after.keys(), ...before.keys()])]
      .map((code) => ({ code, baseline: before.get(code) ?? 0, current: after.get(code) ?? 0 }))
      .filter(({ baseline, current }) => baseline !== current);
  }
}
