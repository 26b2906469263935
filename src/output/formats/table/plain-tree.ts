import { NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import { visitRows } from './rows.js';
import type { Style } from './style.js';

const NAME_WIDTH = 30;
const VALUE_WIDTH = 20;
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
      out.write(value);
      if (meaning) out.spaces(Math.max(0, VALUE_WIDTH - value.length) + 2);
      out.write(meaning);
      out.write('\n');
    },
    finding({ kind }, depth, text): void {
      out.spaces(18 + 2 * depth);
      out.write(`${style.severity[kind.severity](`^ ${text}`)}\n`);
    },
  });
}
