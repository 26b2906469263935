import type { MemoryBudget } from '../../base/memory-budget.js';
import type { Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { OpenStream, Stream, StreamSink } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';

export const EMPTY: Buffer = Buffer.alloc(0);

/** Where in a side's bytes the input begins: at their start, between two writes, or anywhere. */
export type Entry = 'start' | 'write' | 'anywhere';

/** The first bytes of a stream, by which a carrier knows itself. They are valid only during the call. */
export interface Opening {
  /** By side. Either may be empty. */
  readonly bytes: readonly [Buffer, Buffer];
  /** The side that spoke first. */
  readonly first: Side;
  /** The side whose bytes have just grown, and where they begin. */
  readonly latest: Side;
  readonly entry: Entry;
}

/** A carrier's place in the chain. */
export interface Link {
  /** The stream that the carrier reads. */
  readonly stream: Stream;
  /** Takes the stream inside it. The carrier calls it once, at the latest on `close`. */
  readonly next: OpenStream;
  readonly memory: MemoryBudget;
  /** Raises a finding that is only a note unless a dissector's port or `-d` says that the stream is wanted. */
  reportIfWanted(kind: FindingKind, text: string): void;
}

/** Starts to read a stream as a carrier. The sink gets the stream from its first byte. */
export type Unwrap = (link: Link) => StreamSink;

/** Tells whether a stream is this carrier: how to unwrap it, `no`, or `maybe` to see more bytes. */
export type Carrier = (opening: Opening) => Unwrap | 'no' | 'maybe';

export function asNote(kind: FindingKind): FindingKind {
  return { ...kind, severity: 'note' };
}

/** The place for a finding's text, where the input has packets. */
export function inPacket({ packet }: Stamp): string {
  return packet === null ? '' : ` in packet ${packet}`;
}

/** Undefined while the bytes are only the first part of the text. */
export function startsWith(bytes: Buffer, text: string): boolean | undefined {
  const length = Math.min(bytes.length, text.length);
  for (let at = 0; at < length; at++) if (bytes[at] !== text.charCodeAt(at)) return false;
  return length === text.length || undefined;
}

/** A captured host name, with `?` for what no host name or address may hold. */
export function hostText(name: string): string {
  return name.replace(/[^\w.:%-]/g, '?');
}
