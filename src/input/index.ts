import { asBuffer } from '../base/bytes.js';
import { FormatReader } from './format-reader.js';
import type { InputFormat } from './formats.js';
import type { InputSink } from './sink.js';

export { INPUT_FINDINGS } from './findings.js';

/**
 * Reads one file or pipe into the sink, whatever its kind and compression, and yields after each MiB or less so that
 * the caller can flush or stop. A chunk need only be valid until the next is asked for. An empty chunk says that a live
 * pipe has fallen quiet. Throws InputError on input that cannot be read, after passing on all that came before.
 */
export async function* readInput(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  sink: InputSink,
  format?: InputFormat,
): AsyncGenerator<void> {
  const source = new FormatReader(name, sink, format);
  try {
    for await (const chunk of chunks) {
      if (chunk.length === 0) yield* source.idle();
      else yield* source.write(asBuffer(chunk));
    }
    yield* source.end();
  } finally {
    source.close();
  }
}
