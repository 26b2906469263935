import { byteSize, clip, quote } from '../../src/kit/index.js';
import type { ContentHeader, Data } from './content.js';
import { msgpackPreview } from './msgpack-preview.js';

const PREVIEW_CHARACTERS = 48;
/** A character takes up to four bytes. */
const PREVIEW_BYTES = 4 * PREVIEW_CHARACTERS;

/** What a message's Info line says. It is filled as the fields are read, so a broken message shows what it had. */
export class InfoLine {
  /** The call, or the status. */
  subject = '';
  txnId: string | null = null;
  /** `multi` or `continue`. */
  mode = '';
  shard = '';
  params: Data | null = null;
  contentHeader: ContentHeader | null = null;
  content: Data | null = null;
  /** The layout is shown only on a message that narrows or changes it. */
  layout = '';

  toString(): string {
    const { txnId, mode, layout } = this;
    let line = this.subject;
    if (txnId !== null) line = join(line, `txn ${quoteIfNeeded(txnId)}${mode && ` ${mode}`}`);
    line = join(join(line, layout && `[${layout}]`), this.shard);
    return join(join(line, describeParams(this.params)), describeContent(this.contentHeader, this.content));
  }
}

/** Captured text, quoted unless it is one plain word. */
export function quoteIfNeeded(text: string): string {
  return /^[^\s"]+$/.test(text) ? clip(text, 40) : quote(text);
}

function join(line: string, part: string): string {
  return line && part ? `${line}  ${part}` : line || part;
}

function describeParams(params: Data | null): string {
  if (params === null) return '';
  if (params.format === 'bytes') return `params of ${byteSize(params.bytes.length)}`;
  const text = preview(params);
  return text === '{}' || text === 'null' ? '' : text;
}

function describeContent(header: ContentHeader | null, content: Data | null): string {
  if (content === null) return header?.length ? `${header.label ?? 'content'} ${byteSize(header.length)}` : '';
  const { format, bytes, wasCompressed } = content;
  return `${wasCompressed ? 'gzip ' : ''}${format} ${byteSize(bytes.length)} ${preview(content)}`.trimEnd();
}

function preview({ format, bytes }: Data): string {
  if (format === 'bytes') return '';
  if (format === 'msgpack') return clip(msgpackPreview(bytes, PREVIEW_CHARACTERS), PREVIEW_CHARACTERS);
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, PREVIEW_BYTES)).toString();
  if (format === 'string') return quote(text, PREVIEW_CHARACTERS);
  // JSON has line breaks only between tokens.
  return clip(text.includes('\n') ? text.replace(/\s*\n\s*/g, ' ').trim() : text, PREVIEW_CHARACTERS);
}
