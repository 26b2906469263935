import { NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import { visitRows } from './rows.js';
import { type Style, wrap } from './style.js';

const NAME_WIDTH = 30;
const VALUE_WIDTH = 20;
/** Hashes and tagged keys stay on one line, where grep finds them. Longer bytes, such as signatures, wrap. */
const WIDEST_HEX = 72;
const HEX_PER_LINE = 66;
const HEX = /^[\da-f]+$/;
/** A row that holds a hash or has a meaning goes on in the next line from here. Captured text is left whole. */
const LINE_WIDTH = 132;
const NARROWEST_PIECE = 40;
const HAS_HASH = /[\da-f]{64}/;
const HEADING = `  Offset  Length  ${'Field'.padEnd(NAME_WIDTH)}  ${'Value'.padEnd(VALUE_WIDTH)}  Meaning`;

/** A field table as aligned text, for pipes and files. */
export function plainTree(message: Message, style: Style, out: Writer): void {
  out.write(style.dim(HEADING));
  out.write('\n');
  visitRows(message, {
    field(offset, length, depth, name, value, meaning): void {
      if (offset === NO_OFFSET) out.spaces(16);
      else {
        out.integer(offset, 8);
        out.spaces(1);
        out.integer(length, 7);
      }
      out.spaces(2 + 2 * depth);
      out.write(name);
      if (value || meaning) out.spaces(Math.max(0, NAME_WIDTH - 2 * depth - name.length) + 2);
      writeValue(value, meaning, 20 + Math.max(NAME_WIDTH, 2 * depth + name.length), out);
    },
    finding({ kind }, depth, text, advice): void {
      out.spaces(18 + 2 * depth);
      out.write(`${style.severity[kind.severity](`^ ${text}`)}\n`);
      if (!advice) return;
      out.spaces(20 + 2 * depth);
      out.write(`${style.bold(advice)}\n`);
    },
  });
}

/** Ends a row whose Value column begins at `indent`. */
function writeValue(value: string, meaning: string, indent: number, out: Writer): void {
  const room = Math.max(NARROWEST_PIECE, LINE_WIDTH - indent);
  const lines = value.length > NARROWEST_PIECE ? valuePieces(value, room) : [value];
  const column = Math.max(VALUE_WIDTH, lines[0].length) + 2;
  const isBeside = column + meaning.length <= room;
  if (meaning && !isBeside) lines.splice(value ? lines.length : 0, 1, ...wrap(meaning, room));
  out.write(lines[0]);
  if (meaning && isBeside) {
    out.spaces(column - lines[0].length);
    out.write(meaning);
  }
  out.write('\n');
  for (let index = 1; index < lines.length; index++) {
    out.spaces(indent);
    out.write(`${lines[index]}\n`);
  }
}

function valuePieces(value: string, room: number): string[] {
  const size = value.length > WIDEST_HEX && HEX.test(value) ? HEX_PER_LINE : room;
  if (value.length <= size || !HAS_HASH.test(value)) return [value];
  return Array.from({ length: Math.ceil(value.length / size) }, (_, index) =>
    value.slice(index * size, (index + 1) * size),
  );
}
