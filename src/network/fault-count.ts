/** Counts the packets that share a fault, so that it is one finding however often it happens. */
export class FaultCount {
  count = 0;
  private first = Number.POSITIVE_INFINITY;

  add(packet: number): void {
    this.count++;
    this.first = Math.min(this.first, packet);
  }

  /** Such as `3 datagrams (from packet 7)`. */
  describe(noun: string): string {
    return this.count === 1 ? `1 ${noun} (packet ${this.first})` : `${this.count} ${noun}s (from packet ${this.first})`;
  }
}
