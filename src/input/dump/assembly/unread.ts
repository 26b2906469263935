import { plural } from '../../../base/words.js';
import type { FindingKind, Report } from '../../../model/finding.js';
import { findBytes, namesTraffic } from '../byte-finder.js';
import { DUMP_SKIPPED, DUMP_UNREAD } from '../findings.js';
import type { Line } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';

const ADVICE = new Map([
  [DUMP_UNREAD, 'not read; write all the bytes of a dump in one way, or put # before what is no traffic'],
  [DUMP_SKIPPED, 'not taken for traffic, and left out'],
]);

/** Counts the lines whose bytes were passed over, so that none goes unmentioned. */
export class UnreadLines {
  private readonly counts = new Map<FindingKind, { first: number; last: number; lines: number }>();
  private inPem = false;

  /** Looks at text that no reader took: a whole line, or what stands before or after the bytes in one. */
  check(line: Line, text: string): void {
    if (text.startsWith('-----')) this.inPem = text.startsWith('-----BEGIN');
    const found = this.inPem ? undefined : findBytes(text);
    if (!found) return;
    const label = text.slice(Math.max(0, found.index - LONGEST_LABEL), found.index);
    const isAlone = text === line.text && /^[\s"'b[{(<]*$/.test(label);
    const isTraffic = isAlone || namesTraffic(label);
    // A program that decodes its traffic prints parts of it again, beside the bytes that were read.
    this.count(line, isTraffic && text === line.text ? DUMP_UNREAD : DUMP_SKIPPED);
  }

  count({ number }: Line, kind: FindingKind): void {
    const count = this.counts.get(kind) ?? { first: number, last: 0, lines: 0 };
    this.counts.set(kind, { ...count, last: number, lines: count.lines + Number(number !== count.last) });
  }

  report(report: Report): void {
    for (const [kind, { first, lines }] of this.counts) {
      const more = lines > 1 ? ` and ${plural(lines - 1, 'later line')}` : '';
      report(kind, `bytes on line ${first}${more} were ${ADVICE.get(kind)}`);
    }
  }
}
