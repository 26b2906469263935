import { KIB, LIMITS } from '../../../base/limits.js';
import type { Side } from '../../../model/endpoint.js';
import type { StreamSink } from '../../../model/stream.js';
import type { Stamp } from '../../../model/time.js';
import { Backlog } from '../backlog.js';
import type { Link } from '../carrier.js';
import { InnerStream } from '../inner-stream.js';
import { Direction, type DirectionListener } from './direction.js';
import { leaveEncrypted } from './encrypted.js';
import { ALERT, EARLY_DATA_REJECTED, NO_KEYS, type Problem, WRONG_KEYS } from './findings.js';
import { Handshake } from './handshake.js';
import type { KeyLog } from './key-log.js';
import { RecordQueue, type Step } from './record-queue.js';
import { RecordFramer } from './records.js';
import type { Holder } from './shared-limits.js';

/** The memory of an idle connection's keys and state. */
const CONNECTION_BYTES = 6 * KIB;
/** With no key log so far, only secrets later in a pcapng file can help, and those follow the handshake closely. */
const HELD_BYTES_WITHOUT_KEY_LOG = 64 * KIB;
/** The keys count as wrong when so many records fail before any is decrypted. */
const MOST_FAILURES = 12;

export function openTls(link: Link, keys: KeyLog): StreamSink {
  return new TlsConnection(link, keys);
}

/** A stream that starts with a hello. Its bytes are held until it is clear whether they can be decrypted. */
class TlsConnection implements StreamSink, Holder {
  private readonly link: Link;
  private readonly keys: KeyLog;
  private readonly handshake: Handshake;
  private readonly directions: readonly [Direction, Direction];
  private readonly framers: readonly [RecordFramer, RecordFramer];
  private readonly queue = new RecordQueue();
  /** The records as they came. They are dropped if the stream is decrypted, and released if it stays encrypted. */
  private records: Backlog | undefined = new Backlog();
  private plain: StreamSink | undefined;
  /** While undecided: the first problem of each kind, and the sides that have ended. */
  private readonly problems = new Map<string, Problem>();
  private readonly ended: Side[] = [];
  private stamp: Stamp = { packet: null, time: null };
  /** When the wait for a secret began: in capture time, and on the clock while a live input is quiet. */
  private waitingSince: number | undefined;
  private quietSince: number | undefined;
  private held = 0;
  /** Cleared once a wait for a secret has been in vain, so that it is not repeated for every record. */
  private mayWait = true;
  private reportedNoKeys = false;
  private aborted = false;

  constructor(link: Link, keys: KeyLog) {
    this.link = link;
    this.keys = keys;
    link.memory.charge(CONNECTION_BYTES);
    this.handshake = new Handshake(keys);
    const listener = this.listener();
    this.directions = [
      new Direction(0, this.handshake, keys, listener),
      new Direction(1, this.handshake, keys, listener),
    ];
    this.framers = [this.framer(0), this.framer(1)];
  }

  private get isUndecided(): boolean {
    return this.records?.isReleased === false;
  }

  private get staysEncrypted(): boolean {
    return this.records?.isReleased === true;
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    this.records?.data(side, bytes, start, end, stamp);
    if (this.staysEncrypted) return;
    this.arrive(stamp);
    this.framers[side].write(bytes, start, end);
    this.retry();
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.records?.gap(side, length, stamp);
    if (this.staysEncrypted) return;
    this.arrive(stamp);
    this.framers[side].gap(length);
    this.retry();
  }

  end(side: Side): void {
    this.records?.end(side);
    if (this.staysEncrypted) return;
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
    this.link.memory.charge(-CONNECTION_BYTES - this.held);
    (this.plain ?? this.records)?.close();
  }

  retry(): void {
    if (this.plain && this.queue.size === 0 && this.held === 0) return;
    this.queue.run(this.mayWait);
    if (this.hasWaitedEnough()) this.stopWaiting();
    else this.account();
  }

  idle(): void {
    this.retry();
    if (!this.queue.waitsForSecret) return;
    this.quietSince ??= Date.now();
    const waited = (Date.now() - this.quietSince) / 1000;
    if (this.keys.isAbsent || waited > LIMITS.tlsSecretWaitSeconds) this.stopWaiting();
  }

