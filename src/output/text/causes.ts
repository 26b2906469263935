import { LIMITS } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import type { CaptureFinding, Finding } from '../../model/finding.js';
import type { Message } from '../../model/message.js';

/** The findings that have one cause. */
export interface CauseGroup {
  readonly cause: string;
  /** The first finding's. */
  readonly advice: string;
  /** Where the first is, such as `#13`. */
  readonly place: string;
  count: number;
}

/** Groups findings by their cause, so that a mistake that is made a thousand times is explained once. */
export class Causes {
  private readonly byCause = new Map<string, CauseGroup>();

  /** In the order in which they were met. */
  get groups(): CauseGroup[] {
    return [...this.byCause.values()];
  }

  message({ number, findings }: Message): void {
    for (const finding of findings) this.add(finding, number, null);
  }

  finding(finding: CaptureFinding): void {
    this.add(finding, finding.message?.number ?? null, finding.stream);
  }

  private add({ cause, advice = '' }: Finding, message: number | null, stream: number | null): void {
    if (cause === undefined) return;
    const group = this.byCause.get(cause);
    if (group) group.count++;
    else if (this.byCause.size < LIMITS.statisticGroups) {
      const place = message !== null ? `#${message}` : stream !== null ? `stream ${stream}` : 'the capture';
      this.byCause.set(cause, { cause, advice, place, count: 1 });
    }
  }
}

/** `at #13`, or `12 findings, the first at #13`. */
export function describeExtent({ count, place }: CauseGroup, mark = (text: string): string => text): string {
  return count === 1 ? `at ${mark(place)}` : `${plural(count, 'finding')}, the first at ${mark(place)}`;
}
