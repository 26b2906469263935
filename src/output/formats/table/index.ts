import { InputError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { alternatives } from '../../../base/suggest.js';
import { plural } from '../../../base/words.js';
import type { CaptureFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import type { StreamSummary } from '../../../model/stream-summary.js';
import { Writer } from '../../files/writer.js';
import type { RenderContext, Renderer, Totals } from '../../renderer.js';
import { Causes, describeExtent } from '../../text/causes.js';
import { describeCounts, describeFindings, describeUndecoded } from '../../text/summary.js';
import { boxedTree, NARROWEST_BOX } from './boxed-tree.js';
import { hexDump } from './hex-dump.js';
import { List } from './list.js';
import { plainTree } from './plain-tree.js';
import { Style } from './style.js';

/** A dump with no more messages than this gets their field trees. */
const FEW_MESSAGES = 6;
/** Notes on streams stop after this many. Under `-q`, so do warnings and errors. */
const MOST_STREAM_FINDINGS = 20;
const MOST_CAUSES = 10;
const ROWS_IN_SIGHT = 12;
/** From this width on, Info has room for more of a quoted text than dissectors give, and takes it from the fields. */
const WIDE_TERMINAL = 120;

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
  /** While a dump may still prove short: its output so far, without trees and with them. */
  private held: { brief: DeferredOutput; full: DeferredOutput; fullList: List; messages: number } | null = null;
  private readonly list: List;
  private readonly causes = new Causes();
  private rows = 0;
  private endsInBlankLine = false;
  private streamFindings = 0;
  private unlisted = 0;
  /** The findings that were hidden with their messages. The display filter may yet match one by itself. */
  private readonly hidden = new WeakSet<CaptureFinding>();
  private readonly style: Style;
  private readonly out: Writer;
  private readonly context: RenderContext;

  constructor(out: Writer, context: RenderContext) {
    const { verbose, verboseProtocols, quiet, timeFormat, catalog } = context;
    const unknown = verboseProtocols?.find((name) => !catalog.protocols.includes(name));
    if (unknown !== undefined)
      throw new InputError(`-O ${unknown}: the protocols are ${alternatives(catalog.protocols)}`);
    this.out = out;
    this.context = context;
    this.style = new Style(context);
    this.list = new List(this.style, timeFormat);
    if (verbose !== undefined || verboseProtocols || quiet) return;
    const fullList = new List(this.style, timeFormat);
    this.held = { brief: new DeferredOutput(), full: new DeferredOutput(), fullList, messages: 0 };
  }

  get needs(): Renderer['needs'] {
    const { quiet, verbose, verboseProtocols, showBytes } = this.context;
    if (quiet) return {};
    const continuesQuotes = this.style.isTerminal && this.style.width >= WIDE_TERMINAL;
    const readsFields = verbose || verboseProtocols || this.held || showBytes || continuesQuotes;
    return { info: true, fields: readsFields ? 'all' : 'none' };
  }

  message(message: Message): void {
    const { quiet, verbose = false, verboseProtocols } = this.context;
    this.causes.message(message);
    if (quiet) return;
    this.rows++;
    if (this.held && (message.packet !== null || ++this.held.messages > FEW_MESSAGES)) this.release('brief');
    const { held } = this;
    this.show(message, this.list, verboseProtocols?.includes(message.protocol) ?? verbose, held?.brief.out ?? this.out);
    if (held) this.show(message, held.fullList, true, held.full.out);
  }

  filteredOut(message: Pick<Message, 'time'>): void {
    this.list.time.advance(message, false);
    this.held?.fullList.time.advance(message, false);
  }

  finding(finding: CaptureFinding): void {
    const { quiet, filter } = this.context;
    const { kind, stream, message } = finding;
    this.causes.finding(finding);
    // A note on a stream is about its messages, and so is a late finding, so they are hidden with them.
    const followsMessages = kind.severity === 'note' ? quiet || filter !== null : message && filter !== null;
    if (!followsMessages || stream === null || this.list.shows(stream)) this.listFinding(finding);
    else {
      this.hidden.add(finding);
      if (kind.severity !== 'note') this.unlisted++;
    }
  }

  findingMatched(finding: CaptureFinding): void {
    if (this.context.filter === null || !this.hidden.has(finding)) return;
    if (finding.kind.severity !== 'note') this.unlisted--;
    this.listFinding(finding);
  }

  streamEnded({ stream }: StreamSummary): void {
    this.list.endStream(stream);
    this.held?.fullList.endStream(stream);
  }

  idle(): void {
    if (!this.held) return;
    this.out.writeBytes(this.held.full.take());
    this.held.brief.take();
  }

  finish(totals: Totals): void {
    const { style, out } = this;
    this.release('full');
    if (totals.decoded === 0) return;
    if (this.rows > 0 && !this.endsInBlankLine) out.write('\n');
    const { errors, warnings } = totals.summary;
    const paint = errors > 0 ? style.severity.error : warnings > 0 ? style.severity.warning : style.bold;
    const [counts, findings] = [`${describeCounts(totals)}:`, describeFindings(totals)];
    const fits = counts.length + 1 + findings.length <= style.width;
    out.write(fits ? `${style.bold(counts)} ${paint(findings)}\n` : style.paragraph(`${counts} ${findings}`, paint));
    const more = `${plural(this.unlisted, 'more finding')} on streams ${this.unlisted === 1 ? 'is' : 'are'} not listed`;
    const lines = [
      ...this.causeLines(),
      ...describeUndecoded(totals.undecoded),
      ...(this.unlisted > 0 ? [`${more}: see -z expert or --json`] : []),
    ];
    for (const line of lines) out.write(style.paragraph(printable(line)));
  }

  /** The causes are repeated at the end, unless their rows are still in sight. */
  private causeLines(): string[] {
    if (!this.context.quiet && this.rows <= ROWS_IN_SIGHT) return [];
    const groups = this.causes.groups.slice(0, MOST_CAUSES);
    return groups.map((group) => `cause ${group.cause}, ${describeExtent(group)}: ${group.advice}`);
  }

  private listFinding(finding: CaptureFinding): void {
    const { held } = this;
    if ((finding.kind.severity === 'note' || this.context.quiet) && ++this.streamFindings > MOST_STREAM_FINDINGS) {
      this.unlisted++;
      return;
    }
    (held?.messages ? held.brief.out : this.out).write(this.list.findingLines(finding));
    if (held?.messages) held.full.out.write(held.fullList.findingLines(finding));
  }

  private release(form: 'brief' | 'full'): void {
    if (!this.held) return;
    this.out.writeBytes(this.held[form].take());
    this.held = null;
    this.context.needsChanged();
  }

  private show(message: Message, list: List, verbose: boolean, out: Writer): void {
    const { style, context } = this;
    out.write(list.introduce(message));
    list.row(message, !verbose, out);
    if (verbose) (style.isTerminal && style.width >= NARROWEST_BOX ? boxedTree : plainTree)(message, style, out);
    if (context.showBytes) hexDump(message, style, out);
    this.endsInBlankLine = verbose || context.showBytes === true;
    if (this.endsInBlankLine) out.write('\n');
  }
}

export function createTable(out: Writer, context: RenderContext): Renderer {
  return new Table(out, context);
}
