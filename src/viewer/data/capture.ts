import { groupBy } from '../../base/group-by.js';
import { RecentMap } from '../../base/recent-map.js';
import type { BlockKind, Head, Report } from '../../output/formats/html/format.js';
import type { StreamRecord } from '../../output/records/record.js';
import type { Change } from '../../query/compare/diff.js';
import type { FieldCatalog } from '../../query/filter/index.js';
import { fromUtf8 } from '../../query/filter/octets.js';
import { type Body, type DataSource, readBody, readSource } from './body.js';
import { type Entry, isRow, type LoneFinding, type Row, rowsOf } from './entry.js';

/** An element that holds a block. Its text is read only when it is needed. */
export interface Block {
  readonly textContent: string | null;
}

const CACHED_BLOCKS = 32;
/** A reader of the page has no command line. */
const POINTERS = { fields: 'the ? button', connections: 'the Streams card' };

async function unpack({ textContent }: Block): Promise<Uint8Array> {
  const binary = atob(textContent ?? '');
  const packed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) packed[i] = binary.charCodeAt(i);
  const source = new ReadableStream<BufferSource>({
    start(controller): void {
      controller.enqueue(packed);
      controller.close();
    },
  });
  return new Uint8Array(await new Response(source.pipeThrough(new DecompressionStream('deflate'))).arrayBuffer());
}

async function unpackJson<T>(block: Block): Promise<T> {
  return JSON.parse(fromUtf8(await unpack(block)));
}

/** Both are in the order of the messages' numbers. */
function merge(rows: readonly Row[], lone: readonly LoneFinding[]): Entry[] {
  const entries: Entry[] = [];
  let next = 0;
  for (const row of rows) {
    while (next < lone.length && lone[next].findings[0].after < row.number) entries.push(lone[next++]);
    entries.push(row);
  }
  return entries.concat(lone.slice(next));
}

/** What the file holds. */
export class Capture {
  readonly report: Report;
  /** In the order of their numbers. */
  readonly rows: readonly Row[];
  /** The rows, with each lone finding after the message that came before it. */
  readonly entries: readonly Entry[];
  /** For each of the report's `streamFindings`: its request, or else an entry of its own. */
  readonly placesOfFindings: readonly Entry[];
  readonly catalog: FieldCatalog;
  private readonly byNumber = new Map<number, Row>();
  private readonly byStream: ReadonlyMap<number, readonly Row[]>;
  private readonly byRequest: ReadonlyMap<number | null, readonly Row[]>;
  private readonly changes: ReadonlyMap<number | null, Change>;
  private readonly streamRecords: ReadonlyMap<number | null, StreamRecord>;
  private readonly bodies: readonly Block[];
  private readonly cache = new RecentMap<number, Promise<Uint8Array>>(CACHED_BLOCKS);

  static async open(blocksOf: (kind: BlockKind) => readonly Block[]): Promise<Capture> {
    const report = await unpackJson<Report>(blocksOf('report')[0]);
    const heads = await Promise.all(blocksOf('heads').map(unpackJson<Head[]>));
    const rows = heads.flatMap((each, block) => rowsOf(each, block, report.headKeys));
    return new Capture(report, rows, blocksOf('bodies'));
  }

  private constructor(report: Report, rows: readonly Row[], bodies: readonly Block[]) {
    const fields = new Map(report.catalog);
    this.report = report;
    this.rows = rows;
    this.bodies = bodies;
    this.catalog = {
      protocols: [...fields.keys()],
      findingCodes: report.findingCodes,
      causes: report.causeNames,
      pointers: POINTERS,
      messageTypes: report.messageTypes,
      fieldsOf: (protocol) => fields.get(protocol) ?? null,
    };
    for (const row of rows) this.byNumber.set(row.number, row);
    this.byStream = groupBy(rows, (row) => row.stream);
    this.byRequest = groupBy(rows, (row) => row.responseTo);
    this.changes = new Map(report.diff?.changes.map((change) => [change.message, change]));
    this.streamRecords = new Map(report.streams.map((record) => [record.stream, record]));
    this.placesOfFindings = report.streamFindings.map((finding, index): Entry => {
      const { number = 0, stream = null } = finding.subject;
      const request = this.row(number);
      if (request) request.findings = [...request.findings, finding];
      return request ?? { index, stream, findings: [finding] };
    });
    this.entries = merge(
      rows,
      this.placesOfFindings.filter((entry): entry is LoneFinding => !isRow(entry)),
    );
  }

  row(number: number): Row | undefined {
    return this.byNumber.get(number);
  }

  stream(number: number): readonly Row[] {
    return this.byStream.get(number) ?? [];
  }

  streamRecord(number: number | null): StreamRecord | undefined {
    return this.streamRecords.get(number);
  }

  /** How the message's exchange differs from the baseline. */
  changeOf({ number, responseTo }: Row): Change | undefined {
    return this.changes.get(responseTo ?? number);
  }

  /** Whether the file may lack messages that were decoded. */
  get isPartial(): boolean {
    return this.report.filter !== null || this.report.leftOut.messages > 0;
  }

  responsesTo(request: Row): readonly Row[] {
    return this.byRequest.get(request.number) ?? [];
  }

  async body(row: Row): Promise<Body> {
    return this.bodyIn(await this.block(row.block), row);
  }

  async source({ block, bodyStart }: Row): Promise<DataSource> {
    return readSource((await this.block(block)).subarray(bodyStart));
  }

  bodyIn(block: Uint8Array, { bodyStart, bodyLength }: Row): Body {
    return readBody(block.subarray(bodyStart, bodyStart + bodyLength), this.report.words);
  }

  block(index: number): Promise<Uint8Array> {
    return this.cache.getOrCreate(index, () => unpack(this.bodies[index]));
  }
}

/** Whether the two belong to one exchange: a request and its responses. */
export function arePaired(a: Entry | null, b: Entry | null): boolean {
  return a !== b && isRow(a) && isRow(b) && (a.responseTo ?? a.number) === (b.responseTo ?? b.number);
}
