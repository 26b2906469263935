import { plural } from '../../../base/words.js';
import type { Peer, Side } from '../../../model/endpoint.js';
import type { Stamp } from '../../../model/time.js';
import { asNote, inPacket } from '../carrier.js';
import { describeAlert } from './alerts.js';
import { Decrypter, type Loss } from './decrypter.js';
import { isHandshake } from './epochs.js';
import { BAD_RECORD, EARLY_DATA_REJECTED, NO_KEYS, type Problem, RECORDS_LOST, WRONG_KEYS } from './findings.js';
import type { Handshake } from './handshake.js';
import type { KeyLog, Label } from './key-log.js';
import { END_OF_EARLY_DATA, FINISHED, KEY_UPDATE, MessageAssembler } from './messages.js';
import { ALERT_RECORD, APPLICATION_DATA, CHANGE_CIPHER_SPEC, HANDSHAKE, HEADER_BYTES } from './records.js';

/** What a record has to wait for: a line of the key log, or the other side's part of the handshake. */
export type Wait = 'secret' | 'peer';

/** What a direction tells its connection. */
export interface DirectionListener {
  /** A key for application data has proved right. */
  decrypted(): void;
  data(side: Side, content: Buffer, stamp: Stamp): void;
  gap(side: Side, length: number, stamp: Stamp): void;
  alert(problem: Problem): void;
  /** Something went wrong, after which more may yet be decrypted. */
  problem(problem: Problem): void;
  /** Nothing more can be decrypted. */
  giveUp(problem: Problem): void;
}

/** Reads the records of one side, in order. */
export class Direction {
  /** Records that did not open under a key from the key log. */
  failures = 0;
  private readonly side: Side;
  private readonly handshake: Handshake;
  private readonly keys: KeyLog;
  private readonly listener: DirectionListener;
  private readonly messages = new MessageAssembler();
  /** None until the side starts to encrypt. */
  private decrypter: Decrypter | undefined;
  /** Bytes passed over while the side did not yet encrypt. */
  private skippedInClear = 0;
  /** Whether the present loss has had its finding. */
  private explained = false;
  private rejectedEarlyData = false;

  constructor(side: Side, handshake: Handshake, keys: KeyLog, listener: DirectionListener) {
    this.side = side;
    this.handshake = handshake;
    this.keys = keys;
    this.listener = listener;
  }

  get hasOpened(): boolean {
    return this.decrypter?.hasOpened ?? false;
  }

  /** Whether bytes were lost, and the gap is yet to be measured. */
  get isLosing(): boolean {
    return this.decrypter?.loss !== undefined;
  }

  private get role(): Peer {
    return this.handshake.roleOf(this.side);
  }

  /** Returns what the record waits for, if it has to be given again. Without `mayWait` it never does. */
  record(record: Buffer, stamp: Stamp, mayWait: boolean): Wait | undefined {
    const type = record[0];
    const handshake = this.handshake;
    // TLS 1.3 sends ChangeCipherSpec in the clear, only to look like TLS 1.2, and so too an alert before it has a key.
    const isShort = record.length <= HEADER_BYTES + 2;
    if (type === CHANGE_CIPHER_SPEC && handshake.isTls13 && isShort) return undefined;
    const isClearAlert = type === ALERT_RECORD && isShort && !this.hasOpened;
    if (type === APPLICATION_DATA || type === CHANGE_CIPHER_SPEC) {
      const starts = !this.decrypter || type === CHANGE_CIPHER_SPEC;
      if (starts && mayWait && this.needsPeer()) return 'peer';
      if (!this.decrypter) return this.startEncryption(record, stamp, mayWait);
    }
    if (this.decrypter && !isClearAlert) return this.decrypt(this.decrypter, record, stamp, mayWait);
    // After a gap, there is no telling where a message starts, or whether encryption has.
    if (this.skippedInClear > 0) this.skippedInClear += record.length;
    else this.content(type, record.subarray(HEADER_BYTES), stamp, false);
    return undefined;
  }

  skipped(length: number, cause: 'gap' | 'junk', stamp: Stamp): void {
    this.messages.reset();
    if (this.decrypter) this.decrypter.skip(length);
    else this.skippedInClear += length;
    if (cause === 'gap') return;
    const text = `the ${this.role} sent bytes${inPacket(stamp)} that are not a TLS record`;
    if (this.decrypter || this.handshake.hasHelloFrom(this.side)) this.explain({ kind: BAD_RECORD, text });
    else this.listener.giveUp({ kind: BAD_RECORD, text: `${text}, in place of a hello; does it speak TLS?` });
  }

  end(stamp: Stamp): void {
    const lost = this.decrypter?.abandon() ?? this.skippedInClear;
    if (lost > 0) this.listener.gap(this.side, lost, stamp);
  }

  private needsPeer(): boolean {
    const { client, server, retried, earlyDataAccepted } = this.handshake;
    // A side does not wait for its own hello, which a gap has taken.
    if (!this.handshake.hasHelloFrom(this.side)) return this.role === 'server' && !client;
    if (!client) return true;
    if (this.role === 'server' || !client.offersEarlyData) return !server;
    return !retried && (!server || (this.handshake.isTls13 && earlyDataAccepted === undefined));
  }

