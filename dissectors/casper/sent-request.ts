import { plural, type Reader } from '../../src/kit/index.js';
import type { Query } from './query.js';

/** Holds the header, and the start of what is asked for. */
const HEAD_BYTES = 64;
const ID_OFFSET = 7;

/** FNV-1a. It only has to tell a request from another, or from a damaged copy. */
function checksum(bytes: Uint8Array, from: number, to: number): number {
  let sum = 0x811c9dc5;
  for (let at = from; at < to; at++) sum = Math.imul(sum ^ (bytes[at] as number), 0x01000193);
  return sum >>> 2;
}

/** Finds the pair again after a loss. The id alone would not, since a client may always use the same. */
export function pairKey(request: Uint8Array): number {
  return checksum(request, 0, Math.min(request.length, HEAD_BYTES));
}

/** As many of the next bytes as the capture holds, without reading them. */
export function capturedAhead({ raw }: Reader, length: number): Uint8Array {
  const start = raw.position;
  raw.position = start + Math.min(length, raw.available);
  const bytes = raw.since(start);
  raw.position = start;
  return bytes;
}

function idOf(request: Uint8Array): number {
  return (request[ID_OFFSET] ?? 0) | ((request[ID_OFFSET + 1] ?? 0) << 8);
}

/** What the decoding of a request gave, as far as its response needs it. It holds no view of the request's bytes. */
export interface Outline {
  readonly tag: number;
  readonly subtype: string | null;
  readonly query: Query;
  readonly summary: string;
  readonly fieldCount: number;
}

/** Enough of a request to check its echo, in a bounded size. */
export class SentRequest {
  /** With this, an echo that is the same need not be decoded again. */
  outline: Outline | null = null;
  private readonly length: number;
  /** A character a byte, which takes a third of the memory of a Uint8Array. */
  private readonly head: string;
  private readonly tailSum: number;

  constructor(request: Uint8Array) {
    this.length = request.length;
    const head = Buffer.from(request.buffer, request.byteOffset, Math.min(request.length, HEAD_BYTES));
    this.head = head.toString('latin1');
    this.tailSum = checksum(request, HEAD_BYTES, request.length);
  }

  /** The tracker may keep a request long after its response, but need not keep this. */
  takeOutline(): Outline | null {
    const { outline } = this;
    this.outline = null;
    return outline;
  }

  hasHeadOf(echo: Uint8Array): boolean {
    return this.firstDifference(echo) < 0;
  }

  /** How the echo differs from the request, or nothing. */
  differenceFrom(echo: Uint8Array): string {
    if (echo.length !== this.length) {
      return `the echo has ${plural(echo.length, 'byte')}, but the request had ${this.length}`;
    }
    const at = this.firstDifference(echo);
    if (at === ID_OFFSET || at === ID_OFFSET + 1) {
      return `the echo has the id ${idOf(echo)}, but the request had ${idOf(Buffer.from(this.head, 'latin1'))}`;
    }
    if (at >= 0) return `the echo differs from the request at its byte ${at}`;
    const same = checksum(echo, HEAD_BYTES, echo.length) === this.tailSum;
    return same ? '' : `the echo differs from the request after its first ${HEAD_BYTES} bytes`;
  }

  private firstDifference(echo: Uint8Array): number {
    const { head } = this;
    for (let at = 0; at < head.length; at++) if (head.charCodeAt(at) !== echo[at]) return at;
    return -1;
  }
}
