import { RecentMap } from '../../base/recent-map.js';
import { copyHead } from '../../model/message-head.js';
import type { StreamFinding } from '../../output/formats/html/format.js';
import type { RequestFinder } from '../../query/filter/filterable.js';
import { compileFilter, type Filter, type Filterable, type FilterableField } from '../../query/filter/index.js';
import { matchesLate } from '../../query/late-facts.js';
import type { Body } from './body.js';
import type { Capture } from './capture.js';
import { type Entry, type Finding, isOwn, isRow, type Row } from './entry.js';

/** How long a search may keep the page from answering. */
const SLICE_MS = 40;
const KEPT_BLOCKS = 64;
const NOTHING: Filterable = { fields: [], findings: [] };

export function filterable(row: Row, { source, fields }: Body): Filterable {
  return { ...row, findings: row.findings.filter(isOwn), bytes: source.bytes, fields };
}

/** A message whose body is read only if the filter asks for it. */
class LazyMessage implements Filterable {
  readonly findings: readonly Finding[];
  private body: Body | undefined;
  private readonly read: () => Body | undefined;

  constructor(row: Row, findings: readonly Finding[], read: () => Body | undefined) {
    Object.assign(this, copyHead(row));
    this.findings = findings;
    this.read = read;
  }

  get bytes(): Uint8Array | undefined {
    this.body ??= this.read();
    return this.body?.source.bytes;
  }

  get fields(): readonly FilterableField[] {
    this.body ??= this.read();
    return this.body?.fields ?? [];
  }
}

/** What `first.NAME` reads of a stream. */
interface Opening {
  readonly request: Row | undefined;
  readonly greeting: Row | undefined;
  /** False if the true first request may be among the messages that the file lacks. */
  readonly isSure: boolean;
}

/** A filter, applied to the entries of a file. It finds the messages that `request.NAME` and `first.NAME` read. */
export class Search implements RequestFinder {
  /** The filter looked back at a message that the file lacks. */
  missedEarlier = false;
  private readonly capture: Capture;
  private readonly filter: Filter;
  private readonly blocks = new RecentMap<number, Uint8Array>(KEPT_BLOCKS);
  /** The packed block that the filter last asked for. */
  private wanted: number | null = null;
  private readonly openings = new Map<number, Opening>();
  /** Every message of a stream looks back at the same one, so its tree is kept. */
  private readonly earlier = new RecentMap<Row, Filterable>(2000);

  /** Throws InputError. */
  constructor(capture: Capture, text: string) {
    this.capture = capture;
    this.filter = compileFilter(text, { ...capture.catalog, history: this });
  }

  /** Between slices of the work it calls `shouldContinue` with the share that is done, and gives null if that says no. */
  async run(shouldContinue: (share: number) => boolean = () => true): Promise<Entry[] | null> {
    const { entries } = this.capture;
    const found: Entry[] = [];
    let sliceEnd = performance.now() + SLICE_MS;
    for (const [position, entry] of entries.entries()) {
      let matches = this.matches(entry);
      if (this.wanted !== null) matches = await this.withBodies(() => this.matches(entry));
      if (matches) found.push(entry);
      if (performance.now() < sliceEnd) continue;
      await new Promise((resume) => setTimeout(resume));
      if (!shouldContinue(position / entries.length)) return null;
      sliceEnd = performance.now() + SLICE_MS;
    }
    return found;
  }

  /** The findings of the entry that make it match. */
  findingsIn(entry: Entry): Promise<Finding[]> {
    const counts = (finding: Finding): boolean => {
      if (!isOwn(finding)) return this.matchesBy(finding);
      const [alone, without] = [[finding], []].map((findings) => this.lazy(entry as Row, findings));
      return this.filter.matches(alone) && !this.filter.matches(without);
    };
    return this.withBodies(() => entry.findings.filter(counts));
  }

  keep(): void {
    // Every message of the file is at hand.
  }

  requestOf({ role, number, responseTo }: Filterable): Filterable | undefined {
    const wanted = role === 'request' ? number : responseTo;
    if (wanted === null || wanted === undefined) return undefined;
    const request = this.capture.row(wanted);
    this.missedEarlier ||= !request;
    return request && this.lazy(request);
  }

  firstOf(message: Filterable): Filterable | undefined {
    return this.opening(message, 'request');
  }

  greetingOf(message: Filterable): Filterable | undefined {
    return this.opening(message, 'greeting');
  }

  private matches(entry: Entry): boolean {
    if (isRow(entry)) {
      const isLateMatch = (finding: Finding): boolean => !isOwn(finding) && this.matchesBy(finding);
      return this.filter.matches(this.lazy(entry)) || entry.findings.some(isLateMatch);
    }
    // A filter that asks for a stream lists its findings too.
    const [finding] = entry.findings;
    const whole = { ...finding.subject, fields: [], findings: [finding] };
    return this.matchesBy(finding) || (this.filter.matches(whole) && !this.filter.matches(NOTHING));
  }

  private matchesBy(finding: StreamFinding): boolean {
    return matchesLate(this.filter, { subject: finding.subject, findings: [finding], waitedMs: null });
  }

  /** Filters cannot wait, so one that meets a packed block is run again once that is unpacked. */
  private async withBodies<T>(test: () => T): Promise<T> {
    for (;;) {
      this.wanted = null;
      const result = test();
      const block = this.wanted;
      if (block === null) return result;
      this.blocks.set(block, await this.capture.block(block));
    }
  }

  private lazy(row: Row, findings = row.findings.length > 0 ? row.findings.filter(isOwn) : row.findings): Filterable {
    return new LazyMessage(row, findings, () => {
      const block = this.blocks.get(row.block);
      if (!block) this.wanted = row.block;
      return block && this.capture.bodyIn(block, row);
    });
  }

  private opening({ stream, number }: Filterable, part: 'request' | 'greeting'): Filterable | undefined {
    if (stream === undefined) return undefined;
    const opening = this.openings.get(stream) ?? openingOf(this.capture, stream);
    const row = opening[part];
    this.openings.set(stream, opening);
    this.missedEarlier ||= !opening.isSure;
    if (!row || !opening.isSure || (number !== undefined && number < row.number)) return undefined;
    return this.earlier.getOrCreate(row, () => this.lazy(row));
  }
}

function openingOf(capture: Capture, stream: number): Opening {
  const rows = capture.stream(stream);
  const request = rows.find(({ role }) => role === 'request');
  const before = request ? rows.slice(0, rows.indexOf(request)) : rows;
  const greeting = before.find(({ role, from }) => role === 'oneway' && from === 'client');
  const bytesBefore = before.reduce((sum, { from, length }) => sum + (from === request?.from ? length : 0), 0);
  return { request, greeting, isSure: !capture.isPartial || bytesBefore === request?.offset };
}
