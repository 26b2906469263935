import type { CaptureFinding } from '../../../model/finding.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import { FindingSubjects } from '../../../query/late-facts.js';
import type { StreamFinding } from './format.js';

const MOST_PER_CODE = 1000;

/** Keeps the findings that come with no message, each with the subject that filters test it with. */
export class StreamFindings {
  readonly kept: StreamFinding[] = [];
  leftOut = 0;
  private readonly counts = new Map<string, number>();
  private readonly indexes = new Map<CaptureFinding, number>();
  private readonly subjects = new FindingSubjects((finding, subject) => {
    this.kept[this.indexOf(finding) as number].subject = subject;
  });

  /** `after` is the number of the latest message. */
  add(finding: CaptureFinding, after: number): void {
    const { kind, text, cause, advice, stream } = finding;
    const count = (this.counts.get(kind.code) ?? 0) + 1;
    this.counts.set(kind.code, count);
    if (count > MOST_PER_CODE) {
      this.leftOut++;
      return;
    }
    this.indexes.set(finding, this.kept.length);
    this.kept.push({ kind, text, cause, advice, after, subject: stream === null ? {} : { stream } });
    this.subjects.finding(finding);
  }

  streamEnded(stream: StreamSummary): void {
    this.subjects.streamEnded(stream);
  }

  indexOf(finding: CaptureFinding): number | undefined {
    return this.indexes.get(finding);
  }
}
