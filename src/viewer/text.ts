import { printable } from '../base/printable.js';
import { clip, duration } from '../base/words.js';
import { type Endpoint, endpointText } from '../model/endpoint.js';
import type { Delay } from '../model/time.js';
import type { StreamRecord } from '../output/records/record.js';
import { describeCarriers, describeClose, WIRE_DELAYS } from '../output/text/stream-words.js';
import type { FieldNode } from './data/body.js';
import type { Row } from './data/entry.js';

/** More than a row of the widest screen shows. */
const LONGEST_LINE = 400;
const numbers = new Intl.NumberFormat('en-US');

const DELAYS: Readonly<Record<Delay, string>> = {
  responder: 'the responder: nothing on the wire held it up',
  transfer: 'the transfer: the bytes were flowing',
  zero_window: 'a zero window: the receiver did not read',
  retransmission: 'a retransmission: a segment was lost',
  delayed_ack: "a delayed ACK: the sender held bytes back (Nagle's algorithm)",
};

export function grouped(count: number): string {
  return numbers.format(count);
}

/** `1 byte`, `2,004 bytes`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function line(text: string): string {
  return clip(text, LONGEST_LINE);
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, hexByte).join('');
}

export function addressText(end: Endpoint | null): string {
  return end ? endpointText(end) : '';
}

/** The name of the delay, if the wire is to blame. */
export function wireDelay({ timing }: Row): string {
  return (timing && WIRE_DELAYS[timing.delay]) ?? '';
}

/** Where a response's time went, as a sentence. */
export function describeTiming({ latencyMs, timing }: Row): string {
  if (latencyMs === null || !timing) return '';
  const firstByte = timing.firstByteMs < 0 ? '' : ` Its first byte came after ${duration(timing.firstByteMs)}.`;
  return `Most of ${duration(latencyMs)} went to ${DELAYS[timing.delay]}.${firstByte}`;
}

/** A connection's carriers, its close and TCP's figures, as far as they are known. */
export function streamFacts(stream: StreamRecord): string[] {
  const { layers, original_client, target, rtt_ms, retransmissions, zero_windows } = stream;
  return [
    ...describeCarriers(layers, original_client, target),
    ...describeClose(stream),
    ...(rtt_ms === null ? [] : [`round trip ${duration(rtt_ms)}`]),
    ...(retransmissions ? [counted(retransmissions, 'retransmission')] : []),
    ...(zero_windows ? [counted(zero_windows, 'zero window')] : []),
  ];
}

/** A value for a row of the tree. */
export function shortValue({ value }: FieldNode): string {
  if (typeof value === 'string') return JSON.stringify(line(value));
  if (!(value instanceof Uint8Array)) return value === undefined ? '' : String(value);
  return value.length > 40 ? `${hexOf(value.subarray(0, 16))}…` : hexOf(value);
}

/** Keeps the line breaks and tabs of captured text, and spells out its other control characters. */
export function printableLines(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}

export function meaningOf({ display, decoded, shape, children, value, cutFrom }: FieldNode): string {
  if (display !== undefined) return line(display);
  if (decoded) return `${decoded.name} of ${counted(decoded.length, 'byte')}`;
  if (shape === 'array') return counted(children?.filter((child) => child.use === 'data').length ?? 0, 'item');
  if (value instanceof Uint8Array && value.length > 40) return counted(cutFrom ?? value.length, 'byte');
  return shape === 'object' && !children?.length ? 'empty' : '';
}
