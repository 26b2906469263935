import { asBuffer } from '../base/bytes.js';
import { InputError } from '../base/errors.js';
import { createDumpParser } from '../input/dump/index.lazy.js';
import type { InputSink } from '../input/sink.js';
import { type Input, sourceOf } from '../input/source.js';
import { type MessageRecord, type PlacedFinding, placedFinding } from '../output/records/record.js';
import { Driver } from './driver.js';
import type { DecodeOptions, ReadOptions } from './options.js';
import { libraryRecord } from './record-message.js';

export interface FindingOptions {
  /** Takes the findings on streams and on the capture, and those that are known only after their message. */
  readonly onFinding?: (finding: PlacedFinding) => void;
}

/**
 * The messages of a capture or a dump, as the JSON report has them. Several inputs are read as one. Throws InputError,
 * after it has given all that could be read.
 */
export async function* dissect(
  input: Input | readonly Input[],
  options: ReadOptions & FindingOptions = {},
): AsyncGenerator<MessageRecord> {
  const sources = [input].flat().map(sourceOf);
  const ready: MessageRecord[] = [];
  const driver = collectInto(ready, options);
  for await (const _ of driver.read(sources)) yield* ready.splice(0);
  const errors = driver.finish();
  yield* ready;
  if (errors.length > 0) throw new InputError(errors.join('\n'));
}

/** The messages in one direction's bytes, or in the text of a dump. Throws InputError. */
export function decode(data: Uint8Array | string, options: DecodeOptions & FindingOptions = {}): MessageRecord[] {
  const messages: MessageRecord[] = [];
  const driver = collectInto(messages, options);
  driver.readAtOnce((sink) => feed(data, sink));
  driver.finish();
  return messages;
}

function feed(data: Uint8Array | string, sink: InputSink): void {
  if (typeof data === 'string') {
    const parser = createDumpParser('the text', sink);
    parser.write(Buffer.from(data));
    parser.end();
  } else if (ArrayBuffer.isView(data)) sink.run({ channel: {}, side: 0, bytes: asBuffer(data), time: null });
  else throw new InputError('decode takes a Uint8Array, or the text of a dump');
}

function collectInto(messages: MessageRecord[], options: ReadOptions & FindingOptions): Driver {
  if ('redact' in options && options.redact)
    throw new InputError("redact is an option of run, such as with format: 'ndjson'");
  const driver = new Driver(options);
  driver.listener = {
    message: (message) => messages.push(libraryRecord(message, options.tree ?? true)),
    finding: (finding) => options.onFinding?.(placedFinding(finding)),
  };
  driver.need([{ fields: 'all', info: true }]);
  return driver;
}
