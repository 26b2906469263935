import { printable } from '../../../base/printable.js';
import type { Writer } from '../../files/writer.js';

export interface TestCase {
  readonly name: string;
  readonly failure?: { readonly type: string; readonly message: string; readonly lines: readonly string[] };
  /** Why it was skipped. */
  readonly skipped?: string;
  readonly output?: readonly string[];
}

export interface TestSuite {
  readonly name: string;
  readonly classname: string;
  /** Called twice: the counts come before the cases. */
  cases(): Iterable<TestCase>;
}

interface Counts {
  tests: number;
  failures: number;
  skipped: number;
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Every time is 0, so that the same input gives the same bytes. A suite without a case is left out. */
export function writeJunit(out: Writer, suites: readonly TestSuite[]): void {
  const counts = suites.map(count);
  const sum = (key: keyof Counts): number => counts.reduce((total, each) => total + each[key], 0);
  const totals = { name: 'binproto-dissect', tests: sum('tests'), failures: sum('failures'), errors: 0, time: 0 };
  out.write(`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${attributes(totals)}>\n`);
  for (const [index, suite] of suites.entries()) {
    if (counts[index].tests === 0) continue;
    out.write(`  <testsuite${attributes({ name: suite.name, ...counts[index], errors: 0, time: 0 })}>\n`);
    for (const each of suite.cases()) out.write(caseXml(each, suite.classname));
    out.write('  </testsuite>\n');
  }
  out.write('</testsuites>\n');
}

function count(suite: TestSuite): Counts {
  const counts = { tests: 0, failures: 0, skipped: 0 };
  for (const { failure, skipped } of suite.cases()) {
    counts.tests++;
    if (failure) counts.failures++;
    else if (skipped) counts.skipped++;
  }
  return counts;
}

function caseXml({ name, failure, skipped, output = [] }: TestCase, classname: string): string {
  const parts: string[] = [];
  if (failure) {
    const { type, message, lines } = failure;
    parts.push(`<failure${attributes({ type, message })}>${lines.map(escapeXml).join('\n')}</failure>`);
  } else if (skipped) parts.push(`<skipped${attributes({ message: skipped })}/>`);
  if (output.length > 0) parts.push(`<system-out>${output.map(escapeXml).join('\n')}</system-out>`);
  const opening = `    <testcase${attributes({ classname, name, time: 0 })}`;
  return parts.length === 0 ? `${opening}/>\n` : `${opening}>\n      ${parts.join('\n      ')}\n    </testcase>\n`;
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeXml(String(value))}"`)
    .join('');
}

/** `printable` spells out all that XML forbids. GitLab and Jenkins take `[[ATTACHMENT|path]]` for an order. */
function escapeXml(text: string): string {
  return printable(text)
    .replace(/[&<>"]/g, (character) => ENTITIES[character])
    .replace(/\[(?=[A-Z]+\|)/g, '\\u005b');
}
