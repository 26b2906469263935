/** A set of small whole numbers, such as streams, at one bit each. */
export class NumberSet {
  size = 0;
  private bits = new Uint8Array(64);

  has(number: number): boolean {
    const index = number >>> 3;
    return index < this.bits.length && (this.bits[index] & (1 << (number & 7))) !== 0;
  }

  /** Whether the number is new. */
  add(number: number): boolean {
    if (this.has(number)) return false;
    const index = number >>> 3;
    if (index >= this.bits.length) {
      const wider = new Uint8Array(2 * index);
      wider.set(this.bits);
      this.bits = wider;
    }
    this.bits[index] |= 1 << (number & 7);
    this.size++;
    return true;
  }

  delete(number: number): void {
    if (!this.has(number)) return;
    this.bits[number >>> 3] &= ~(1 << (number & 7));
    this.size--;
  }
}
