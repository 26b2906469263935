import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { reasonOf } from '../base/errors.js';
import { clip } from '../base/words.js';
import type { Dissector } from '../kit/dissector.js';

/** A dissector's `probe`, `frame` or `createState` threw, or gave an answer that is none. */
export class DissectorFailure extends Error {}

const STACK_FRAME = /^\s+at (?:.*? \()?(.+?):(\d+):\d+\)?$/gm;

export function describeFailure(dissector: Dissector, error: unknown): string {
  return `the ${dissector.name} dissector failed${placeOf(error)}: ${clip(reasonOf(error), 200)}`;
}

/** A value as it would be written in code, for a message about its type. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(clip(value, 40))}`;
  if (typeof value === 'bigint') return `the bigint ${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  return String(value);
}

/** ` at FILE:LINE`, for the innermost call that is neither in this package nor in Node. */
function placeOf(error: unknown): string {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return '';
  const ours = /^.*[/\\](?:dist|src)[/\\]/.exec(framesOf(new Error().stack ?? '')[0]?.path ?? '')?.[0];
  if (!ours) return '';
  // The message may hold captured text that looks like a frame.
  const start = error.stack.indexOf(error.message);
  const frames = framesOf(error.stack.slice(start < 0 ? 0 : start + error.message.length));
  const frame = frames.find(({ path }) => !path.startsWith(ours) && !path.startsWith('node:'));
  return frame ? ` at ${frame.file}:${frame.line}` : '';
}

/** An ES module's frames have its URL, and a CommonJS module's its path. */
function framesOf(stack: string): { path: string; file: string; line: string }[] {
  return [...stack.matchAll(STACK_FRAME)].map(([, place, line]) => {
    const path = place.startsWith('file:') ? fileURLToPath(place) : place;
    return { path, file: basename(path), line };
  });
}
