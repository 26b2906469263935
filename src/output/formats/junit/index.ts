import { clip, plural } from '../../../base/words.js';
import { type CaptureFinding, type Finding, isAtLeast } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import type { GateResult } from '../../../query/gates.js';
import { StreamSpool } from '../../files/stream-spool.js';
import type { Writer } from '../../files/writer.js';
import { type StreamRecord, streamRecord } from '../../records/record.js';
import type { RenderContext, Renderer, Totals } from '../../renderer.js';
import { describeAdvice, mainFinding, textWithRequest } from '../../text/findings.js';
import { describeCarriers, describeClose } from '../../text/stream-words.js';
import { describeCounts, describeFindings, describeOffenders } from '../../text/summary.js';
import { diffCases } from './diff.js';
import { type TestCase, writeJunit } from './xml.js';

/** GitLab refuses a file of 30 MB. `cases` counts once for the streams that fail and once for the others. */
const MOST = { cases: 2500, lines: 10, characters: 240, advice: 400 } as const;

/** The first findings in words, and how many there are. */
interface Lines {
  count: number;
  readonly first: string[];
  /** What they advise, each sentence once. */
  readonly advice: string[];
}

/** What is known of a stream, or of the capture. */
interface Evidence {
  stream?: StreamRecord;
  /** Its messages that the display filter let through. */
  shown: number;
  /** Of the first finding that fails it. */
  code?: string;
  readonly failing: Lines;
  readonly other: Lines;
}

/** `-T junit`: a case for each gate, for the capture and for each stream. */
class Junit implements Renderer {
  readonly needs = {};
  private readonly capture = noEvidence();
  private readonly open = new Map<number, Evidence>();
  private readonly ended = new StreamSpool<Evidence>();
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    this.out = out;
    this.context = context;
  }

  message({ stream, number, type, findings }: Message): void {
    const evidence = this.evidenceOf(stream);
    evidence.shown++;
    // The finding with a cause comes first, because a CI system shows little more than the first line.
    const main = mainFinding(findings);
    for (const finding of main ? new Set([main, ...findings]) : [])
      this.add(evidence, finding, `#${number} ${type}: ${finding.text}`);
  }

  finding(finding: CaptureFinding): void {
    const { stream } = finding;
    this.add(stream === null ? this.capture : this.evidenceOf(stream), finding, textWithRequest(finding));
  }

  streamEnded(summary: StreamSummary): void {
    const evidence = this.evidenceOf(summary.stream);
    evidence.stream = streamRecord(summary, evidence.stream);
    this.ended.set(summary.stream, evidence);
    this.open.delete(summary.stream);
  }

  finish(totals: Totals): void {
    for (const [stream, evidence] of this.open) this.ended.set(stream, evidence);
    const checked = caseOf('capture', this.capture, `${describeCounts(totals)}: ${describeFindings(totals)}`);
    const capture = totals.decoded > 0 ? checked : { ...checked, skipped: 'no message was decoded' };
    // With the input in the class, reports on several captures stay apart. Jenkins splits it at the last dot.
    const classname = `binproto-dissect.${(this.context.inputs[0] ?? '').replaceAll('.', '_')}`;
    const { diff } = totals;
    const isGate = totals.gates.some(({ gate }) => gate === 'fail_on_diff');
    writeJunit(this.out, [
      { name: 'gates', classname, cases: () => totals.gates.map(gateCase) },
      ...(diff ? [{ name: 'baseline', classname, cases: () => diffCases(diff, isGate) }] : []),
      { name: 'capture', classname, cases: () => [capture] },
      { name: 'streams', classname, cases: () => this.streamCases() },
    ]);
  }

  close(): void {
    this.ended.close();
  }

  private evidenceOf(stream: number): Evidence {
    const evidence = this.open.get(stream) ?? this.ended.get(stream) ?? noEvidence();
    this.open.set(stream, evidence);
    return evidence;
  }

  private add(evidence: Evidence, finding: Finding, text: string): void {
    const { severity, code } = finding.kind;
    const fails = isAtLeast(severity, this.context.failOn ?? 'error');
    if (fails) evidence.code ??= code;
    const lines = fails ? evidence.failing : evidence.other;
    if (lines.count++ >= MOST.lines) return;
    const advice = describeAdvice(finding);
    lines.first.push(`${severity}: ${clip(text, MOST.characters)} [${code}]`);
    if (advice !== null && !lines.advice.includes(clip(advice, MOST.advice)))
      lines.advice.push(clip(advice, MOST.advice));
  }

  private *streamCases(): Generator<TestCase> {
    let failing = 0;
    let others = 0;
    for (const json of this.ended.texts()) {
      const evidence: Evidence = JSON.parse(json);
      const rank = evidence.failing.count > 0 ? ++failing : ++others;
      if (rank <= MOST.cases && evidence.stream) yield streamCase(evidence.stream, evidence);
    }
    const more = (count: number): string => `${plural(count - MOST.cases, 'more stream')}: see --report json=FILE`;
    if (failing > MOST.cases)
      yield {
        name: 'further failing streams',
        failure: { type: 'findings', message: more(failing), lines: [more(failing)] },
      };
    if (others > MOST.cases) yield { name: 'further streams', output: [more(others)] };
  }
}

function noEvidence(): Evidence {
  return { shown: 0, failing: { count: 0, first: [], advice: [] }, other: { count: 0, first: [], advice: [] } };
}

function gateCase(result: GateResult): TestCase {
  const { gate, name, passed, text } = result;
  if (passed) return { name, output: [text] };
  return { name, failure: { type: gate, message: text, lines: [text, ...describeOffenders(result, MOST.lines)] } };
}

/** The name leaves out the ports, which differ from run to run, so that a CI system can follow the case. */
function streamCase(record: StreamRecord, evidence: Evidence): TestCase {
  const { stream, client, server, label, protocol, messages, tls, layers, original_client, target } = record;
  const ends = client && server ? `${client} → ${server}` : (label ?? 'a dump');
  const route = [ends, ...describeCarriers(layers, original_client, target)].join(' ');
  const name = `stream ${stream}${protocol ? ` (${protocol})` : ''}`;
  const result = caseOf(name, evidence, [route, plural(messages, 'message'), ...describeClose(record)].join(', '));
  if (evidence.shown > 0) return result;
  const why = tls === 'encrypted' ? 'TLS that was not decrypted' : 'no message was decoded';
  return { ...result, skipped: messages > 0 ? 'no message matches the display filter' : why };
}

function caseOf(name: string, { code, failing, other }: Evidence, about: string): TestCase {
  const listed = ({ count, first, advice }: Lines): string[] => [
    ...first,
    ...(count > first.length ? [`and ${count - first.length} more`] : []),
    ...advice,
  ];
  const failure = code === undefined ? undefined : { type: code, message: failing.first[0], lines: listed(failing) };
  return { name, failure, output: [about, ...listed(other)] };
}

export function createJunit(out: Writer, context: RenderContext): Renderer {
  return new Junit(out, context);
}
