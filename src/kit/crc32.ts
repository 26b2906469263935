/** The CRC-32 of zlib, Ethernet and PNG. `previous` is that of the bytes before these. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  // Most runs need no CRC, and need not load zlib.
  return process.getBuiltinModule('node:zlib').crc32(bytes, previous);
}
