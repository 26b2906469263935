import { hex } from '../../base/bytes.js';
import { InputError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import { type Endpoint, endpointText, type Side } from '../../model/endpoint.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import { Spool } from '../files/spool.js';
import type { Writer } from '../files/writer.js';
import type { Renderer } from '../renderer.js';

const FORM = /^follow,(tcp|tls|ssl),(ascii|hex|raw),(\d{1,15})(?:,(\d{1,15})(?:-(\d{1,15}))?)?$/;
const RULE = '='.repeat(67);
/** In the spool, a piece begins with its side and its length. */
const PIECE_HEADER_BYTES = 5;
const ROW_BYTES = 16;

/** Writes one piece of a side's bytes. `offset` counts that side's bytes before it. */
type WritePiece = (bytes: Buffer, indent: string, offset: number, out: Writer) => void;

const MODES: Readonly<Record<string, WritePiece>> = {
  ascii(bytes, indent, _offset, out): void {
    // tshark keeps every carriage return, but one without its line feed could hide text in a terminal.
    const text = bytes.toString('latin1').replace(/[^ -~\n\r]|\r(?!\n)/g, '.');
    out.write(`${indent}${bytes.length}\n${text}\n`);
  },
  hex(bytes, indent, offset, out): void {
    for (let at = 0; at < bytes.length; at += ROW_BYTES) {
      const halves = [bytes.subarray(at, at + ROW_BYTES / 2), bytes.subarray(at + ROW_BYTES / 2, at + ROW_BYTES)];
      const digits = halves.map((half) => hex(half).replace(/../g, '$& ').padEnd(25)).join('');
      const texts = halves.map((half) => half.toString('latin1').replace(/[^ -~]/g, '.'));
      const place = (offset + at).toString(16).toUpperCase().padStart(8, '0');
      out.write(`${`${indent}${place}  ${digits}${texts.join(' ')}`.trimEnd()}\n`);
    }
  },
  raw: (bytes, indent, _offset, out) => out.write(`${indent}${hex(bytes)}\n`),
};

/** `-z follow`: a stream's bytes by turns, as tshark prints them. They wait until it is known which side is the client. */
export class Follow implements Renderer {
  readonly needs = {};
  private readonly pieces = new Spool();
  private summary: StreamSummary | null = null;
  private streams = 0;
  private readonly title: string;
  private readonly writePiece: WritePiece;
  private readonly stream: number;
  /** The pieces to show, counted from 1. */
  private readonly range: readonly [first: number, last: number];
  private readonly out: Writer;

  /** Throws InputError. */
  constructor(request: string, out: Writer) {
    const match = FORM.exec(request);
    if (!match)
      throw new InputError(`-z ${printable(request)}: write follow,tcp,ascii|hex|raw,N, where N is a stream's number`);
    const [, layer, mode, stream, first, last] = match;
    this.title = `${layer},${mode}`;
    this.writePiece = MODES[mode];
    this.stream = Number(stream);
    this.range = first === undefined ? [1, Number.POSITIVE_INFINITY] : [Number(first), Number(last ?? first)];
    this.out = out;
  }

  streamBytes(stream: number, side: Side, bytes: Uint8Array): void {
    if (stream !== this.stream) return;
    const header = Buffer.of(side, 0, 0, 0, 0);
    header.writeUInt32LE(bytes.length, 1);
    this.pieces.append(header);
    this.pieces.append(bytes);
  }

  /** tshark puts these very words, with their NUL, in the place of the bytes. */
  streamGap(stream: number, side: Side, length: number): void {
    this.streamBytes(stream, side, Buffer.from(`[${length} bytes missing in capture file]\0`));
  }

  streamEnded(summary: StreamSummary): void {
    this.streams = Math.max(this.streams, summary.stream + 1);
    if (summary.stream === this.stream) this.summary ??= summary;
  }

  finish(): void {
    const { out, pieces, summary, range } = this;
    const node = (end: Endpoint | null | undefined): string => (end ? endpointText(end) : ':0');
    out.write(`\n${RULE}\nFollow: ${this.title}\nFilter: tcp.stream eq ${this.stream}\n`);
    out.write(`Node 0: ${node(summary?.client)}\nNode 1: ${node(summary?.server)}\n`);
    const offsets = [0, 0];
    for (let at = 0, number = 1; at < pieces.length && number <= range[1]; number++) {
      const header = pieces.read(at, PIECE_HEADER_BYTES);
      const [side, length] = [header[0], header.readUInt32LE(1)];
      const indent = side === (summary?.clientSide ?? 0) ? '' : '\t';
      if (number >= range[0]) this.writePiece(pieces.read(at + PIECE_HEADER_BYTES, length), indent, offsets[side], out);
      offsets[side] += length;
      at += PIECE_HEADER_BYTES + length;
    }
    out.write(`${RULE}\n`);
  }

  receipt(): string[] {
    const { summary, stream, streams } = this;
    if (!summary)
      return [`there is no stream ${stream} to follow: the input has ${plural(streams, 'stream')}, numbered from 0`];
    return summary.tls === 'encrypted'
      ? [`stream ${stream} is TLS that was not decrypted; give its secrets with --keylog FILE`]
      : [];
  }

  close(): void {
    this.pieces.close();
  }
}
