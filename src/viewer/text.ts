import { printable } from '../base/printable.js';
import { clip } from '../base/words.js';
import { type Endpoint, endpointText } from '../model/endpoint.js';
import type { FieldNode } from './data/body.js';

/** More than a row of the widest screen shows. */
const LONGEST_LINE = 400;
const numbers = new Intl.NumberFormat('en-US');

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

/** A value for a row of the tree. */
export function shortValue({ value }: FieldNode): string {
  if (typeof value === 'string') return JSON.stringify(line(value));
  if (!(value instanceof Uint8Array)) return value === undefined ? '' : String(value);
  return value.length > 40 ? `${hexOf(value.subarray(0, 16))}…` : hexOf(value);
}

export function wholeValue({ value, display }: FieldNode): string {
  if (value === undefined) return display ?? '';
  return value instanceof Uint8Array ? hexOf(value) : String(value);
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
