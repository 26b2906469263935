// What the first byte of a URI, a text, JSON or msgpack tells about it.

export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
export const OPEN_BRACKET = 0x5b;
export const QUOTE = 0x22;
export const SLASH = 0x2f;
export const JSON_NULL = 0x6e;
export const MSGPACK_NIL = 0xc0;

export function isSpace(byte: number): boolean {
  return byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;
}

/** Whether the byte has no place in text. */
export function isControl(byte: number): boolean {
  return byte < 0x20 && !isSpace(byte);
}

/** The first byte that is not white space. */
export function firstJsonByte(bytes: Uint8Array): number {
  let index = 0;
  while (isSpace(bytes[index])) index++;
  return bytes[index];
}

export function isMsgpackMap(first: number): boolean {
  return first >> 4 === 0x8 || first === 0xde || first === 0xdf;
}

export function isMsgpackArray(first: number): boolean {
  return first >> 4 === 0x9 || first === 0xdc || first === 0xdd;
}
