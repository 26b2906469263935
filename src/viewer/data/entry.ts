/** The lines of the list: messages, and the findings that have no message in the file. */
import type { Endpoint } from '../../model/endpoint.js';
import { SEVERITIES, type Severity } from '../../model/finding.js';
import { copyHead, type MessageHead } from '../../model/message-head.js';
import type { Head, HeadFinding, StreamFinding } from '../../output/formats/html/format.js';

export type Finding = HeadFinding | StreamFinding;

/** A message without its bytes and fields, and where those lie. */
export interface Row extends MessageHead {
  /** Its own, in the order found, and then the late ones. */
  findings: readonly Finding[];
  readonly block: number;
  readonly bodyStart: number;
  readonly bodyLength: number;
  readonly isCut: boolean;
}

/** A finding on a stream or on the capture, or a late one whose request is not in the file. */
export interface LoneFinding {
  /** Its place among the report's `streamFindings`. */
  readonly index: number;
  readonly stream: number | null;
  readonly findings: readonly [StreamFinding];
}

export type Entry = Row | LoneFinding;

export function isRow(entry: Entry | null | undefined): entry is Row {
  return Boolean(entry && 'number' in entry);
}

/** Whether it came with its message, and not later or on a stream. */
export function isOwn(finding: Finding): finding is HeadFinding {
  return 'node' in finding;
}

/** Its name in the address: `13`, or `finding-2`. */
export function idOf(entry: Entry): string {
  return isRow(entry) ? `${entry.number}` : `finding-${entry.index + 1}`;
}

export function severityRank(severity: Severity | undefined): number {
  return severity ? SEVERITIES.indexOf(severity) : -1;
}

/** The gravest of its findings. */
export function severityOf({ findings }: Entry): Severity | undefined {
  if (findings.length === 0) return undefined;
  return SEVERITIES.findLast((severity) => findings.some(({ kind }) => kind.severity === severity));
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
      block,
      bodyStart: bodyEnd - bodyLength,
      bodyLength,
      isCut,
    });
  });
}
