import { KIB, LIMITS } from '../../../base/limits.js';
import type { Side } from '../../../model/endpoint.js';
import type { OpenStream, Stream, StreamSink } from '../../../model/stream.js';
import type { Stamp } from '../../../model/time.js';
import { InnerStream } from '../inner-stream.js';
import type { Holder } from './allowance.js';
import { Backlog } from './backlog.js';
import { Direction, type Outcome } from './direction.js';
import { ALERT, asNote, EARLY_DATA_REJECTED, NO_KEYS, type Problem, WRONG_KEYS } from './findings.js';
import { Handshake } from './handshake.js';
import type { KeyLog } from './key-log.js';
import { RecordQueue, type Step } from './record-queue.js';
import { RecordFramer } from './records.js';

export interface TlsSettings {
  readonly keys: KeyLog;
  /** Whether the user has reason to want this stream decrypted. If not, what prevents that is only a note. */
  readonly expected: boolean;
  /** Called once for a stream that is TLS, just before the next stage is opened. */
  onTls(state: 'decrypted' | 'encrypted'): void;
}

/** With no key log so far, only secrets later in a pcapng file can help, and those follow the handshake closely. */
const HELD_BYTES_WITHOUT_KEY_LOG = 64 * KIB;
/** So many records that the keys do not open, before any that they do, and the keys are wrong. */
const MOST_FAILURES = 12;

/** Opens the next stage for a stream that stays encrypted, and says why it does. */
export function leaveEncrypted(stream: Stream, next: OpenStream, settings: TlsSettings, why?: Problem): StreamSink {
  settings.onTls('encrypted');
  if (why) stream.report(settings.expected ? why.kind : asNote(why.kind), why.text);
  return next(new InnerStream(stream, 'tls', { encrypted: true }));
}

/** A stream that starts with a hello. Its bytes are held until it is clear whether they can be decrypted. */
export class TlsConnection implements StreamSink, Holder {
  private readonly stream: Stream;
  private readonly next: OpenStream;
  private readonly settings: TlsSettings;
  private readonly handshake: Handshake;
  private readonly directions: readonly [Direction, Direction];
  private readonly framers: readonly [RecordFramer, RecordFramer];
  private readonly queue = new RecordQueue();
  /** The three states: undecided, decrypted, and left encrypted. One of these is set. */
  private backlog: Backlog | undefined = new Backlog();
  private plain: StreamSink | undefined;
  private raw: StreamSink | undefined;
  /** While undecided: the first problem of each kind, and the sides that have ended. */
  private readonly troubles = new Map<string, Problem>();
  private readonly ended: Side[] = [];
  private stamp: Stamp = { packet: null, time: null };
  /** In capture time, and on the clock. */
  private waitingSince: number | undefined;
  private quietSince: number | undefined;
  private held = 0;
  /** Cleared once a wait for a secret has been in vain, so that it is not repeated for every record. */
  private patient = true;
  private reportedNoKeys = false;
  private aborted = false;

