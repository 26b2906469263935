import type { Packed } from './packer.js';

/** About what an entry costs beside its bytes. */
const ENTRY_BYTES = 300;

/** The latest packed requests, in bounded memory: when the newer half is full, the older half is forgotten. */
export class RecentRequests {
  private newer = new Map<number, Packed>();
  private older = new Map<number, Packed>();
  private newerBytes = 0;
  private readonly halfBytes: number;

  constructor(mostBytes: number) {
    this.halfBytes = mostBytes / 2;
  }

  add(number: number, request: Packed): void {
    if (this.newerBytes > this.halfBytes) {
      this.older = this.newer;
      this.newer = new Map();
      this.newerBytes = 0;
    }
    this.newer.set(number, request);
    this.newerBytes += request.bytes.length + ENTRY_BYTES;
  }

  take(number: number): Packed | undefined {
    const request = this.newer.get(number) ?? this.older.get(number);
    if (request && this.newer.delete(number)) this.newerBytes -= request.bytes.length + ENTRY_BYTES;
    else this.older.delete(number);
    return request;
  }
}
