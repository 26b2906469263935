import { MIB } from '../../../base/limits.js';
import type { Time } from '../../../model/time.js';
import { Spool } from '../../files/spool.js';

/** An entry is a captured packet, or an event of a stream that has no packets. */
export const KIND = { packet: 0, open: 1, data: 2, gap: 3, fin: 4, rst: 5, close: 6 } as const;

export interface Entry {
  readonly kind: (typeof KIND)[keyof typeof KIND];
  /** A packet's frame number, or an event's number among the events. */
  readonly number: number;
  readonly stream: number | null;
  readonly time: Time | null;
  /** A packet's interface in the output, if it has one of its own, or an event's side. */
  readonly source: number | null;
  readonly linkType: number;
  /** A packet's length on the wire, or a gap's. */
  readonly length: number;
  readonly bytes: Buffer;
  /** A packet's pcapng options, encoded. */
  readonly options: Buffer;
}

/** The offsets of the fields in the header that precedes an entry's bytes and options. */
const AT = {
  bytes: 0,
  options: 4,
  number: 8,
  stream: 12,
  source: 16,
  nanoseconds: 20,
  seconds: 24,
  length: 32,
  linkType: 40,
  kind: 44,
} as const;
const HEADER_BYTES = 45;
const NONE = -1;

/** Keeps entries in a temporary file. */
export class EntrySpool {
  private readonly spool: Spool;
  private readonly header = Buffer.alloc(HEADER_BYTES);

  constructor(folder?: string) {
    this.spool = new Spool(folder);
  }

  add(entry: Entry): void {
    const { header, spool } = this;
    header.writeUInt32LE(entry.bytes.length, AT.bytes);
    header.writeUInt32LE(entry.options.length, AT.options);
    header.writeUInt32LE(entry.number, AT.number);
    header.writeInt32LE(entry.stream ?? NONE, AT.stream);
    header.writeInt32LE(entry.source ?? NONE, AT.source);
    header.writeUInt32LE(entry.time?.nanoseconds ?? 0, AT.nanoseconds);
    header.writeDoubleLE(entry.time?.seconds ?? Number.NaN, AT.seconds);
    header.writeDoubleLE(entry.length, AT.length);
    header.writeUInt32LE(entry.linkType, AT.linkType);
    header[AT.kind] = entry.kind;
    spool.append(header);
    spool.append(entry.bytes);
    if (entry.options.length > 0) spool.append(entry.options);
  }

  /** An entry's buffers are valid only during the call. */
  replay(visit: (entry: Entry) => void): void {
    const { spool } = this;
    let block = Buffer.allocUnsafeSlow(MIB);
    for (let position = 0; position < spool.length; ) {
      const bytes = spool.read(position, Math.min(block.length, spool.length - position), block);
      const sizeAt = (at: number): number =>
        HEADER_BYTES + bytes.readUInt32LE(at + AT.bytes) + bytes.readUInt32LE(at + AT.options);
      let at = 0;
      for (; at + HEADER_BYTES <= bytes.length && at + sizeAt(at) <= bytes.length; at += sizeAt(at))
        visit(entryAt(bytes, at));
      if (at === 0) block = Buffer.allocUnsafeSlow(sizeAt(0));
      position += at;
    }
  }

  close(): void {
    this.spool.close();
  }
}

export const NO_BYTES: Buffer = Buffer.alloc(0);

function entryAt(bytes: Buffer, at: number): Entry {
  const seconds = bytes.readDoubleLE(at + AT.seconds);
  const stream = bytes.readInt32LE(at + AT.stream);
  const source = bytes.readInt32LE(at + AT.source);
  const end = at + HEADER_BYTES + bytes.readUInt32LE(at + AT.bytes);
  const optionBytes = bytes.readUInt32LE(at + AT.options);
  return {
    kind: bytes[at + AT.kind] as Entry['kind'],
    number: bytes.readUInt32LE(at + AT.number),
    stream: stream === NONE ? null : stream,
    time: Number.isNaN(seconds) ? null : { seconds, nanoseconds: bytes.readUInt32LE(at + AT.nanoseconds) },
    source: source === NONE ? null : source,
    linkType: bytes.readUInt32LE(at + AT.linkType),
    length: bytes.readDoubleLE(at + AT.length),
    bytes: bytes.subarray(at + HEADER_BYTES, end),
    options: optionBytes === 0 ? NO_BYTES : bytes.subarray(end, end + optionBytes),
  };
}
