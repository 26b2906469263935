import { basename } from 'node:path';
import { INTERRUPTED, UNREADABLE } from '../input/findings.js';
import { readInput } from '../input/index.js';
import type { Source } from '../input/source.js';
import type { CaptureFinding } from '../model/finding.js';
import type { ReadOptions } from './options.js';
import type { Pipeline } from './pipeline.js';

/** The error's first line, without the input's folder: a report does not depend on where its input lies. */
export function unreadable({ name }: Source, error: string): CaptureFinding {
  const [cause] = error.replaceAll(name, () => basename(name)).split('\n');
  return { kind: UNREADABLE, text: cause.replace(/[.:]$/, ''), stream: null };
}

export interface Step {
  /** Of this source so far. */
  readonly bytes: number;
  /** A live source has fallen quiet. */
  readonly quiet: boolean;
}

/** Feeds one source to the pipeline, and yields often, so that the caller can pass results on. Throws InputError. */
export async function* feed(
  source: Source,
  pipeline: Pipeline,
  { signal, inputFormat }: ReadOptions,
): AsyncGenerator<Step> {
  const step = { bytes: 0, quiet: false };
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source.chunks(signal)) {
      step.bytes += chunk.length;
      step.quiet = chunk.length === 0;
      yield chunk;
    }
    step.quiet = false;
  }
  try {
    for await (const _ of readInput(source.name, counted(), pipeline, inputFormat)) {
      if (step.quiet) pipeline.idle();
      yield step;
      if (pipeline.isSatisfied) return;
      if (!signal?.aborted || !source.stats?.isFile()) continue;
      pipeline.report(INTERRUPTED, `stopped after ${step.bytes} of ${source.stats.size} bytes`);
      return;
    }
  } finally {
    pipeline.endInput();
  }
}
