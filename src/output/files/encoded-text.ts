/** A short text that is written often, encoded once so that it is copied four bytes at a time. */
export class EncodedText {
  readonly bytes: number;
  readonly words: Int32Array;

  constructor(text: string) {
    this.bytes = Buffer.byteLength(text);
    const padded = Buffer.from(`${text}   `);
    this.words = Int32Array.from({ length: (this.bytes + 3) >> 2 }, (_, index) => padded.readInt32LE(4 * index));
  }
}
