import { printable } from '../../base/printable.js';
import { type CaptureFinding, type Finding, SEVERITIES } from '../../model/finding.js';

/** The finding to show where there is room for one: the first with a cause, since the others mostly follow from it. */
export function mainFinding<T extends Finding>(findings: readonly T[]): T | null {
  const rank = ({ kind, cause }: T): number =>
    SEVERITIES.indexOf(kind.severity) + (cause === undefined ? 0 : kind.severity === 'note' ? 0.5 : SEVERITIES.length);
  let main: T | null = null;
  for (const finding of findings) if (main === null || rank(finding) > rank(main)) main = finding;
  return main;
}

/** The text of a finding on a stream. A late finding's always names its request. */
export function textWithRequest({ text, message }: CaptureFinding): string {
  if (!message || new RegExp(`#${message.number}\\b`).test(text)) return text;
  return `#${message.number} ${message.type}: ${text}`;
}

export function describeFinding(finding: CaptureFinding): string {
  const { kind, stream } = finding;
  const place = stream === null ? '' : `stream ${stream}: `;
  return printable(`${kind.severity}: ${place}${textWithRequest(finding)} [${kind.code}]`);
}

/** The line that follows a finding with a cause, or null. */
export function describeAdvice({ cause, advice }: Finding): string | null {
  return advice === undefined ? null : printable(`advice: ${advice}${cause === undefined ? '' : ` [${cause}]`}`);
}
