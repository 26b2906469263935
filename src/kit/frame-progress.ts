/** What `frame` has learnt of a message that is not all there. The engine keeps it for the next call. */
export class FrameProgress {
  /** The position of the last checkpoint, or -1, and the value that was given with it. */
  position = -1;
  value: unknown;
  /** A search from this position found no such delimiter up to `searchedTo`. */
  searchFrom = -1;
  searchedTo = 0;
  delimiter: unknown;

  /** How many of the `present` bytes the next call will read again. */
  rescanned(present: number): number {
    return (this.searchedTo === present ? this.searchFrom : present) - Math.max(0, this.position);
  }
}
