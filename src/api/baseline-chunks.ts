/** Gives a baseline's bytes, before it is known whether they are a capture or a JSON report. */
import { asBuffer } from '../base/bytes.js';
import { InputError, reasonOf } from '../base/errors.js';
import { fileChunks, pipeChunks } from '../input/chunks.js';
import { createDecompressor } from '../input/compression/compressed-reader.js';
import { identify } from '../input/signatures.js';
import type { Input, Source } from '../input/source.js';

/** Enough to tell a report from any other input. */
const HEAD_BYTES = 1024;

export async function* chunksOf(
  input: Input,
  { name, size, stats }: Source,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer> {
  const ofPath = (path: string): AsyncIterable<Uint8Array> =>
    stats?.isFIFO() || (path === '-' && size === undefined) ? pipeChunks(path, signal) : fileChunks(path, name);
  for await (const chunk of typeof input === 'string' ? ofPath(input) : input instanceof Uint8Array ? [input] : input)
    if (chunk.length > 0) yield typeof chunk === 'string' ? Buffer.from(chunk) : asBuffer(chunk);
}

/** The first bytes, and all the chunks again. */
export interface Peeked {
  readonly head: Buffer;
  readonly whole: AsyncGenerator<Buffer>;
}

/** A report may be compressed, as a capture may. */
export async function* decompressed({ head, whole }: Peeked): AsyncGenerator<Buffer> {
  const kind = identify(head);
  if (typeof kind !== 'string' || kind === 'pcap' || kind === 'pcapng' || kind === 'zip') return yield* whole;
  const stream = await createDecompressor(kind);
  try {
    for await (const chunk of whole) yield* stream.write(chunk);
    yield* stream.flush?.(true) ?? [];
    if (!stream.atFrameEnd) throw new InputError(`it ends inside its ${kind} data`);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`broken ${kind} data: ${reasonOf(error)}`);
  } finally {
    stream.close?.();
  }
}

export async function peek(chunks: AsyncGenerator<Buffer>): Promise<Peeked> {
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* chunks;
  }
  return { head, whole: whole() };
}
