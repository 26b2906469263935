import { Spool } from './spool.js';

/** Keeps a JSON value for each stream in a spool, since streams don't end in the order of their numbers, or only once. */
export class StreamSpool<T> {
  private readonly spool = new Spool();
  private readonly starts: number[] = [];
  private readonly lengths: number[] = [];

  get(stream: number): T | undefined {
    return this.lengths[stream] > 0 ? JSON.parse(this.jsonOf(stream)) : undefined;
  }

  set(stream: number, value: T): void {
    const { spool, starts, lengths } = this;
    while (lengths.length <= stream) {
      starts.push(0);
      lengths.push(0);
    }
    starts[stream] = spool.length;
    spool.append(JSON.stringify(value));
    lengths[stream] = spool.length - starts[stream];
  }

  /** The values as JSON, in the order of the streams. */
  *texts(): Generator<string> {
    for (const [stream, length] of this.lengths.entries()) if (length > 0) yield this.jsonOf(stream);
  }

  close(): void {
    this.spool.close();
  }

  private jsonOf(stream: number): string {
    return this.spool.read(this.starts[stream], this.lengths[stream]).toString();
  }
}
