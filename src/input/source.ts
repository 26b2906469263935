import { closeSync, constants, fstatSync, openSync, read, type Stats, statSync } from 'node:fs';
import { InputError, reasonOf } from '../base/errors.js';
import { KIB } from '../base/limits.js';

/** A path (`-` is standard input), the content of a file, or a stream of it. */
export type Input = string | Uint8Array | AsyncIterable<Uint8Array | string>;

export interface Source {
  readonly name: string;
  /** Where it is a file. */
  readonly stats: Stats | null;
  /** Each is valid until the next is asked for. An empty one says that a live source has fallen quiet. */
  chunks(signal: AbortSignal | undefined): AsyncIterable<Uint8Array>;
}

const CHUNK_BYTES = 512 * KIB;
const QUIET_MILLISECONDS = 100;
/** Ctrl-C reaches tcpdump too, and what it writes as it ends is still read. */
const PARTING_MILLISECONDS = 500;
const QUIET = new Uint8Array(0);

/** Throws InputError at once if the input is not there. */
export function sourceOf(input: Input): Source {
  if (input instanceof Uint8Array) return { name: 'the input', stats: null, chunks: () => slices(input) };
  if (typeof input !== 'string') return { name: 'the input', stats: null, chunks: (signal) => live(input, signal) };
  const name = input === '-' ? 'standard input' : input;
  const stats = reading(name, () => (input === '-' ? fstatSync(0) : statSync(input)));
  if (stats.isDirectory()) throw new InputError(`cannot read ${name}: it is a directory; name the files in it`);
  return {
    name,
    stats,
    chunks: (signal) => (isLive(stats) && (input === '-' || stats.isFIFO()) ? piped(input, signal) : file(input, name)),
  };
}

function isLive(stats: Stats): boolean {
  return !stats.isFile() && !stats.isBlockDevice();
}

function reading<T>(name: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`cannot read ${name}: ${reasonOf(error)}`);
  }
}

async function* slices(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
}

/** One buffer is filled while the other is decoded. */
async function* file(path: string, name: string): AsyncGenerator<Uint8Array> {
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

async function* piped(path: string, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  // Opened so as not to block, or a named pipe with no writer yet would make Ctrl-C wait.
  const open = (): number => reading(path, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  const stream = path === '-' ? process.stdin : new (await import('node:net')).Socket({ fd: open(), writable: false });
  try {
    yield* live(stream, signal);
  } finally {
    stream.destroy();
  }
}

async function* live(
  stream: AsyncIterable<Uint8Array | string>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  const iterator = stream[Symbol.asyncIterator]();
  let abortedAt: number | undefined;
  try {
    for (;;) {
      const next = patiently(iterator.next());
      let result = await next();
      while (result === null && !signal?.aborted) {
        yield QUIET;
        result = await next();
      }
      if (result === null || result.done) return;
      if (result.value.length > 0) yield typeof result.value === 'string' ? Buffer.from(result.value) : result.value;
      if (signal?.aborted) abortedAt ??= Date.now();
      if (abortedAt !== undefined && Date.now() - abortedAt > PARTING_MILLISECONDS) return;
    }
  } finally {
    // Not awaited: it would queue behind a read that may never end.
    iterator.return?.().catch(() => {});
  }
}

/** Each call of the result waits for the promise for a while, and gives null if it has not settled by then. */
function patiently<T>(promise: Promise<T>): () => Promise<T | null> {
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
