import { type Epoch, isHandshake } from './epochs.js';
import type { Plaintext } from './record-key.js';
import type { SharedLimits } from './shared-limits.js';

/** The shortest record is an empty one under ChaCha20-Poly1305 in TLS 1.2. */
const LEAST_OVERHEAD = 21;
/** The content of a Finished message in TLS 1.2. */
const FINISHED_BYTES = 16;
const MOST_HANDSHAKE_RECORDS = 64;

/** What was passed over since the last authentic record. */
export interface Loss {
  /** Bytes that were missing from the capture or made no whole record. */
  skippedBytes: number;
  /** Whole records that could not be decrypted. */
  records: number;
  recordBytes: number;
}

/** Follows one side's keys and sequence numbers, and finds them again after a loss. */
export class Decrypter {
  epoch: Epoch;
  /** Whether some record was authentic. */
  hasOpened = false;
  loss: Loss | undefined;
  private sequence = 0;
  private lostData = 0;
  private readonly limits: SharedLimits;

  constructor(epoch: Epoch, limits: SharedLimits) {
    this.epoch = epoch;
    this.limits = limits;
  }

  enter(epoch: Epoch): void {
    this.epoch = epoch;
    this.sequence = 0;
  }

  /** Whether a record can be tried. Secrets are logged in order, so with a later one there is no use in waiting. */
  hasKey(): boolean {
    return this.epoch.key() !== undefined || this.candidates().some((epoch) => epoch.key());
  }

  skip(length: number): void {
    this.openLoss().skippedBytes += length;
  }

  fail(record: Buffer): void {
    const loss = this.openLoss();
    loss.records++;
    loss.recordBytes += record.length;
  }

  /** After a success, `settle` tells what was lost before it. */
  open(record: Buffer): Plaintext | undefined {
    this.limits.earnTrials(record);
    return this.try(record, this.epoch, this.sequence + (this.loss?.records ?? 0)) ?? this.search(record);
  }

  /** Ends the loss, and returns how many bytes of application data it cost. */
  settle(): number {
    this.loss = undefined;
    return this.lostData;
  }

  /** Ends a loss that no authentic record follows. */
  abandon(): number {
    const { loss, epoch } = this;
    this.loss = undefined;
    if (!loss) return 0;
    // Without the handshake secret, a client's lone record is its Finished message.
    if (isHandshake(epoch) && loss.records === 1 && loss.skippedBytes === 0) return 0;
    const records = loss.records + (loss.skippedBytes > 0 ? 1 : 0);
    return Math.max(loss.skippedBytes + loss.recordBytes - records * (epoch.key()?.overhead ?? LEAST_OVERHEAD), 1);
  }

  private openLoss(): Loss {
    this.loss ??= { skippedBytes: 0, records: 0, recordBytes: 0 };
    return this.loss;
  }

  /** What was lost may have held a change of key, or two. */
  private candidates(): Epoch[] {
    const next = this.epoch.next();
    return [this.epoch, next, next?.next()].filter((epoch) => epoch !== undefined);
  }

  private search(record: Buffer): Plaintext | undefined {
    const { skippedBytes = 0, records = 0, recordBytes = 0 } = this.loss ?? {};
    // While every record fails, as under a wrong secret, search only each time that their number doubles.
    const isUsual = isHandshake(this.epoch) && records <= MOST_HANDSHAKE_RECORDS;
    if (!isUsual && (records & (records - 1)) !== 0) return undefined;
    // Where the framing was lost, what looked like one record may have been several.
    const lost = skippedBytes > 0 ? Math.ceil((skippedBytes + recordBytes) / LEAST_OVERHEAD) : records;
    for (const epoch of this.candidates().filter((candidate) => candidate.key())) {
      const first = epoch === this.epoch ? this.sequence : 0;
      const most = isHandshake(epoch) ? Math.min(lost, MOST_HANDSHAKE_RECORDS) : lost;
      for (let passed = 0; passed <= most; passed++) {
        if (!this.limits.spendTrial(record)) return undefined;
        const plaintext = this.try(record, epoch, first + passed);
        if (plaintext) return plaintext;
      }
    }
    return undefined;
  }

  private try(record: Buffer, epoch: Epoch, sequence: number): Plaintext | undefined {
    const key = epoch.key();
    const plaintext = key?.open(record, sequence);
    if (!key || !plaintext) return undefined;
    this.lostData = this.loss ? this.measure(this.loss, epoch, sequence, key.overhead) : 0;
    this.epoch = epoch;
    this.sequence = sequence + 1;
    this.hasOpened = true;
    return plaintext;
  }

  /** The sequence number tells how many records were lost. Exact if they were all application data without padding. */
  private measure(loss: Loss, epoch: Epoch, sequence: number, overhead: number): number {
    const bytes = loss.skippedBytes + loss.recordBytes;
    const from = epoch === this.epoch ? this.sequence : 0;
    const dataRecords = Math.max(sequence - Math.max(from, epoch.firstData), 0);
    const finished = from < epoch.firstData && sequence > from ? FINISHED_BYTES : 0;
    const content = bytes - (sequence - from) * overhead - finished;
    if (epoch === this.epoch || isHandshake(this.epoch)) {
      const missedAKey = epoch !== this.epoch && epoch !== this.epoch.next();
      return dataRecords > 0 || missedAKey ? Math.max(content, 0) : 0;
    }
    const beforeChange = Math.max(loss.records - sequence - 1, dataRecords > 0 ? 0 : 1);
    return Math.max(content - this.epoch.closingBytes - (1 + beforeChange) * overhead, 0);
  }
}
