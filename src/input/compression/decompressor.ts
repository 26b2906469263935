export type Compression = 'gzip' | 'zstd' | 'lz4' | 'xz' | 'bzip2';

export type Pieces = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Undoes one compression in flat memory. Each piece is valid until the next. */
export interface Decompressor {
  /** Bad data throws, after the pieces before it have been yielded. */
  write(chunk: Buffer): Pieces;
  /** What has become ready since the last write, for one that works in the background. `last`: no input follows. */
  flush?(last: boolean): Pieces;
  close?(): void;
  /** Whether the input so far is whole frames. */
  readonly atFrameEnd: boolean;
}
