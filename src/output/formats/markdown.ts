import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import type { CaptureFinding } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { GateResult } from '../../query/gates.js';
import { Expert } from '../../query/statistics/expert.js';
import type { Writer } from '../files/writer.js';
import type { RenderContext, Renderer, Totals } from '../renderer.js';
import { type CauseGroup, Causes, describeExtent } from '../text/causes.js';
import { textWithRequest } from '../text/findings.js';
import { findingsTable, statisticsTables } from '../text/statistics-tables.js';
import { WIRE_DELAYS } from '../text/stream-words.js';
import { describeCounts, describeFindings, describeOffenders, describeUndecoded } from '../text/summary.js';
import { number, text, textTable, word } from '../text/text-table.js';
import { diffBlocks } from './markdown-diff.js';
import { code, tableBlocks } from './markdown-text.js';

/** A comment on GitHub holds 65,536 characters. */
const MOST_BYTES = 60_000;
const MOST = { messages: 25, offenders: 5, inputs: 5, causes: 10 } as const;
const CUT_SHORT = '\nThe rest is left out to keep this short; the JSON report has it all.\n';

const MESSAGE_COLUMNS = [number('No.'), number('Stream'), word('Dir'), text('Type'), number('Len'), text('Info')];

/** `-T markdown`: a summary of bounded size, the verdict first. All captured text is inside code spans. */
class Markdown implements Renderer {
  readonly needs = {};
  private readonly findings = new Expert();
  private readonly causes = new Causes();
  private readonly messages: (string | number)[][] = [];
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    this.out = out;
    this.context = context;
  }

  message(message: Message): void {
    this.findings.message(message);
    this.causes.message(message);
    if (this.context.quiet || this.messages.length >= MOST.messages) return;
    const { number, stream, from, type, length, info, timing } = message;
    // Delayed ACKs would mark nearly every row, and have a note of their own.
    const blame = timing && timing.delay !== 'delayed_ack' && WIRE_DELAYS[timing.delay];
    this.messages.push([
      number,
      stream,
      from === 'client' ? 'C→S' : 'S→C',
      type,
      length,
      blame ? `${info}  (${blame})` : info,
    ]);
  }

  finding(finding: CaptureFinding): void {
    this.findings.finding({ ...finding, text: textWithRequest(finding) });
    this.causes.finding(finding);
  }

  finish(totals: Totals): void {
    let room = MOST_BYTES - CUT_SHORT.length;
    for (const line of this.blocks(totals).flatMap((block) => [...block, ''])) {
      room -= Buffer.byteLength(line) + 1;
      this.out.write(room < 0 ? CUT_SHORT : `${line}\n`);
      if (room < 0) return;
    }
  }

  private blocks(totals: Totals): string[][] {
    const { gates, statistics, summary } = totals;
    const { filter } = this.context;
    const findings = statistics.expert ? [] : this.findings.result().rows;
    const causes = this.causes.groups.slice(0, MOST.causes);
    const unlisted = summary.messages - this.messages.length;
    const more = unlisted > 0 ? [`And ${plural(unlisted, 'more message')}.`] : [];
    const tables = [
      ...(findings.length > 0 ? [findingsTable(findings)] : []),
      ...statisticsTables(statistics),
      ...(this.messages.length > 0 ? [textTable('Messages', MESSAGE_COLUMNS, this.messages, more)] : []),
    ];
    return [
      [`## binproto-dissect: ${this.subject()}`],
      [`${verdict(gates)}${describeCounts(totals)}: ${describeFindings(totals)}.`],
      ...(filter === null ? [] : [[`Filter: ${code(filter)}`]]),
      ...describeUndecoded(totals.undecoded).map((line) => [line.startsWith('{') ? code(line) : `${line}.`]),
      ...(gates.length > 0 ? [['### Gates'], gateLines(gates)] : []),
      ...(causes.length > 0 ? [['### Causes'], causes.map(causeLine)] : []),
      ...(totals.diff ? diffBlocks(totals.diff) : []),
      ...tables.flatMap(tableBlocks),
      ...totals.ownStatistics.flatMap(({ isRequested, lines }) => (isRequested ? textBlocks(lines) : [])),
    ];
  }

  private subject(): string {
    const { inputs } = this.context;
    const more = inputs.length > MOST.inputs ? ` and ${inputs.length - MOST.inputs} more` : '';
    return (
      inputs
        .slice(0, MOST.inputs)
        .map((name) => code(name))
        .join(', ') + more
    );
  }
}

function verdict(gates: readonly GateResult[]): string {
  if (gates.length === 0) return '';
  const failed = gates.filter((gate) => !gate.passed).length;
  return failed > 0
    ? `❌ **${failed} of ${plural(gates.length, 'gate')} failed.** `
    : `✅ **${plural(gates.length, 'gate')} passed.** `;
}

/** An indented block, since captured text could end a fenced one. The heading keeps it out of a list above. */
function textBlocks(lines: readonly string[]): string[][] {
  return [['### From the dissector'], lines.map((line) => `    ${printable(line)}`)];
}

function causeLine(group: CauseGroup): string {
  return `- ${code(group.cause)}, ${describeExtent(group, code)}: ${code(group.advice)}`;
}

function gateLines(gates: readonly GateResult[]): string[] {
  return gates
    .toSorted((a, b) => Number(a.passed) - Number(b.passed))
    .flatMap((gate) => [
      `- ${gate.passed ? '✅ Passed' : '❌ Failed'} ${code(gate.name)}: ${gate.text}`,
      ...describeOffenders(gate, MOST.offenders).map(
        (line, index) => `  - ${index < MOST.offenders ? code(line) : line}`,
      ),
    ]);
}

export function createMarkdown(out: Writer, context: RenderContext): Renderer {
  return new Markdown(out, context);
}
