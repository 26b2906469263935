import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import type { LengthField, StreamSummary } from '../../model/stream-summary.js';

/** What to try on streams of an unknown protocol. `examples` are a few of them, the most telling first. */
export function adviseOnUndecoded(examples: readonly StreamSummary[]): string[] {
  const rejections = examples.flatMap(({ stream, undecoded }) =>
    (undecoded?.rejections ?? []).map((reason) => printable(`stream ${stream} was turned down by ${reason}`)),
  );
  const unknown = examples.filter(({ undecoded }) => undecoded && !undecoded.knownAs);
  const example = unknown.find(({ undecoded }) => undecoded?.lengthField) ?? unknown.at(0);
  if (!example) return rejections;
  const { stream, undecoded } = example;
  const advice = `-z follow,tcp,hex,${stream} shows its bytes, and --dissector FILE.ksy decodes a protocol of your own`;
  const field = undecoded?.lengthField;
  return [...rejections, `stream ${stream}: ${advice}`, ...(field ? describeLengthField(field) : [])];
}

function describeLengthField(field: LengthField): string[] {
  const { offset, width, byteOrder, messages } = field;
  const what = `${width === 1 ? 'a one-byte' : `a ${width}-byte ${byteOrder}-endian`} length at offset ${offset}`;
  return [
    `${what} cuts it into ${plural(messages, 'message')}, so its .ksy could start as the next line does`,
    startOfKsy(field),
  ];
}

/** YAML's flow style keeps it on one line, since not every output keeps indentation. */
function startOfKsy({ offset, width, byteOrder, adjustment }: LengthField): string {
  const uncounted = adjustment - offset - width;
  const size = uncounted === 0 ? 'len' : `len ${uncounted < 0 ? '-' : '+'} ${Math.abs(uncounted)}`;
  const header = offset > 0 ? `{id: header, size: ${offset}}, ` : '';
  const seq = `${header}{id: len, type: u${width}}, {id: body, size: ${size}}`;
  return `{meta: {id: mine, endian: ${byteOrder === 'big' ? 'be' : 'le'}}, seq: [${seq}]}`;
}
