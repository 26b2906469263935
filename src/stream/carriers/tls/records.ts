export const CHANGE_CIPHER_SPEC = 20;
export const ALERT_RECORD = 21;
export const HANDSHAKE = 22;
export const APPLICATION_DATA = 23;
const HEARTBEAT = 24;

export const HEADER_BYTES = 5;
export const TAG_BYTES = 16;
/** 16 KiB of content, and the most that TLS 1.2 lets encryption add. */
export const MOST_BODY_BYTES = 16_384 + 2048;

/** The size of the record whose header is at `at`, header included; 0 if that is no header. */
export function recordSize(bytes: Buffer, at: number): number {
  const type = bytes[at];
  if (type < CHANGE_CIPHER_SPEC || type > HEARTBEAT || bytes[at + 1] !== 3 || bytes[at + 2] > 4) return 0;
  const length = bytes.readUInt16BE(at + 3);
  return length > MOST_BODY_BYTES || (type === CHANGE_CIPHER_SPEC && length > 32) ? 0 : HEADER_BYTES + length;
}

export interface RecordSink {
  /** A whole record with its header, valid only during the call. */
  record(record: Buffer): void;
  /** Bytes that make no whole record: because of a gap, or else because they are not TLS. */
  skipped(length: number, cause: 'gap' | 'junk'): void;
}

/** Cuts one direction into records, and finds the next one after a gap. */
export class RecordFramer {
  private readonly sink: RecordSink;
  private readonly header = Buffer.alloc(HEADER_BYTES);
  /** The record being collected, once its header is whole. */
  private partial: Buffer | undefined;
  private filled = 0;
  /** What is still to come of a record that a gap has spoilt. */
  private spoilt = 0;
  /** Why the place of the next record is unknown. */
  private searching: 'gap' | 'junk' | undefined;

  constructor(sink: RecordSink) {
    this.sink = sink;
  }

  write(bytes: Buffer, start: number, end: number): void {
    let at = start;
    while (at < end) {
      if (this.spoilt > 0) at = this.discard(at, end);
      else if (this.partial) at = this.collect(this.partial, bytes, at, end);
      else {
        const aligned = this.filled === 0 && !this.searching && end - at >= HEADER_BYTES;
        const size = aligned ? recordSize(bytes, at) : 0;
        if (size > 0 && at + size <= end) {
          this.sink.record(bytes.subarray(at, at + size));
          at += size;
        } else at = this.findHeader(bytes, at, end);
      }
    }
  }

  gap(length: number): void {
    const rest = this.partial ? this.partial.length - this.filled : this.spoilt;
    this.spoilt = Math.max(rest - length, 0);
    if (length > rest) this.searching = 'gap';
    this.drop(length);
  }

  end(): void {
    if (this.filled > 0) this.drop(this.partial ? this.partial.length - this.filled : 0);
  }

  private drop(missing: number): void {
    const length = this.filled + missing;
    this.partial = undefined;
    this.filled = 0;
    this.sink.skipped(length, 'gap');
  }

  private discard(at: number, end: number): number {
    const length = Math.min(this.spoilt, end - at);
    this.spoilt -= length;
    this.sink.skipped(length, 'gap');
    return at + length;
  }

  private findHeader(bytes: Buffer, start: number, end: number): number {
    const header = this.header;
    let at = start;
    let skipped = 0;
    let size = 0;
    while (at < end && size === 0) {
      header[this.filled++] = bytes[at++];
      if (this.filled < HEADER_BYTES) continue;
      // Amid ciphertext, only the version of TLS 1.2 and 1.3 is rare enough to go by.
      size = this.searching && header[2] !== 3 ? 0 : recordSize(header, 0);
      if (size > 0) break;
      this.searching ??= 'junk';
      for (let i = 1; i < HEADER_BYTES; i++) header[i - 1] = header[i];
      this.filled--;
      skipped++;
    }
    if (this.searching && skipped > 0) this.sink.skipped(skipped, this.searching);
    if (size === 0) return at;
    this.searching = undefined;
    this.partial = Buffer.allocUnsafe(size);
    header.copy(this.partial);
    return this.collect(this.partial, bytes, at, end);
  }

  private collect(record: Buffer, bytes: Buffer, at: number, end: number): number {
    const copied = bytes.copy(record, this.filled, at, end);
    this.filled += copied;
    if (this.filled === record.length) {
      this.partial = undefined;
      this.filled = 0;
      this.sink.record(record);
    }
    return at + copied;
  }
}
