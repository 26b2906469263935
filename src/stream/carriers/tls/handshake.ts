import { otherSide, type Peer, type Side } from '../../../model/endpoint.js';
import { Decrypter } from './decrypter.js';
import { type Epoch, sessionOrigin, tls12Epoch, tls13Epoch } from './epochs.js';
import { missingHandshake, type Problem, UNSUPPORTED } from './findings.js';
import type { KeyLog } from './key-log.js';
import {
  acceptsEarlyData,
  CLIENT_HELLO,
  type ClientHello,
  ENCRYPTED_EXTENSIONS,
  NEW_SESSION_TICKET,
  readClientHello,
  readServerHello,
  readTicket,
  SERVER_HELLO,
  type ServerHello,
  TLS_12,
  TLS_13,
} from './messages.js';
import { type Suite, TLS_12_SUITES, TLS_13_SUITES } from './suites.js';

const OLD_VERSIONS: Readonly<Record<number, string>> = { 768: 'SSL 3.0', 769: 'TLS 1.0', 770: 'TLS 1.1' };

/** A loss of this size makes a decrypter try the first dozen sequence numbers. */
const GUESSED_LOSS_BYTES = 256;

function hex16(value: number): string {
  return `0x${value.toString(16).padStart(4, '0')}`;
}

/** What the two sides of a connection have agreed so far. */
export class Handshake {
  clientSide: Side | undefined;
  client: ClientHello | undefined;
  server: ServerHello | undefined;
  /** Whether the server sent a HelloRetryRequest. */
  retried = false;
  /** Unknown until the server's first encrypted record. */
  earlyDataAccepted: boolean | undefined;
  private readonly keys: KeyLog;

  constructor(keys: KeyLog) {
    this.keys = keys;
  }

  get isTls13(): boolean {
    return this.server ? this.server.version === TLS_13 : this.retried;
  }

  roleOf(side: Side): Peer {
    return side === this.clientSide ? 'client' : 'server';
  }

  hasHelloFrom(side: Side): boolean {
    return (side === this.clientSide ? this.client : this.server) !== undefined;
  }

  read(side: Side, type: number, body: Buffer, encrypted: boolean): void {
    if (type === CLIENT_HELLO) this.clientSide ??= side;
    if (type === SERVER_HELLO) this.clientSide ??= otherSide(side);
    if (encrypted && this.isTls13) {
      if (type === ENCRYPTED_EXTENSIONS) this.earlyDataAccepted = acceptsEarlyData(body);
    } else if (side === this.clientSide) {
      if (type !== CLIENT_HELLO) return;
      this.client = readClientHello(body);
      // An encrypted hello starts a renegotiation.
      if (encrypted) this.server = undefined;
    } else if (type === SERVER_HELLO) {
      const hello = readServerHello(body);
      if (hello?.isRetry) this.retried = true;
      else this.server = hello;
      if (!this.isTls13) this.rememberSession(hello?.sessionId ?? '');
    } else if (type === NEW_SESSION_TICKET) this.rememberSession(readTicket(body));
  }

  /** Whether the key log has TLS 1.3 secrets for the connection. */
  mayBeTls13(): boolean {
    return [...TLS_13_SUITES.values()].some((suite) => this.trialDecrypter(suite, 'client')?.hasKey());
  }

  /** All that TLS 1.3 needs of a ServerHello is the suite, and one of a side's first records tells that too. */
  guessServerHello(side: Side, record: Buffer): void {
    for (const [id, suite] of TLS_13_SUITES) {
      const decrypter = this.trialDecrypter(suite, this.roleOf(side));
      decrypter?.skip(GUESSED_LOSS_BYTES);
      if (!decrypter?.open(record)) continue;
      const unknown = { random: '', sessionId: '', compressed: false, isRetry: false, acceptsPsk: false };
      this.server = { ...unknown, version: TLS_13, suite: id };
      return;
    }
  }

  private trialDecrypter(suite: Suite, role: Peer): Decrypter | undefined {
    if (!this.client) return undefined;
    return new Decrypter(tls13Epoch(this.keys, suite, this.client.random, role, false), this.keys.limits);
  }

  /** The epoch in which a side starts to encrypt; undefined if `obstacle` says why not. */
  firstEpoch(side: Side): Epoch | undefined {
    const { client, server } = this;
    const suite = this.suite();
    if (!client || !server || !suite) return undefined;
    const role = this.roleOf(side);
    if (!this.isTls13) return tls12Epoch(this.keys, suite, client, server, role);
    return tls13Epoch(this.keys, suite, client.random, role, role === 'client' && this.earlyDataAccepted === true);
  }

  /** What rules out decryption, whatever the key log holds. */
  obstacle(): Problem | undefined {
    const { client, server } = this;
    if (server && !this.suite()) return { kind: UNSUPPORTED, text: explainUnsupported(server) };
    if (client && server) return undefined;
    return missingHandshake(`the capture has no whole ${client ? 'ServerHello' : 'ClientHello'}`);
  }

  private suite(): Suite | undefined {
    const { server } = this;
    if (!server || server.compressed) return undefined;
    if (server.version === TLS_13) return TLS_13_SUITES.get(server.suite);
    return server.version === TLS_12 ? TLS_12_SUITES.get(server.suite) : undefined;
  }

  private rememberSession(idOrTicket: string): void {
    if (!this.client || !this.server) return;
    this.keys.rememberSession(idOrTicket, sessionOrigin(this.keys, this.client, this.server));
  }
}

function explainUnsupported({ version, suite, compressed }: ServerHello): string {
  let feature = compressed ? 'TLS compression' : `the TLS cipher suite ${hex16(suite)}`;
  if (version !== TLS_12 && version !== TLS_13) feature = OLD_VERSIONS[version] ?? `TLS version ${hex16(version)}`;
  const remedy =
    'have the peers use TLS 1.2 or 1.3 with AES-GCM or ChaCha20-Poly1305, or capture behind the terminator';
  return `the stream uses ${feature}, which is not decrypted; ${remedy}`;
}
