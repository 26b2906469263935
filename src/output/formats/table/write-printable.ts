import { printable } from '../../../base/printable.js';
import type { Writer } from '../../files/writer.js';

const MOST_CHARACTERS = 4096;
const ELLIPSIS = Buffer.from('…').readUIntLE(0, 3);

/** `out.write(printable(text))`. Looking at the written bytes is quicker than looking at the text. */
export function writePrintable(out: Writer, text: string): void {
  if (text.length <= MOST_CHARACTERS) {
    const start = out.reserve(3 * text.length + 4);
    const end = start + out.buffer.write(text, start);
    if (isPlain(out.view, start, end)) {
      out.filled = end;
      return;
    }
  }
  out.write(printable(text));
}

/** Whether the UTF-8 has only printable ASCII and ellipses. It reads up to three bytes past the end. */
function isPlain(view: DataView, start: number, end: number): boolean {
  for (let at = start; at < end; ) {
    const word = view.getInt32(at, true);
    const first = word & 0xff;
    // A byte below 0x20 or above 0x7e has its top bit set in one of the three.
    if (((word | (word - 0x20202020) | (word + 0x01010101)) & 0x80808080) === 0) at += 4;
    else if (first >= 0x20 && first < 0x7f) at++;
    else if ((word & 0xffffff) === ELLIPSIS) at += 3;
    else return false;
  }
  return true;
}
