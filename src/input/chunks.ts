/** Bytes in chunks, each valid until the next is asked for. An empty chunk says that a live input has fallen quiet. */
import { closeSync, constants, createReadStream, fstatSync, openSync, read } from 'node:fs';
import type { Readable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { InputError, reasonOf } from '../base/errors.js';
import { KIB } from '../base/limits.js';

const CHUNK_BYTES = 512 * KIB;
const QUIET_MILLISECONDS = 100;
/** Ctrl-C reaches tcpdump too, and what it writes as it ends is still read. */
const DRAIN_MILLISECONDS = 500;
const QUIET = new Uint8Array(0);

/** Runs a file operation, and turns its failure into a plain message. */
export function reading<T>(name: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`cannot read ${name}: ${reasonOf(error)}`);
  }
}

export async function* bufferChunks(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
}

/** One buffer is filled while the other is decoded. */
export async function* fileChunks(path: string, name: string): AsyncGenerator<Uint8Array> {
  const fd = path === '-' ? 0 : reading(name, () => openSync(path, 'r'));
  const buffers = [Buffer.allocUnsafeSlow(CHUNK_BYTES), Buffer.allocUnsafeSlow(CHUNK_BYTES)];
  const fill = (buffer: Buffer): Promise<Buffer | Error> =>
    new Promise((resolve) =>
      read(fd, buffer, 0, CHUNK_BYTES, null, (error, count) => resolve(error ?? buffer.subarray(0, count))),
    );
  let next = fill(buffers[0]);
  try {
    for (let turn = 1; ; turn++) {
      const chunk = await next;
      if (chunk instanceof Error) throw new InputError(`cannot read ${name}: ${reasonOf(chunk)}`);
      if (chunk.length === 0) return;
      next = fill(buffers[turn % 2]);
      yield chunk;
    }
  } finally {
    await next;
    if (fd !== 0) closeSync(fd);
  }
}

export async function* pipeChunks(path: string, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  const stream = await openPipe(path);
  try {
    yield* liveChunks(stream, signal);
  } finally {
    stream.destroy();
  }
}

async function openPipe(path: string): Promise<Readable> {
  if (path === '-' && isMainThread) return process.stdin;
  // A named pipe is opened so as not to block, or one with no writer yet would make Ctrl-C wait.
  const fd = path === '-' ? 0 : reading(path, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  if (isatty(fd)) return new ReadStream(fd);
  if (fstatSync(fd).isCharacterDevice()) return createReadStream('', { fd });
  return new (await import('node:net')).Socket({ fd, writable: false });
}

export async function* liveChunks(
  stream: AsyncIterable<Uint8Array | string>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  const iterator = stream[Symbol.asyncIterator]();
  let abortedAt: number | undefined;
  try {
    for (;;) {
      const next = withTimeout(iterator.next());
      let result = await next();
      while (result === null && !signal?.aborted) {
        yield QUIET;
        result = await next();
      }
      if (result === null || result.done) return;
      if (result.value.length > 0) yield typeof result.value === 'string' ? Buffer.from(result.value) : result.value;
      if (signal?.aborted) abortedAt ??= Date.now();
      if (abortedAt !== undefined && Date.now() - abortedAt > DRAIN_MILLISECONDS) return;
    }
  } finally {
    // Not awaited: it would queue behind a read that may never end.
    iterator.return?.().catch(() => {});
  }
}

/** Each call of the result waits for the promise for a while, and gives null if it has not settled by then. */
function withTimeout<T>(promise: Promise<T>): () => Promise<T | null> {
  let settled = false;
  let wake = (): void => {};
  const settle = (): void => {
    settled = true;
    wake();
  };
  promise.then(settle, settle);
  return async () => {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      wake = resolve;
      // Timers run before input is polled, so give bytes that are already there their turn.
      if (settled) resolve();
      else timer = setTimeout(() => setImmediate(resolve), QUIET_MILLISECONDS);
    });
    clearTimeout(timer);
    return settled ? promise : null;
  };
}
