import { InputError } from '../../base/errors.js';
import { KIB } from '../../base/limits.js';
import { createPieceDecoder, detectEncoding, isControl } from '../../base/text-encoding.js';
import type { Channel } from '../../model/channel.js';
import type { InputParser, InputSink } from '../sink.js';
import type { DumpFormat } from './formats.js';
import { VAR_DUMP_STRING } from './refusals.js';
import { TextDump } from './text-dump.js';

/** How much tells text from binary, and one encoding from another. */
const HEAD_BYTES = KIB;
/** The least that does so on a pipe that has fallen quiet. */
const LEAST_HEAD_BYTES = 4;
const HEADER_CHARACTERS = 32;

/** Binary headers have a zero byte early on. Text can have a stray control character, but not many. */
function isText(text: string): boolean {
  const controls = [...text].filter((character) => isControl(character.charCodeAt(0))).length;
  return (
    !text.slice(0, HEADER_CHARACTERS).includes('\0') &&
    controls <= Math.max(text.length / 50, text.length > HEADER_CHARACTERS ? 1 : 0)
  );
}

function createRawParser(sink: InputSink): InputParser {
  const channel: Channel = { label: 'raw bytes' };
  return {
    write: (bytes) => {
      if (bytes.length > 0) sink.run({ channel, side: 0, bytes, time: null });
    },
    end: () => {},
  };
}

/** Reads whatever is not a capture file: a dump in text, or else the stream bytes themselves. */
export function createDumpParser(name: string, sink: InputSink, format?: DumpFormat): InputParser {
  if (format === 'raw') return createRawParser(sink);
  let head = Buffer.alloc(0);
  let parser: InputParser | undefined;

  function start(): InputParser {
    const first = head.subarray(0, HEAD_BYTES);
    const encoding = detectEncoding(first);
    const text = format !== undefined || isText(createPieceDecoder(encoding)(first));
    if (!text && VAR_DUMP_STRING.pattern.test(first.toString('latin1', 0, HEADER_CHARACTERS)))
      throw new InputError(`${name}: ${VAR_DUMP_STRING.cause}`);
    parser = text ? new TextDump(name, sink, format, encoding) : createRawParser(sink);
    parser.write(head);
    return parser;
  }

  return {
    write: (chunk) => {
      if (parser) return parser.write(chunk);
      head = Buffer.concat([head, chunk]);
      if (head.length >= HEAD_BYTES) start();
    },
    idle: () => {
      if (parser || head.length >= LEAST_HEAD_BYTES) (parser ?? start()).idle?.();
    },
    end: () => (parser ?? start()).end(),
  };
}
