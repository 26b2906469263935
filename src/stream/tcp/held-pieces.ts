import type { TcpStamp } from '../../model/time.js';

/** A stretch of a stream that waits for a hole before it. */
export interface Piece {
  readonly offset: number;
  readonly end: number;
  /** Null where a snaplen cut the packet. */
  readonly bytes: Buffer | null;
  readonly stamp: TcpStamp;
}

/** Roughly what a piece costs besides its bytes, so that tiny segments count against the limits too. */
const PIECE_OVERHEAD = 200;
const BLOCK_PIECES = 256;

/** Pieces in stream order, none overlapping. They lie in short blocks, so that any order of arrival inserts quickly. */
export class HeldPieces {
  /** Memory in use. */
  size = 0;
  private readonly blocks: Piece[][] = [];

  get first(): Piece | undefined {
    return this.blocks[0]?.[0];
  }

  has(offset: number): boolean {
    const [blockIndex, index] = this.locate(offset);
    return (this.blocks[blockIndex]?.[index]?.offset ?? Number.POSITIVE_INFINITY) <= offset;
  }

  shift(): void {
    const block = this.blocks[0] as Piece[];
    this.size -= sizeOf(block.shift() as Piece);
    if (block.length === 0) this.blocks.shift();
  }

  /** Copies what is not yet held of `offset..end`. Returns false if what is already held has other content. */
  add(offset: number, end: number, bytes: Buffer | null, stamp: TcpStamp): boolean {
    let agrees = true;
    for (let at = offset; at < end; ) {
      const [blockIndex, index] = this.locate(at);
      const held = this.blocks[blockIndex]?.[index];
      const overlaps = held !== undefined && held.offset <= at;
      const stop = Math.min(end, (overlaps ? held.end : held?.offset) ?? end);
      const part = bytes?.subarray(at - offset, stop - offset);
      if (!overlaps)
        this.insert(blockIndex, index, { offset: at, end: stop, bytes: part ? Buffer.from(part) : null, stamp });
      else if (part && held.bytes?.subarray(at - held.offset, stop - held.offset).equals(part) === false)
        agrees = false;
      at = stop;
    }
    return agrees;
  }

  /** The place of the first piece that ends after this offset, or the place after the last piece. */
  private locate(offset: number): [block: number, index: number] {
    const firstBlock = firstEndingAfter(this.blocks, offset, (block) => (block.at(-1) as Piece).end);
    const block = Math.min(firstBlock, this.blocks.length - 1);
    return [block, firstEndingAfter(this.blocks[block] ?? [], offset, (piece) => piece.end)];
  }

  private insert(blockIndex: number, index: number, piece: Piece): void {
    this.size += sizeOf(piece);
    const block = this.blocks[blockIndex];
    if (!block) {
      this.blocks.push([piece]);
      return;
    }
    block.splice(index, 0, piece);
    if (block.length > BLOCK_PIECES) this.blocks.splice(blockIndex + 1, 0, block.splice(BLOCK_PIECES / 2));
  }
}

function sizeOf(piece: Piece): number {
  return PIECE_OVERHEAD + (piece.bytes?.length ?? 0);
}

function firstEndingAfter<T>(sorted: readonly T[], offset: number, endOf: (item: T) => number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (endOf(sorted[middle] as T) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}
