import type { CaptureFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import { Writer } from '../../files/writer.js';
import type { RenderContext, Renderer, Totals } from '../../renderer.js';
import { describeCounts, describeFinding, describeFindings, describeUndecoded } from '../../text/summary.js';
import { boxedTree, NARROWEST_BOX } from './boxed-tree.js';
import { hexDump } from './hex-dump.js';
import { List } from './list.js';
import { plainTree } from './plain-tree.js';
import { Style } from './style.js';

/** A dump with no more messages than this gets their field trees. */
const FEW_MESSAGES = 6;
/** Notes on streams stop after this many. Under `-q`, so do warnings and errors. */
const MOST_STREAM_FINDINGS = 20;

/** Output that is held until it is known whether to print it. */
class DeferredOutput {
  private readonly chunks: Buffer[] = [];
  readonly out: Writer = new Writer((bytes) => this.chunks.push(Buffer.from(bytes)));

  take(): Buffer {
    this.out.flush();
    return Buffer.concat(this.chunks.splice(0));
  }
}

/** The message list, with `-V` and `-x`, and the closing summary. */
class Table implements Renderer {
  private readonly verbose: boolean;
  /** While a dump may still prove short: its output so far, without trees and with them. */
  private held: { brief: DeferredOutput; full: DeferredOutput; messages: number } | null;
  private list: List | null = null;
  private readonly introduced = new Set<number>();
  private streamFindings = 0;
  private readonly style: Style;
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    this.out = out;
    this.context = context;
    this.style = new Style(context);
    this.verbose = context.verbose === true;
    this.held =
      context.verbose === undefined && !context.quiet
        ? { brief: new DeferredOutput(), full: new DeferredOutput(), messages: 0 }
        : null;
  }

  get needs(): Renderer['needs'] {
    if (this.context.quiet) return {};
    return { info: true, fields: this.verbose || this.held || this.context.showBytes ? 'all' : 'none' };
  }

  message(message: Message): void {
    if (this.context.quiet) return;
    if (this.held && (message.packet !== null || ++this.held.messages > FEW_MESSAGES)) this.release('brief');
    const { held } = this;
    const introduction = this.introduce(message);
    this.show(message, introduction, this.verbose, held?.brief.out ?? this.out);
    if (held) this.show(message, introduction, true, held.full.out);
  }

  finding(finding: CaptureFinding): void {
    const { severity } = finding.kind;
    // A note on a stream is about its messages, so it is hidden with them.
    const hides = this.context.quiet || this.context.filter !== null;
    if (severity === 'note' && hides && finding.stream !== null && !this.introduced.has(finding.stream)) return;
    if ((severity === 'note' || this.context.quiet) && ++this.streamFindings > MOST_STREAM_FINDINGS) return;
    const line = `${this.style.severity[severity](describeFinding(finding))}\n`;
    if (!this.held?.messages) this.out.write(line);
    else for (const form of ['brief', 'full'] as const) this.held[form].out.write(line);
  }

  streamEnded({ stream }: StreamSummary): void {
    this.introduced.delete(stream);
  }

  idle(): void {
    if (!this.held) return;
    this.out.writeBytes(this.held.full.take());
    this.held.brief.take();
  }

  finish(totals: Totals): void {
    const { style } = this;
    const endsInBlankLine = this.verbose || this.held !== null || this.context.showBytes;
    this.release('full');
    if (totals.decoded === 0) return;
    const { errors, warnings } = totals.summary;
    const paint = errors > 0 ? style.severity.error : warnings > 0 ? style.severity.warning : style.bold;
    const lines = [
      `${style.bold(`${describeCounts(totals)}:`)} ${paint(describeFindings(totals))}`,
      ...describeUndecoded(totals.undecoded),
    ];
    if (this.streamFindings > MOST_STREAM_FINDINGS)
      lines.push(
        `${this.streamFindings - MOST_STREAM_FINDINGS} more findings on streams are not listed: see -z expert or --json`,
      );
    this.out.write(`${this.list && !endsInBlankLine ? '\n' : ''}${lines.join('\n')}\n`);
  }

  private release(form: 'brief' | 'full'): void {
    if (!this.held) return;
    this.out.writeBytes(this.held[form].take());
    this.held = null;
    this.context.needsChanged();
  }

  /** The lines that come before a message: its stream's, and the heading. */
  private introduce(message: Message): string {
    this.list ??= new List(this.style, message.time !== null);
    if (this.introduced.has(message.stream)) return this.list.headingFor(message);
    this.introduced.add(message.stream);
    return this.list.streamLine(message) + this.list.headingFor(message);
  }

  private show(message: Message, introduction: string, verbose: boolean, out: Writer): void {
    const { style, context } = this;
    out.write(introduction);
    (this.list as List).row(message, !verbose, out);
    if (verbose) (style.isTerminal && style.width >= NARROWEST_BOX ? boxedTree : plainTree)(message, style, out);
    if (context.showBytes) hexDump(message, style, out);
    if (verbose || context.showBytes) out.write('\n');
  }
}

export function createTable(out: Writer, context: RenderContext): Renderer {
  return new Table(out, context);
}
