import binary from 'virtual:zstd-wasm';
import { reasonOf } from './errors.js';
import { KIB, MIB } from './limits.js';
import { wasmFactory } from './wasm.js';

export type Decompressed = { bytes: Buffer } | { failure: 'invalid' | 'limit'; reason: string };

/** libzstd's C interface. A negative size is an error code. */
interface Libzstd {
  readonly memory: { readonly buffer: ArrayBuffer };
  malloc(size: number): number;
  ZSTD_decompress(output: number, capacity: number, input: number, length: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, outputCursor: number, inputCursor: number): number;
}

const OUTPUT_TOO_SMALL = -70;
const REASONS: Readonly<Record<number, string>> = {
  [-10]: 'the zstd magic number is missing',
  [-14]: 'a frame header has a reserved bit set',
  [-16]: 'a frame needs a window of more than 128 MiB',
  [-22]: 'the checksum does not match',
  [-32]: 'a frame needs a dictionary',
  [-64]: 'there is not enough memory',
  [-72]: 'the last frame is incomplete, or other bytes follow it',
};

function explain(code: number): string {
  return REASONS[code] ?? 'the compressed data is corrupt';
}

/** zstddec's own decoder is unbounded, so libzstd is called directly. */
const instantiate = wasmFactory<Libzstd>(binary, { env: { emscripten_notify_memory_growth(): void {} } });

const STREAM_INPUT_BYTES = 128 * KIB;
const STREAM_OUTPUT_BYTES = MIB;
/** ZSTD_inBuffer and ZSTD_outBuffer: an address, a size and a position, of 32 bits each. */
const CURSOR_BYTES = 12;
const CURSOR_POSITION = 8;

/** Decompresses input of any size in flat memory. It has a libzstd to itself, which is collected along with it. */
export class ZstdStream {
  private readonly zstd = instantiate();
  private readonly context = this.zstd.ZSTD_createDCtx();
  private readonly input = this.zstd.malloc(STREAM_INPUT_BYTES);
  private readonly output = this.zstd.malloc(STREAM_OUTPUT_BYTES);
  private readonly inputCursor = this.zstd.malloc(CURSOR_BYTES);
  private readonly outputCursor = this.zstd.malloc(CURSOR_BYTES);
  private frameEnded = false;

  /** Whether the input so far is one or more whole frames. */
  get atFrameEnd(): boolean {
    return this.frameEnded;
  }

  /** Each piece is valid until the next. Bad data throws, after the blocks before it have been yielded. */
  *write(chunk: Uint8Array): Generator<Buffer> {
    for (let start = 0; start < chunk.length; start += STREAM_INPUT_BYTES) {
      const part = chunk.subarray(start, start + STREAM_INPUT_BYTES);
      this.heap().set(part, this.input);
      yield* this.drain(part.length);
    }
  }

  private *drain(length: number): Generator<Buffer> {
    // A call that fails loses its output, so each is given only what libzstd asked for: one block.
    let wanted = 1;
    for (let position = 0; position < length; ) {
      this.setCursor(this.inputCursor, this.input + position, Math.min(wanted, length - position));
      this.setCursor(this.outputCursor, this.output, STREAM_OUTPUT_BYTES);
      const hint = this.zstd.ZSTD_decompressStream(this.context, this.outputCursor, this.inputCursor);
      this.frameEnded = hint === 0;
      if (hint < 0 && hint > -KIB) throw new Error(explain(hint));
      wanted = Math.max(hint >>> 0, 1);
      const heap = this.heap();
      position += heap.readUInt32LE(this.inputCursor + CURSOR_POSITION);
      const produced = heap.readUInt32LE(this.outputCursor + CURSOR_POSITION);
      if (produced > 0) yield heap.subarray(this.output, this.output + produced);
    }
  }

  private setCursor(cursor: number, address: number, size: number): void {
    const heap = this.heap();
    heap.writeUInt32LE(address, cursor);
    heap.writeUInt32LE(size, cursor + 4);
    heap.writeUInt32LE(0, cursor + CURSOR_POSITION);
  }

  /** Not kept, since it is detached whenever the memory grows. */
  private heap(): Buffer {
    return Buffer.from(this.zstd.memory.buffer);
  }
}

/** Bodies up to this size take one call. Both areas fit in the initial memory, which therefore never grows. */
const SCRATCH_BYTES = 4 * MIB;

interface Scratch {
  readonly zstd: Libzstd;
  readonly input: number;
  readonly output: number;
  readonly heap: Buffer;
}

let scratch: Scratch | undefined;

function createScratch(): Scratch {
  const zstd = instantiate();
  const input = zstd.malloc(SCRATCH_BYTES);
  const output = zstd.malloc(SCRATCH_BYTES);
  return { zstd, input, output, heap: Buffer.from(zstd.memory.buffer) };
}

/** Node's own pool holds only a few payloads, and making a new one is slow. */
const POOL_BYTES = 64 * KIB;
let pool = Buffer.alloc(0);
let poolUsed = 0;

function allocate(length: number): Buffer {
  if (length > POOL_BYTES / 4) return Buffer.allocUnsafe(length);
  if (poolUsed + length > pool.length) {
    pool = Buffer.allocUnsafeSlow(POOL_BYTES);
    poolUsed = 0;
  }
  poolUsed += length;
  return pool.subarray(poolUsed - length, poolUsed);
}

function overLimit(limit: number): Decompressed {
  return { failure: 'limit', reason: `it decompresses to more than ${limit} bytes` };
}

/** Decompresses one or more whole frames into a new buffer of at most `limit` bytes. */
export function decompressZstd(bytes: Uint8Array, limit: number): Decompressed {
  if (bytes.length === 0) return { failure: 'invalid', reason: 'there is no frame' };
  if (bytes.length > SCRATCH_BYTES) return decompressLarge(bytes, limit);
  scratch ??= createScratch();
  const { zstd, input, output, heap } = scratch;
  heap.set(bytes, input);
  const length = zstd.ZSTD_decompress(output, SCRATCH_BYTES, input, bytes.length);
  if (length === OUTPUT_TOO_SMALL) return decompressLarge(bytes, limit);
  if (length < 0) return { failure: 'invalid', reason: explain(length) };
  if (length > limit) return overLimit(limit);
  const result = allocate(length);
  heap.copy(result, 0, output, output + length);
  return { bytes: result };
}

/** A first pass only measures, so that a decompression bomb costs no memory. */
function decompressLarge(bytes: Uint8Array, limit: number): Decompressed {
  const stream = new ZstdStream();
  let length = 0;
  try {
    for (const piece of stream.write(bytes)) {
      length += piece.length;
      if (length > limit) return overLimit(limit);
    }
  } catch (error) {
    return { failure: 'invalid', reason: reasonOf(error) };
  }
  if (!stream.atFrameEnd) return { failure: 'invalid', reason: 'the last frame is incomplete' };
  const result = Buffer.allocUnsafe(length);
  let filled = 0;
  for (const piece of stream.write(bytes)) filled += piece.copy(result, filled);
  return { bytes: result };
}
