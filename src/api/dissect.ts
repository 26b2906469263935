import { asBuffer } from '../base/bytes.js';
import { createDumpParser } from '../input/dump/index.js';
import { type Input, sourceOf } from '../input/source.js';
import type { Listener } from '../model/listener.js';
import type { Message } from '../model/message.js';
import { type MessageRecord, messageRecord, type PlacedFinding, placedFinding } from '../output/records/record.js';
import { compileFilter } from '../query/filter/index.js';
import { fieldCatalog } from './catalog.js';
import { filterableRecord } from './filter.js';
import { createRegistry, type DecodeOptions, type ReadOptions } from './options.js';
import { Pipeline } from './pipeline.js';
import { feed } from './reading.js';

export interface FindingOptions {
  /** Takes the findings that belong to a stream or to the capture, not to a message. */
  readonly onFinding?: (finding: PlacedFinding) => void;
}

/** The messages of a capture or a dump, as the JSON report has them. Several inputs are read as one. Throws InputError. */
export async function* dissect(
  input: Input | readonly Input[],
  options: ReadOptions & FindingOptions = {},
): AsyncGenerator<MessageRecord> {
  const sources = (Array.isArray(input) ? input : [input]).map(sourceOf);
  const ready: MessageRecord[] = [];
  const pipeline = collectInto(ready, options);
  let failure: { error: unknown } | null = null;
  try {
    for (const source of sources) {
      if (pipeline.isSatisfied || options.signal?.aborted) break;
      for await (const _ of feed(source, pipeline, options)) yield* ready.splice(0);
    }
  } catch (error) {
    failure = { error };
  }
  pipeline.finish();
  yield* ready;
  if (failure) throw failure.error;
}

/** The messages in one direction's bytes, or in the text of a dump. Throws InputError. */
export function decode(data: Uint8Array | string, options: DecodeOptions & FindingOptions = {}): MessageRecord[] {
  const messages: MessageRecord[] = [];
  const pipeline = collectInto(messages, options);
  if (typeof data === 'string') {
    const parser = createDumpParser('the text', pipeline);
    parser.write(Buffer.from(data));
    parser.end();
  } else pipeline.run({ channel: {}, side: 0, bytes: asBuffer(data), time: null });
  pipeline.finish();
  return messages;
}

function collectInto(messages: MessageRecord[], options: ReadOptions & FindingOptions): Pipeline {
  const registry = createRegistry(options);
  const toRecord = (message: Message): MessageRecord => messageRecord(message, options.tree ?? true);
  const filter = compileFilter(options.filter ?? '', fieldCatalog(registry));
  const listener: Listener = {
    message(message): void {
      if (filter.matches(message)) messages.push(filterableRecord(message, toRecord));
    },
    finding: (finding) => options.onFinding?.(placedFinding(finding)),
    streamEnded(): void {},
  };
  return new Pipeline(registry, options, listener, { fields: 'all', info: true, objects: false });
}