  stopWaiting(): void {
    this.keys.expectGrowth();
    this.queue.run(true);
    if (this.queue.waitsForSecret) this.mayWait = false;
    this.queue.run(false);
    if (this.isUndecided) this.decideWithoutData();
    this.account();
  }

  private arrive(stamp: Stamp): void {
    this.stamp = stamp;
    this.quietSince = undefined;
    this.keys.expectGrowth();
  }

  private account(): void {
    const held = this.queue.size + (this.records?.size ?? 0);
    this.link.memory.charge(held - this.held);
    this.held = held;
    this.keys.limits.hold(this, this.held);
  }

  private hasWaitedEnough(): boolean {
    const { waitsForSecret, size } = this.queue;
    if (Math.max(size, this.records?.size ?? 0) > LIMITS.tlsHeldBytesPerStream) return true;
    const failures = this.directions[0].failures + this.directions[1].failures;
    if (this.isUndecided && failures >= MOST_FAILURES) return true;
    const now = this.stamp.time?.seconds;
    this.waitingSince = waitsForSecret ? (this.waitingSince ?? now) : undefined;
    if (waitsForSecret && this.keys.isAbsent && size > HELD_BYTES_WITHOUT_KEY_LOG) return true;
    return now !== undefined && now - (this.waitingSince ?? now) > LIMITS.tlsSecretWaitSeconds;
  }

  private framer(side: Side): RecordFramer {
    const direction = this.directions[side];
    return new RecordFramer({
      record: (record) => {
        const stamp = this.stamp;
        if (this.staysEncrypted || (this.queue.size === 0 && !direction.record(record, stamp, this.mayWait))) return;
        const copy = Buffer.from(record);
        this.enqueue(side, copy.length, (mayWait) => direction.record(copy, stamp, mayWait));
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
    this.queue.add(side, length, (mayWait) => (this.staysEncrypted ? undefined : step(mayWait)));
  }

  private listener(): DirectionListener {
    return {
      decrypted: () => this.decrypt(),
      data: (side, content, stamp) => this.decrypt().data(side, content, 0, content.length, stamp),
      gap: (side, length, stamp) => this.decrypt().gap(side, length, stamp),
      alert: ({ kind, text }) => {
        this.aborted ||= kind === ALERT;
        this.link.reportIfWanted(kind, text);
      },
      problem: (problem) => {
        if (this.plain) this.report(problem);
        else if (!this.problems.has(problem.kind.code)) this.problems.set(problem.kind.code, problem);
      },
      giveUp: (problem) => {
        if (this.isUndecided) this.leaveEncrypted(problem);
        else this.report(problem);
      },
    };
  }

  private report({ kind, text }: Problem): void {
    if (kind === NO_KEYS && this.reportedNoKeys) return;
    this.reportedNoKeys ||= kind === NO_KEYS;
    this.link.stream.report(kind, text);
  }

  /** No key for application data has proved right, and there is no more time. */
  private decideWithoutData(): void {
    const problems = [...this.problems.values()].filter(({ kind }) => kind !== EARLY_DATA_REJECTED);
    const [first, second] = this.directions;
    const aboutKeys = problems.find(({ kind }) => kind === NO_KEYS || kind === WRONG_KEYS);
    if (problems.length === 0 && (first.hasOpened || second.hasOpened)) this.decrypt();
    else if (this.aborted) this.leaveEncrypted(aboutKeys);
    else this.leaveEncrypted(aboutKeys ?? problems[0] ?? this.handshake.obstacle() ?? this.unexplained());
  }

  private unexplained(): Problem {
    const text = 'no TLS record could be decrypted: the capture ends within the handshake, or the key log is wrong';
    return { kind: NO_KEYS, text };
  }

  private leaveEncrypted(why: Problem | undefined): void {
    this.records?.release(leaveEncrypted(this.link, why));
  }

  private decrypt(): StreamSink {
    if (this.plain) return this.plain;
    this.records = undefined;
    const plain = this.link.next(
      new InnerStream(this.link.stream, 'tls', {
        client: this.handshake.clientSide,
        seenFromStart: () => true,
        hasHole: (side) => this.directions[side].isLosing || this.queue.holds(side),
      }),
    );
    this.plain = plain;
    for (const problem of this.problems.values()) this.report(problem);
    for (const side of this.ended) this.finish(side, plain);
    return plain;
  }

  private finish(side: Side, plain: StreamSink): void {
    this.directions[side].end(this.stamp);
    plain.end(side);
  }
}
