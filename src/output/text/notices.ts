import { NumberSet } from '../../base/number-set.js';
import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import { UNREADABLE } from '../../input/findings.js';
import type { CaptureFinding, FindingKind } from '../../model/finding.js';
import { BAD_HEADER, UNSUPPORTED_LINK } from '../../network/findings.js';
import type { GateResult } from '../../query/gates.js';
import type { Renderer, Totals } from '../renderer.js';
import { describeAdvice, describeFinding } from './findings.js';
import { describeOffenders, describeUndecoded } from './summary.js';

const MOST_FINDINGS = 20;
const NAMED_OFFENDERS = 5;

/** For a capture without any TCP stream, by the finding that explains it. */
const REMEDIES: readonly (readonly [FindingKind, string])[] = [
  [UNSUPPORTED_LINK, 'capture with a link type that docs/inputs.md lists, as in: tcpdump -i any -w FILE tcp port 9009'],
  [BAD_HEADER, 'capture whole packets, as in: tcpdump -i any -s 0 -w FILE tcp port 9009'],
];
const USUAL_REMEDY = 'check the interface and the filter of the capture, as in: tcpdump -i any -w FILE tcp port 9009';

/**
 * Tells the warnings and errors on streams and on the capture, for a main output that has no place for them. A display
 * filter hides a late finding with its request, unless it matches the finding itself.
 */
export function createFindingNotices(notify: (line: string) => void, isFiltered: boolean): Renderer {
  const shown = new NumberSet();
  const isHidden = ({ message }: CaptureFinding): boolean =>
    isFiltered && message !== undefined && !shown.has(message.number);
  let count = 0;
  const tell = (finding: CaptureFinding): void => {
    // An unreadable input is reported with the exit status, so it is not repeated here.
    if (finding.kind.severity === 'note' || finding.kind === UNREADABLE) return;
    if (++count > MOST_FINDINGS) {
      if (count === MOST_FINDINGS + 1) notify('further warnings are not shown: see -z expert');
      return;
    }
    notify(describeFinding(finding));
    const advice = describeAdvice(finding);
    if (advice) notify(`  ${advice}`);
  };
  return {
    needs: {},
    message({ number }): void {
      if (isFiltered) shown.add(number);
    },
    finding(finding): void {
      if (!isHidden(finding)) tell(finding);
    },
    findingMatched(finding): void {
      if (isHidden(finding)) tell(finding);
    },
  };
}

/** What an input without any message did hold, and what to try. */
export function describeEmptyRun(
  { summary, undecoded }: Totals,
  otherPackets: ReadonlyMap<string, number>,
  captureCodes: ReadonlySet<string>,
): string[] {
  const { packets, streams } = summary;
  const others = [...otherPackets].sort((a, b) => b[1] - a[1]).map(([kind, count]) => `${count} ${kind}`);
  const held =
    packets > 0 || streams === 0
      ? `${plural(packets, 'packet')} and ${plural(streams, 'TCP stream')}`
      : plural(streams, 'stream');
  const lines = [`no message found in ${held}`, ...describeUndecoded(undecoded)];
  if (undecoded.empty > 0) lines.push(`${plural(undecoded.empty, 'stream')} had no payload in the capture`);
  if (others.length > 0) lines.push(`packets that were not read as TCP: ${others.slice(0, 6).join(', ')}`);
  if (streams === 0) lines.push(REMEDIES.find(([{ code }]) => captureCodes.has(code))?.[1] ?? USUAL_REMEDY);
  return lines;
}

/** Why a gate failed, with its first offenders. */
export function describeFailure(gate: GateResult): string[] {
  const offenders = describeOffenders(gate, NAMED_OFFENDERS).map((line) => `  ${line}`);
  return [`gate failed: ${gate.name}: ${gate.text}`, ...offenders].map(printable);
}
