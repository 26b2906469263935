// RFC 6455, section 5.2.

export const CONTINUATION = 0;
const BINARY = 2;
export const CLOSE = 8;
const PONG = 10;
export const MOST_HEADER_BYTES = 14;
const MOST_CONTROL_BYTES = 125;
const LENGTH_IN_16_BITS = 126;
const LENGTH_IN_64_BITS = 127;

export interface FrameHeader {
  readonly size: number;
  readonly isFinal: boolean;
  readonly isCompressed: boolean;
  readonly opcode: number;
  readonly length: number;
  /** The masking key as a big-endian number, or null. */
  readonly mask: number | null;
}

export function isControl({ opcode }: Pick<FrameHeader, 'opcode'>): boolean {
  return opcode >= CLOSE;
}

/** Null if the bytes cannot be a header, and undefined while they are too few. */
export function readFrameHeader(bytes: Buffer, at: number, end: number): FrameHeader | null | undefined {
  const opcode = bytes[at] & 0x0f;
  const isFinal = (bytes[at] & 0x80) !== 0;
  const isCompressed = (bytes[at] & 0x40) !== 0;
  if (bytes[at] & 0x30 || (opcode > BINARY && opcode < CLOSE) || opcode > PONG) return null;
  if (isCompressed && (opcode === CONTINUATION || isControl({ opcode }))) return null;
  if (end - at < 2) return undefined;
  const short = bytes[at + 1] & 0x7f;
  if (isControl({ opcode }) && (!isFinal || short > MOST_CONTROL_BYTES)) return null;
  const isMasked = (bytes[at + 1] & 0x80) !== 0;
  const maskAt = short === LENGTH_IN_64_BITS ? 10 : short === LENGTH_IN_16_BITS ? 4 : 2;
  const size = maskAt + (isMasked ? 4 : 0);
  if (end - at < size) return undefined;
  if (short === LENGTH_IN_64_BITS && bytes.readUInt16BE(at + 2) !== 0) return null;
  const length = maskAt === 10 ? bytes.readUIntBE(at + 4, 6) : maskAt === 4 ? bytes.readUInt16BE(at + 2) : short;
  return { size, isFinal, isCompressed, opcode, length, mask: isMasked ? bytes.readInt32BE(at + maskAt) : null };
}

/**
 * Whether bytes from anywhere in a stream look like the start of a message: whole frames to their very end, or a
 * header with a long length, which chance hardly produces.
 */
export function looksLikeFrames(bytes: Buffer, isMasked: boolean, mayGoOn: boolean): boolean {
  for (let at = 0; at < bytes.length; ) {
    const header = readFrameHeader(bytes, at, bytes.length);
    if (!header || (header.mask !== null) !== isMasked || (at === 0 && header.opcode === CONTINUATION)) return false;
    if (header.length === 0 && !header.isFinal) return false;
    at += header.size + header.length;
    if (at > bytes.length) return mayGoOn && header.length > MOST_CONTROL_BYTES && header.length < 2 ** 32;
  }
  return bytes.length > 0;
}
