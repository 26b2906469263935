import { RST, type Segment, SYN } from '../../network/segment.js';

/** The part of a segment that reassembly reads. */
export type Payload = Pick<
  Segment,
  'sequence' | 'acknowledgment' | 'flags' | 'window' | 'mss' | 'bytes' | 'start' | 'end' | 'missing' | 'padding'
>;

/** Payload bytes on the wire. What a reset carries is a diagnostic, not part of the stream. */
export function lengthOf(segment: Payload): number {
  return segment.flags & RST ? 0 : segment.end - segment.start + segment.missing;
}

/** The sequence number of the first payload byte. */
export function dataSequence(segment: Payload): number {
  return segment.flags & SYN ? segment.sequence + 1 : segment.sequence;
}

/** How far `to` lies after `from` in sequence space, which wraps. */
export function distance(from: number, to: number): number {
  return (to - from) | 0;
}

const NO_BYTES: Buffer = Buffer.alloc(0);

export function copyOf(segment: Payload): Payload {
  const { sequence, acknowledgment, flags, window, mss, start, end, missing, padding } = segment;
  const bytes = end > start ? Buffer.from(segment.bytes.subarray(start, end)) : NO_BYTES;
  return { sequence, acknowledgment, flags, window, mss, bytes, start: 0, end: end - start, missing, padding };
}
