/** Takes the bytes of a file. Each step yields after a MiB or less, and throws InputError. */
export interface ContentReader {
  write(chunk: Buffer): AsyncGenerator<void>;
  /** A live pipe has fallen quiet. */
  idle(): AsyncGenerator<void>;
  /** `cut` names a compression around this file whose data stopped short. */
  end(cut?: string): AsyncGenerator<void>;
  /** Stops any program that was started for it. */
  close(): void;
}
