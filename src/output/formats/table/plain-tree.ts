import { NO_OFFSET } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import { visitRows } from './rows.js';
import type { Style } from './style.js';

const NAME_WIDTH = 30;
const VALUE_WIDTH = 20;
/** Hashes and tagged keys stay on one line, where grep finds them. Longer bytes, such as signatures, wrap. */
const WIDEST_HEX = 72;
const HEX_PER_LINE = 66;
const HEX = /^[\da-f]+$/;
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
      const isWrapped = value.length > WIDEST_HEX && HEX.test(value);
      out.write(isWrapped ? value.slice(0, HEX_PER_LINE) : value);
      if (meaning) out.spaces(Math.max(0, VALUE_WIDTH - value.length) + 2);
      out.write(meaning);
      out.write('\n');
      for (let at = HEX_PER_LINE; isWrapped && at < value.length; at += HEX_PER_LINE) {
        out.spaces(20 + Math.max(NAME_WIDTH, 2 * depth + name.length));
        out.write(`${value.slice(at, at + HEX_PER_LINE)}\n`);
      }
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
