import { byteSize, clip, hex, plural, quote } from '../../../src/kit/index.js';
import { isAnonymous } from '../description/model.js';
import { summaryOf } from '../expression/methods.js';
import { attempt } from '../parse/failure.js';
import { type Step, Struct, type Value } from '../parse/struct.js';

const LONGEST_INFO = 80;
const LONGEST_HEX_BYTES = 8;
/** Members with such names tell a reader of the list nothing. */
const FRAMING = /^(len|num|ofs|reserved)(_|\d*$)|(^|_)(len|length|size|crc\d*|checksum|padding)$/;

/** For a description that gives no `info`: its `to-string`, or else its first values. It does not repeat the message's type. */
export function defaultInfo(struct: Struct, messageType: string, content = ''): string {
  const summary = attempt(() => summaryOf(struct));
  if (summary !== undefined) return summary;
  let text = '';
  for (const word of wordsOf(struct, messageType)) {
    if (text.length + word.length > LONGEST_INFO) return `${text}… ${content}`.trim();
    text += `${word} `;
  }
  return (text + content).trim();
}

function* wordsOf(struct: Struct, messageType: string): Generator<string> {
  for (const step of struct.plan.sequence) {
    const { member, contentType } = step;
    const value = struct.slots[member.index]?.value ?? null;
    const isFraming = FRAMING.test(member.id);
    if (value === null || contentType || isFraming || isAnonymous(member) || member.node.get('contents')) continue;
    const summary = value instanceof Struct ? attempt(() => summaryOf(value)) : undefined;
    if (value instanceof Struct && summary === undefined) yield* wordsOf(value, messageType);
    else {
      const word = summary === undefined ? brief(value, step) : clip(summary, LONGEST_INFO / 2);
      if (word !== messageType && value !== messageType) yield `${member.id}=${word}`;
    }
  }
}

function brief(value: Value, { names }: Step): string {
  if (typeof value === 'string') return quote(value);
  if (value instanceof Uint8Array) {
    const isShort = value.length > 0 && value.length <= LONGEST_HEX_BYTES;
    return isShort ? `0x${hex(value)}` : `(${byteSize(value.length)})`;
  }
  if (Array.isArray(value)) return `(${plural(value.length, 'item')})`;
  return names?.names.get(value as number) ?? String(value);
}
