import { type CaptureFinding, type FindingKind, isAtLeast, SEVERITIES, type Severity } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { Collector } from './collector.js';
import { Groups } from './groups.js';

export interface Occurrence {
  readonly message: number | null;
  readonly packet: number | null;
  readonly stream: number | null;
  readonly text: string;
}

export interface ExpertRow {
  readonly severity: Severity;
  readonly code: string;
  count: number;
  readonly first: Occurrence[];
}

const KEPT_OCCURRENCES = 3;

/** `-z expert`: findings by code, the most severe first. */
export class Expert implements Collector<{ rows: ExpertRow[] }> {
  private readonly groups = new Groups<Severity, ExpertRow>((severity, code) => ({
    severity,
    code,
    count: 0,
    first: [],
  }));
  private readonly least: Severity;

  constructor(least: Severity = 'note') {
    this.least = least;
  }

  message({ findings, number, packet, stream }: Message): void {
    for (const { kind, text } of findings) this.add(kind, { message: number, packet, stream, text });
  }

  finding({ kind, text, stream, message }: CaptureFinding): void {
    this.add(kind, { message: message?.number ?? null, packet: message?.packet ?? null, stream, text });
  }

  result(): { rows: ExpertRow[] } {
    const rank = ({ severity }: ExpertRow): number => SEVERITIES.indexOf(severity);
    const rows = this.groups.rows.filter(({ severity }) => isAtLeast(severity, this.least));
    return { rows: rows.sort((a, b) => rank(b) - rank(a) || b.count - a.count) };
  }

  private add({ severity, code }: FindingKind, occurrence: Occurrence): void {
    const row = this.groups.get(severity, code);
    if (row.count++ < KEPT_OCCURRENCES) row.first.push(occurrence);
  }
}