  constructor(stream: Stream, next: OpenStream, settings: TlsSettings) {
    this.stream = stream;
    this.next = next;
    this.settings = settings;
    this.handshake = new Handshake(settings.keys);
    const outcome = this.outcome();
    this.directions = [
      new Direction(0, this.handshake, settings.keys, outcome),
      new Direction(1, this.handshake, settings.keys, outcome),
    ];
    this.framers = [this.framer(0), this.framer(1)];
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.raw) {
      this.raw.data(side, bytes, start, end, stamp);
      return;
    }
    this.arrive(stamp);
    this.backlog?.data(side, bytes, start, end, stamp);
    this.framers[side].write(bytes, start, end);
    this.retry();
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    if (this.raw) {
      this.raw.gap(side, length, stamp);
      return;
    }
    this.arrive(stamp);
    this.backlog?.gap(side, length, stamp);
    this.framers[side].gap(length);
    this.retry();
  }

  end(side: Side): void {
    if (this.raw) {
      this.raw.end(side);
      return;
    }
    this.backlog?.end(side);
    this.framers[side].end();
    this.enqueue(side, 0, () => {
      if (this.plain) this.finish(side, this.plain);
      else this.ended.push(side);
      return undefined;
    });
    this.retry();
  }

  close(): void {
    this.stopWaiting();
    (this.plain ?? this.raw)?.close();
  }

  retry(): void {
    if (this.plain && this.queue.size === 0 && this.held === 0) return;
    this.queue.run(this.patient);
    if (this.hasWaitedEnough()) this.stopWaiting();
    else this.account();
  }

  idle(): void {
    this.retry();
    if (!this.queue.waitsForSecret) return;
    this.quietSince ??= Date.now();
    const waited = (Date.now() - this.quietSince) / 1000;
    if (this.settings.keys.isAbsent || waited > LIMITS.tlsSecretWaitSeconds) this.stopWaiting();
  }

  stopWaiting(): void {
    this.settings.keys.expectGrowth();
    this.queue.run(true);
    if (this.queue.waitsForSecret) this.patient = false;
    this.queue.run(false);
    if (this.backlog) this.decideWithoutData();
    this.account();
  }

  private arrive(stamp: Stamp): void {
    this.stamp = stamp;
    this.quietSince = undefined;
    this.settings.keys.expectGrowth();
  }

  private account(): void {
    this.held = this.queue.size + (this.backlog?.size ?? 0);
    this.settings.keys.allowance.hold(this, this.held);
  }

  private hasWaitedEnough(): boolean {
    const { waitsForSecret, size } = this.queue;
    if (Math.max(size, this.backlog?.size ?? 0) > LIMITS.tlsHeldBytesPerStream) return true;
    const failures = this.directions[0].failures + this.directions[1].failures;
    if (this.backlog && failures >= MOST_FAILURES) return true;
    const now = this.stamp.time?.seconds;
    this.waitingSince = waitsForSecret ? (this.waitingSince ?? now) : undefined;
    if (waitsForSecret && this.settings.keys.isAbsent && size > HELD_BYTES_WITHOUT_KEY_LOG) return true;
    return now !== undefined && now - (this.waitingSince ?? now) > LIMITS.tlsSecretWaitSeconds;
  }

  private framer(side: Side): RecordFramer {
    const direction = this.directions[side];
    return new RecordFramer({
      record: (record) => {
        const stamp = this.stamp;
        if (this.raw || (this.queue.size === 0 && !direction.record(record, stamp, this.patient))) return;
        const copy = Buffer.from(record);
        this.enqueue(side, copy.length, (patient) => direction.record(copy, stamp, patient));
      },
      skipped: (length, cause) => {
        const stamp = this.stamp;
        this.enqueue(side, 0, () => {
          direction.skipped(length, cause, stamp);
          return undefined;
        });
      },
    });
  }

  private enqueue(side: Side, length: number, step: Step): void {
    this.queue.add(side, length, (patient) => (this.raw ? undefined : step(patient)));
  }

  private outcome(): Outcome {
    return {
      decrypted: () => this.decrypt(),
      data: (side, content, stamp) => this.decrypt().data(side, content, 0, content.length, stamp),
      gap: (side, length, stamp) => this.decrypt().gap(side, length, stamp),
      alert: ({ kind, text }) => {
        this.aborted ||= kind === ALERT;
        this.stream.report(this.settings.expected ? kind : asNote(kind), text);
      },
      trouble: (problem) => {
        if (this.plain) this.report(problem);
        else if (!this.troubles.has(problem.kind.code)) this.troubles.set(problem.kind.code, problem);
      },
      deadEnd: (problem) => {
        if (this.backlog) this.leaveEncrypted(problem);
        else this.report(problem);
      },
    };
  }

  private report({ kind, text }: Problem): void {
    if (kind === NO_KEYS && this.reportedNoKeys) return;
    this.reportedNoKeys ||= kind === NO_KEYS;
    this.stream.report(kind, text);
  }

  /** No key for application data has proved right, and there is no more time. */
  private decideWithoutData(): void {
    const troubles = [...this.troubles.values()].filter(({ kind }) => kind !== EARLY_DATA_REJECTED);
    const [first, second] = this.directions;
    const aboutKeys = troubles.find(({ kind }) => kind === NO_KEYS || kind === WRONG_KEYS);
    if (troubles.length === 0 && (first.hasOpened || second.hasOpened)) this.decrypt();
    else if (this.aborted) this.leaveEncrypted(aboutKeys);
    else this.leaveEncrypted(aboutKeys ?? troubles[0] ?? this.handshake.obstacle() ?? this.unexplained());
  }

  private unexplained(): Problem {
    const text = 'no TLS record could be decrypted: the capture ends within the handshake, or the key log is wrong';
    return { kind: NO_KEYS, text };
  }

  private leaveEncrypted(why: Problem | undefined): void {
    const backlog = this.backlog;
    this.backlog = undefined;
    this.raw = leaveEncrypted(this.stream, this.next, this.settings, why);
    backlog?.replay(this.raw);
  }

  private decrypt(): StreamSink {
    if (this.plain) return this.plain;
    this.backlog = undefined;
    this.settings.onTls('decrypted');
    const plain = this.next(
      new InnerStream(this.stream, 'tls', {
        client: this.handshake.clientSide,
        seenFromStart: () => true,
        hasHole: (side) => this.directions[side].isLosing || this.queue.holds(side),
      }),
    );
    this.plain = plain;
    for (const problem of this.troubles.values()) this.report(problem);
    for (const side of this.ended) this.finish(side, plain);
    return plain;
  }

  private finish(side: Side, plain: StreamSink): void {
    this.directions[side].end(this.stamp);
    plain.end(side);
  }
}
