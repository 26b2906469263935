export const BLOCK = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  statistics: 5,
  enhancedPacket: 6,
  secrets: 10,
} as const;

/** A code's meaning depends on the block that has it. */
export const OPTION = {
  end: 0,
  comment: 1,
  packetFlags: 2,
  packetDrops: 4,
  interfaceDrops: 5,
  systemDrops: 7,
  timeResolution: 9,
  fcsLength: 13,
  timeOffset: 14,
} as const;

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
export const TLS_KEY_LOG = 0x544c534b;

/** Every part of a block is padded to 32 bits. */
export function padded(length: number): number {
  return (length + 3) & ~3;
}
