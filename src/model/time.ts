/** A point in time since the Unix epoch. Two integers, because one double cannot hold nanoseconds. */
export interface Time {
  readonly seconds: number;
  readonly nanoseconds: number;
}

/** When bytes became available. It may be kept. */
export interface Stamp {
  /** Wireshark's frame.number; null in a dump of stream bytes. */
  readonly packet: number | null;
  readonly time: Time | null;
}
