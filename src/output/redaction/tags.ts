import { createHmac, randomBytes } from 'node:crypto';
import type { Scalar } from '../../model/field.js';

const TAG_DIGITS = 8;
const TAG = new RegExp(`^<(?:\\d+ B |number |boolean )?#[\\da-f]{${TAG_DIGITS}}>$`);

/** Whether a tag stands for any key or value in this part of a report. */
export function holdsTag(json: unknown): boolean {
  if (typeof json === 'string') return TAG.test(json);
  if (typeof json !== 'object' || json === null) return false;
  return Object.entries(json).some(([key, value]) => TAG.test(key) || holdsTag(value));
}

/** Makes what stands for a value. Equal values get equal tags, and the key that makes them ends with the run. */
export class Tags {
  private readonly key = randomBytes(32);

  /** `<12 B #3fa9c2d1>`, `<number #…>` or `<boolean #…>`. A text has the tag of its bytes in UTF-8. */
  value(value: NonNullable<Scalar>): string {
    if (typeof value === 'string') return `<${Buffer.byteLength(value)} B ${this.tag('bytes', value)}>`;
    if (typeof value === 'object') return `<${value.length} B ${this.tag('bytes', value)}>`;
    const kind = typeof value === 'boolean' ? 'boolean' : 'number';
    return `<${kind} ${this.tag(kind, String(value))}>`;
  }

  /** `<#3fa9c2d1>`, for a name or a piece of a sentence. It has the tag of an equal text value. */
  word(word: string): string {
    return `<${this.tag('bytes', word)}>`;
  }

  private tag(kind: string, content: string | Uint8Array): string {
    return `#${createHmac('sha256', this.key).update(`${kind}:`).update(content).digest('hex').slice(0, TAG_DIGITS)}`;
  }
}
