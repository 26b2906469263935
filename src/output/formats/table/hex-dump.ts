import { printable } from '../../../base/printable.js';
import { plural } from '../../../base/words.js';
import type { Field } from '../../../model/field.js';
import type { Message } from '../../../model/message.js';
import type { Writer } from '../../files/writer.js';
import type { Style } from './style.js';

const DIGITS = Buffer.from('0123456789abcdef');
const ROWS_PER_BLOCK = 1024;

/** `-x`: the message's bytes, and then those that were decompressed from it. */
export function hexDump(message: Message, style: Style, out: Writer): void {
  const perRow = style.width < 76 ? 8 : 16;
  dump(message.bytes, perRow, out);
  const visit = (fields: readonly Field[]): void => {
    for (const { name, source, children } of fields) {
      if (source) {
        out.write(
          `${style.dim(printable(`${name} after ${source.name} (${plural(source.bytes.length, 'byte')}):`))}\n`,
        );
        dump(source.bytes, perRow, out);
      }
      if (children) visit(children);
    }
  };
  visit(message.fields);
}

/** In tshark's layout, which binproto-dissect reads back. */
function dump(bytes: Uint8Array, perRow: number, out: Writer): void {
  const offsetDigits = Math.max(4, (bytes.length - 1).toString(16).length);
  const textColumn = offsetDigits + 2 + 3 * perRow + 2;
  const block = Buffer.allocUnsafe(
    Math.min(ROWS_PER_BLOCK, Math.ceil(bytes.length / perRow)) * (textColumn + perRow + 1),
  );
  for (let offset = 0; offset < bytes.length; ) {
    block.fill(' ');
    let at = 0;
    for (; at < block.length && offset < bytes.length; offset += perRow) {
      for (let digit = 0; digit < offsetDigits; digit++)
        block[at + offsetDigits - 1 - digit] = DIGITS[(offset >>> (4 * digit)) & 15];
      const count = Math.min(perRow, bytes.length - offset);
      for (let index = 0; index < count; index++) {
        const byte = bytes[offset + index];
        block[at + offsetDigits + 2 + 3 * index] = DIGITS[byte >> 4];
        block[at + offsetDigits + 3 + 3 * index] = DIGITS[byte & 15];
        block[at + textColumn + index] = byte >= 0x20 && byte < 0x7f ? byte : 0x2e;
      }
      at += textColumn + count;
      block[at++] = 0x0a;
    }
    out.writeBytes(block.subarray(0, at));
  }
}
