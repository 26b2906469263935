import { fstatSync, type Stats, statSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { bufferChunks, fileChunks, liveChunks, pipeChunks, reading } from './chunks.js';
import { INTERRUPTED } from './findings.js';
import type { InputFormat } from './formats.js';
import { readInput } from './index.js';
import type { InputSink } from './sink.js';

/** A path (`-` is standard input), the content of a file, or a stream of it. */
export type Input = string | Uint8Array | AsyncIterable<Uint8Array | string>;

export interface SourceSettings {
  readonly signal?: AbortSignal;
  readonly inputFormat?: InputFormat;
}

export interface Step {
  /** Of this source so far. */
  readonly bytes: number;
  /** A live source has fallen quiet. */
  readonly quiet: boolean;
}

/** Where traffic comes from. */
export interface Source {
  readonly name: string;
  /** Where it is a file or a pipe. */
  readonly stats: Stats | null;
  /** In bytes. A live source has none, and a signal is its usual end. */
  readonly size?: number;
  /** Yields often, so that the caller can pass results on, or stop. Throws InputError. */
  read(sink: InputSink, settings: SourceSettings): AsyncGenerator<Step>;
}

type Chunks = (signal: AbortSignal | undefined) => AsyncIterable<Uint8Array>;

/** Throws InputError at once if the input is not there. */
export function sourceOf(input: Input): Source {
  if (input instanceof Uint8Array) return chunked('the input', null, input.length, () => bufferChunks(input));
  if (typeof input === 'string') return fileSource(input);
  if (Symbol.asyncIterator in Object(input))
    return chunked('the input', null, undefined, (signal) => liveChunks(input, signal));
  throw new InputError('an input is a path, a Uint8Array or a stream');
}

function fileSource(path: string): Source {
  const name = path === '-' ? 'standard input' : path;
  const stats = reading(name, () => (path === '-' ? fstatSync(0) : statSync(path)));
  if (stats.isDirectory()) throw new InputError(`cannot read ${name}: it is a directory; name the files in it`);
  const isPipe = stats.isFIFO() || (path === '-' && !stats.isFile() && !stats.isBlockDevice());
  const chunks: Chunks = (signal) => (isPipe ? pipeChunks(path, signal) : fileChunks(path, name));
  return chunked(name, stats, stats.isFile() ? stats.size : undefined, chunks);
}

function chunked(name: string, stats: Stats | null, size: number | undefined, chunks: Chunks): Source {
  async function* read(sink: InputSink, { signal, inputFormat }: SourceSettings): AsyncGenerator<Step> {
    const step = { bytes: 0, quiet: false };
    async function* counted(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks(signal)) {
        step.bytes += chunk.length;
        step.quiet = chunk.length === 0;
        yield chunk;
      }
      step.quiet = false;
    }
    for await (const _ of readInput(name, counted(), sink, inputFormat)) {
      yield step;
      if (!signal?.aborted || size === undefined) continue;
      sink.report(INTERRUPTED, `stopped after ${step.bytes} of ${size} bytes`);
      return;
    }
  }
  return { name, stats, size, read };
}
