import { RecentMap } from '../../base/recent-map.js';
import type { BlockKind, Head, Report } from '../../output/formats/html/format.js';
import type { FieldCatalog } from '../../query/filter/index.js';
import { fromUtf8 } from '../../query/filter/octets.js';
import { type Body, readBody } from './body.js';
import { type Row, rowsOf } from './row.js';

/** An element that holds a block. Its text is read only when it is needed. */
export interface Block {
  readonly textContent: string | null;
}

const CACHED_BLOCKS = 32;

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

function addTo(groups: Map<number, Row[]>, key: number, row: Row): void {
  const group = groups.get(key);
  if (group) group.push(row);
  else groups.set(key, [row]);
}

/** What the file holds. */
export class Capture {
  readonly report: Report;
  /** In the order of their numbers. */
  readonly rows: readonly Row[];
  readonly catalog: FieldCatalog;
  private readonly byNumber = new Map<number, Row>();
  private readonly byStream = new Map<number, Row[]>();
  private readonly byRequest = new Map<number, Row[]>();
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
      causes: report.causes,
      messageTypes: report.messageTypes,
      fieldsOf: (protocol) => fields.get(protocol) ?? null,
    };
    for (const row of rows) {
      this.byNumber.set(row.number, row);
      addTo(this.byStream, row.stream, row);
      if (row.responseTo !== null) addTo(this.byRequest, row.responseTo, row);
    }
  }

  row(number: number): Row | undefined {
    return this.byNumber.get(number);
  }

  stream(number: number): readonly Row[] {
    return this.byStream.get(number) ?? [];
  }

  responsesTo(request: Row): readonly Row[] {
    return this.byRequest.get(request.number) ?? [];
  }

  async body(row: Row): Promise<Body> {
    return this.bodyIn(await this.block(row.block), row);
  }

  bodyIn(block: Uint8Array, { bodyStart, bodyLength }: Row): Body {
    return readBody(block.subarray(bodyStart, bodyStart + bodyLength), this.report.words);
  }

  block(index: number): Promise<Uint8Array> {
    return this.cache.getOrCreate(index, () => unpack(this.bodies[index]));
  }
}

/** Whether the two belong to one exchange: a request and its responses. */
export function arePaired(a: Row, b: Row): boolean {
  return (a.responseTo ?? a.number) === (b.responseTo ?? b.number);
}
