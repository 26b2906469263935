import type { Endpoint } from '../../model/endpoint.js';
import { SEVERITIES, type Severity } from '../../model/finding.js';
import type { Head, HeadEndpoint } from '../../output/formats/html/format.js';
import type { Filterable, FilterableFinding } from '../../query/filter/index.js';

export interface Finding extends FilterableFinding {
  /** An index into the body's nodes. */
  readonly node: number | null;
}

/** A message without its bytes and fields, and where those lie. */
export interface Row extends Omit<Filterable, 'bytes' | 'fields'> {
  /** In the order found. */
  readonly findings: readonly Finding[];
  /** The first of the gravest. */
  readonly worst: Finding | null;
  readonly block: number;
  readonly bodyStart: number;
  readonly bodyLength: number;
  readonly isCut: boolean;
}

export function gravity(severity: Severity | undefined): number {
  return severity ? SEVERITIES.indexOf(severity) : -1;
}

/** The first of those with the gravest severity. */
export function gravest<T>(items: readonly T[], severityOf: (item: T) => Severity | undefined): T | null {
  let worst: T | null = null;
  for (const item of items) {
    if (worst === null || gravity(severityOf(item)) > gravity(severityOf(worst))) worst = item;
  }
  return worst;
}

/** The rows of one block of heads. */
export function rowsOf(heads: readonly Head[], block: number): Row[] {
  const endpoints = new Map<string, Endpoint>();
  // Filters parse an address once for each object.
  const endpoint = (end: HeadEndpoint): Endpoint | null => {
    if (!end) return null;
    const key = `${end[1]} ${end[0]}`;
    if (!endpoints.has(key)) endpoints.set(key, { address: end[0], port: end[1] });
    return endpoints.get(key) as Endpoint;
  };
  let bodyEnd = 0;
  return heads.map((head) => {
    const [number, packet, time, relativeTime, stream, source, destination, from, protocol, type, ...rest] = head;
    const [role, offset, length, responseTo, latencyMs, info, found, bodyLength, isCut] = rest;
    const findings = found.map(([severity, code, text, field, node]) => ({
      kind: { severity, code },
      text,
      field,
      node,
    }));
    bodyEnd += bodyLength;
    return {
      number,
      packet,
      time: time && { seconds: time[0], nanoseconds: time[1] },
      relativeTime,
      stream,
      source: endpoint(source),
      destination: endpoint(destination),
      from,
      protocol,
      type,
      role,
      offset,
      length,
      responseTo,
      latencyMs,
      info,
      findings,
      worst: gravest(findings, (finding) => finding.kind.severity),
      block,
      bodyStart: bodyEnd - bodyLength,
      bodyLength,
      isCut,
    };
  });
}