  private startEncryption(record: Buffer, stamp: Stamp, mayWait: boolean): Wait | undefined {
    const handshake = this.handshake;
    const isChange = record[0] === CHANGE_CIPHER_SPEC;
    if (handshake.retried && this.maySendEarlyData()) {
      this.noteRejection();
      return undefined;
    }
    if (!handshake.server && handshake.mayBeTls13()) {
      if (isChange) return undefined;
      handshake.guessServerHello(this.side, record);
    }
    const epoch = handshake.firstEpoch(this.side);
    if (!epoch) {
      this.listener.giveUp(handshake.obstacle() as Problem);
      return undefined;
    }
    this.decrypter = new Decrypter(epoch, this.keys.limits);
    if (this.skippedInClear > 0) this.decrypter.skip(this.skippedInClear);
    this.skippedInClear = 0;
    return isChange ? undefined : this.decrypt(this.decrypter, record, stamp, mayWait);
  }

  private decrypt(decrypter: Decrypter, record: Buffer, stamp: Stamp, mayWait: boolean): Wait | undefined {
    if (mayWait && !decrypter.hasKey()) return 'secret';
    const { epoch, loss } = decrypter;
    const plaintext = decrypter.open(record);
    // If EncryptedExtensions cannot be read, the ServerHello is the best sign.
    if (this.role === 'server') this.handshake.earlyDataAccepted ??= this.handshake.server?.acceptsPsk;
    if (!plaintext) {
      this.fail(decrypter, record, stamp);
      return undefined;
    }
    if (decrypter.epoch !== epoch) this.messages.reset();
    if (!isHandshake(decrypter.epoch)) this.listener.decrypted();
    if (loss) this.recover(loss, decrypter.settle(), stamp);
    this.content(plaintext.type, plaintext.content, stamp, true);
    return undefined;
  }

  private fail(decrypter: Decrypter, record: Buffer, stamp: Stamp): void {
    const { epoch, loss } = decrypter;
    const inHandshake = isHandshake(epoch);
    if (inHandshake && epoch.key() && !decrypter.hasOpened && !loss && this.maySendEarlyData()) {
      this.noteRejection();
      return;
    }
    decrypter.fail(record);
    this.messages.reset();
    if (epoch.key()) {
      this.failures++;
      this.explain(this.describeFailure(decrypter, stamp));
    } else if (!inHandshake) this.explain(this.missing(epoch.label));
    else if (!decrypter.hasKey()) this.explain(this.missing(epoch.next()?.label ?? epoch.label));
  }

  private describeFailure({ epoch, loss, hasOpened }: Decrypter, stamp: Stamp): Problem {
    const record = `a TLS record from the ${this.role}${inPacket(stamp)}`;
    if (loss?.skippedBytes) {
      return { kind: RECORDS_LOST, text: `${record} follows a gap and could not be decrypted; it is left out` };
    }
    if (hasOpened) {
      const text = `${record} fails authentication and is left out; it is damaged, or ${epoch.label} is wrong in the key log`;
      return { kind: BAD_RECORD, text };
    }
    const remedy = 'use the key log as it was written during this capture';
    return { kind: WRONG_KEYS, text: `the key log's ${epoch.label} does not decrypt ${record}; ${remedy}` };
  }

  private missing(label: Label): Problem {
    const remedy = this.keys.explainMissing(label, this.handshake.client?.random ?? '');
    return { kind: NO_KEYS, text: `the stream is encrypted with TLS: ${remedy}` };
  }

  private explain(problem: Problem): void {
    if (!this.explained) this.listener.problem(problem);
    this.explained = true;
  }

  private recover(loss: Loss, lostData: number, stamp: Stamp): void {
    if (lostData > 0) this.listener.gap(this.side, lostData, stamp);
    else if (loss.skippedBytes > 0) {
      const text = `${plural(loss.skippedBytes, 'byte')} of TLS from the ${this.role} could not be read`;
      this.explain({ kind: asNote(RECORDS_LOST), text: `${text} because of a gap, but held no application data` });
    }
    this.explained = false;
  }

  private maySendEarlyData(): boolean {
    return this.role === 'client' && this.handshake.client?.offersEarlyData === true;
  }

  private noteRejection(): void {
    if (this.rejectedEarlyData) return;
    this.rejectedEarlyData = true;
    this.listener.problem({ kind: EARLY_DATA_REJECTED, text: 'the server refused the early data, which is left out' });
  }

  private content(type: number, content: Buffer, stamp: Stamp, encrypted: boolean): void {
    if (type === APPLICATION_DATA) {
      if (content.length > 0) this.listener.data(this.side, content, stamp);
    } else if (type === HANDSHAKE) {
      for (const message of this.messages.write(content)) this.message(message.type, message.body, encrypted);
    } else if (type === ALERT_RECORD) {
      const alert = describeAlert(content, this.role);
      if (alert) this.listener.alert(alert);
    } else if (type === CHANGE_CIPHER_SPEC && !this.handshake.isTls13) this.renegotiated();
  }

  private message(type: number, body: Buffer, encrypted: boolean): void {
    this.handshake.read(this.side, type, body, encrypted);
    const decrypter = this.decrypter;
    if (!decrypter || !encrypted) return;
    // A Finished message under an application key ends a client's later authentication, and changes no key.
    const endsHandshake = type === FINISHED && isHandshake(decrypter.epoch);
    const next =
      endsHandshake || type === KEY_UPDATE || type === END_OF_EARLY_DATA ? decrypter.epoch.next() : undefined;
    if (next) decrypter.enter(next);
  }

  private renegotiated(): void {
    const epoch = this.handshake.firstEpoch(this.side);
    if (epoch) this.decrypter?.enter(epoch);
    else this.explain(this.handshake.obstacle() as Problem);
  }
}
