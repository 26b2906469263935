/** What filters are shown of the results that come with no message: late findings, hangs, and findings on streams. */
import type { CaptureFinding, Finding } from '../model/finding.js';
import type { MessageHead } from '../model/message-head.js';
import type { StreamSummary } from '../model/stream-summary.js';
import type { Timing } from '../model/time.js';
import type { Filter, Filterable } from './filter/index.js';

export interface LateFact {
  /** The head of a request, or what is known of a stream, or nothing for the capture. */
  readonly subject: Partial<MessageHead>;
  /** Those of the request's fields that were kept for the gates. */
  readonly fields?: Filterable['fields'];
  readonly findings: readonly Finding[];
  /** How long a request that was never answered had waited when its stream ended. */
  readonly waitedMs: number | null;
}

/** A stream keeps so many findings until its end, and after them only those with a new code. */
const MOST_PENDING = 1000;

/** Whether a condition names something that can be learnt late. Only then is it worth keeping requests' fields for it. */
export function readsLateFacts(condition: string): boolean {
  return /\b(?:finding|_ws\.expert|msg\.latency_ms|msg\.first_byte_ms)\b/i.test(condition);
}

/**
 * Whether the filter matches because of what was learnt late. The subject may have no fields, so a filter such as `!cxdb.req_id` would
 * match any, and that does not count.
 */
export function matchesLate(filter: Filter, fact: LateFact): boolean {
  return filter.matches(subjectWithFact(fact)) && !filter.matches(subjectAlone(fact));
}

/** The subject with its findings, and with its wait as the least that a response and its first byte could have taken. */
export function subjectWithFact({ subject, fields = [], findings, waitedMs }: LateFact): Filterable {
  const view = { ...subject, fields, findings: findings.map((finding) => ({ field: null, ...finding })) };
  // Where the time went is not known, so `msg.delay` stays absent.
  return waitedMs === null ? view : { ...view, latencyMs: waitedMs, timing: { firstByteMs: waitedMs } as Timing };
}

export function subjectAlone({ subject, fields = [] }: LateFact): Filterable {
  return { ...subject, fields, findings: [] };
}

/** Gives each finding its subject. One on a stream waits for the stream's end, when its protocol and client are known. */
export class FindingSubjects {
  private readonly pending = new Map<number, CaptureFinding[]>();
  private readonly deliver: (finding: CaptureFinding, subject: Partial<MessageHead>) => void;

  constructor(deliver: FindingSubjects['deliver']) {
    this.deliver = deliver;
  }

  finding(finding: CaptureFinding): void {
    const { stream, message, kind } = finding;
    if (message || stream === null) {
      this.deliver(finding, message ?? {});
      return;
    }
    const pending = this.pending.get(stream) ?? [];
    this.pending.set(stream, pending);
    if (pending.length < MOST_PENDING || !pending.findLast((each) => each.kind.code === kind.code))
      pending.push(finding);
  }

  streamEnded({ stream, client, server, protocol }: StreamSummary): void {
    const subject = { stream, source: client, destination: server, protocol: protocol ?? undefined };
    for (const finding of this.pending.get(stream) ?? []) this.deliver(finding, subject);
    this.pending.delete(stream);
  }

  /** Delivers the findings that came after their stream's end. */
  finish(): void {
    for (const [stream, findings] of this.pending) for (const finding of findings) this.deliver(finding, { stream });
    this.pending.clear();
  }
}
