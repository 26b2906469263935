export const FIN = 0x01;
export const SYN = 0x02;
export const RST = 0x04;
export const PSH = 0x08;
export const ACK = 0x10;

/** A TCP segment inside a packet. The decoder reuses the object and its bytes: copy what must outlive the call. */
export class Segment {
  ipVersion: 4 | 6 = 4;
  /** Big-endian words: the source in 0 to 3, the destination in 4 to 7. IPv4 uses words 0 and 4, and the rest are 0. */
  readonly addresses: Int32Array = new Int32Array(8);
  sourcePort = 0;
  destinationPort = 0;
  /** Unsigned, as on the wire. */
  sequence = 0;
  acknowledgment = 0;
  flags = 0;
  /** As on the wire, not yet scaled. */
  window = 0;
  /** From a SYN's options, and 0 where it has none. They mean nothing on other segments. */
  mss = 0;
  windowScale = 0;
  /** The captured payload is `bytes[start..end)`. */
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** Payload bytes after `end` that were on the wire but not captured. */
  missing = 0;
  /** Zero bytes after `end` that reassembly has set aside, because they may be the link's padding. */
  padding = 0;
  /** It is bytes that Wireshark has already put in order, and has no sequence numbers, flags or window. */
  isExportedPdu = false;
  /** The numbers of earlier packets that held IP fragments of this segment. */
  earlierFragments: readonly number[] | null = null;
}
