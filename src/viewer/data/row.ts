import type { Endpoint } from '../../model/endpoint.js';
import { SEVERITIES, type Severity } from '../../model/finding.js';
import { copyHead, type MessageHead } from '../../model/message-head.js';
import type { Head, HeadFinding } from '../../output/formats/html/format.js';

export type Finding = HeadFinding;

/** A message without its bytes and fields, and where those lie. */
export interface Row extends MessageHead {
  /** In the order found. */
  readonly findings: readonly Finding[];
  /** The first of the gravest. */
  readonly worst: Finding | null;
  readonly block: number;
  readonly bodyStart: number;
  readonly bodyLength: number;
  readonly isCut: boolean;
}

export function severityRank(severity: Severity | undefined): number {
  return severity ? SEVERITIES.indexOf(severity) : -1;
}

/** The first of those with the gravest severity. */
export function mostSevere<T>(items: readonly T[], severityOf: (item: T) => Severity | undefined): T | null {
  let worst: T | null = null;
  for (const item of items) {
    if (worst === null || severityRank(severityOf(item)) > severityRank(severityOf(worst))) worst = item;
  }
  return worst;
}

/** The rows of one block of heads. `keys` name each head's values. */
export function rowsOf(heads: readonly Head[], block: number, keys: readonly string[]): Row[] {
  const endpoints = new Map<string, Endpoint>();
  // Rows share their endpoints, because filters parse an address once for each object.
  const shared = (end: Endpoint | null): Endpoint | null => {
    if (!end) return null;
    const key = `${end.port} ${end.address}`;
    if (!endpoints.has(key)) endpoints.set(key, end);
    return endpoints.get(key) as Endpoint;
  };
  const named: Record<string, unknown> = {};
  let bodyEnd = 0;
  return heads.map(([values, findings, bodyLength, isCut]) => {
    for (const [index, key] of keys.entries()) named[key] = values[index];
    const head = copyHead(named as unknown as MessageHead);
    bodyEnd += bodyLength;
    return Object.assign(head, {
      source: shared(head.source),
      destination: shared(head.destination),
      findings,
      worst: mostSevere(findings, (finding) => finding.kind.severity),
      block,
      bodyStart: bodyEnd - bodyLength,
      bodyLength,
      isCut,
    });
  });
}
