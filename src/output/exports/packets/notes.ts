import { Spool } from '../../files/spool.js';

const KEYS_PER_PAGE = 256;
/** A record starts with the position of its page's previous record, its key, and the length of its JSON. */
const AT = { previous: 0, key: 8, length: 12 } as const;
const HEADER_BYTES = 16;

/**
 * What is learnt about an entry after it was spooled. Notes come in any order and are read in the order of their keys,
 * so they wait on disk, in one chain for each page of neighbouring keys.
 */
export class Notes<Note> {
  private readonly spool: Spool;
  private readonly lastOfPage = new Map<number, number>();
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private page = -1;
  private loaded = new Map<number, Note[]>();

  constructor(folder?: string) {
    this.spool = new Spool(folder);
  }

  add(key: number, note: Note): void {
    const { header, spool } = this;
    const page = Math.floor(key / KEYS_PER_PAGE);
    const json = Buffer.from(JSON.stringify(note));
    header.writeDoubleLE(this.lastOfPage.get(page) ?? -1, AT.previous);
    header.writeUInt32LE(key, AT.key);
    header.writeUInt32LE(json.length, AT.length);
    this.lastOfPage.set(page, spool.length);
    spool.append(header);
    spool.append(json);
  }

  /** In the order added. Call it only after the last `add`. */
  get(key: number): readonly Note[] {
    if (this.lastOfPage.size === 0) return [];
    const page = Math.floor(key / KEYS_PER_PAGE);
    if (page !== this.page) this.load(page);
    return this.loaded.get(key)?.toReversed() ?? [];
  }

  close(): void {
    this.spool.close();
  }

  private load(page: number): void {
    const { header, spool } = this;
    this.page = page;
    this.loaded = new Map();
    for (let at = this.lastOfPage.get(page) ?? -1; at >= 0; at = header.readDoubleLE(AT.previous)) {
      spool.read(at, HEADER_BYTES, header);
      const key = header.readUInt32LE(AT.key);
      const notes = this.loaded.get(key) ?? [];
      notes.push(JSON.parse(spool.read(at + HEADER_BYTES, header.readUInt32LE(AT.length)).toString()));
      this.loaded.set(key, notes);
    }
  }
}
