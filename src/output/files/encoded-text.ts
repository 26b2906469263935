export const WORD_BYTES = 8;

/** A short text that is written often, encoded once so that it is copied eight bytes at a time. */
export class EncodedText {
  readonly bytes: number;
  /** A copy could alter a NaN, but no eight bytes of UTF-8 spell one. */
  readonly words: readonly number[];

  constructor(text: string) {
    this.bytes = Buffer.byteLength(text);
    const padded = Buffer.from(text + ' '.repeat(WORD_BYTES));
    const length = Math.ceil(this.bytes / WORD_BYTES);
    this.words = Array.from({ length }, (_, index) => padded.readDoubleLE(WORD_BYTES * index));
  }
}
