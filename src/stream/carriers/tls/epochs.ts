import type { Peer } from '../../../model/endpoint.js';
import type { KeyLog, Label } from './key-log.js';
import type { ClientHello, ServerHello } from './messages.js';
import { type RecordKey, tls12Key, tls13Key, updatedSecret } from './record-key.js';
import type { Suite } from './suites.js';

const MASTER_SECRET_BYTES = 48;

/** The span of one side's records under one key. Sequence numbers start from 0 in each. */
export interface Epoch {
  /** The key log line that it depends on. */
  readonly label: Label;
  /** The sequence number of the first record that may hold application data. */
  readonly firstData: number;
  /** The length of the handshake message that ends it, where that has a record to itself. */
  readonly closingBytes: number;
  /** Undefined while the key log lacks the secret. */
  key(): RecordKey | undefined;
  /** The one that follows, in TLS 1.3. */
  next(): Epoch | undefined;
}

/** Whether it is the part of TLS 1.3 that holds only the handshake. */
export function isHandshake(epoch: Epoch): boolean {
  return epoch.firstData === Number.POSITIVE_INFINITY;
}

/** Caches the first result that is not undefined. */
function untilFound<T>(find: () => T | undefined): () => T | undefined {
  let found: T | undefined;
  return () => {
    found ??= find();
    return found;
  };
}

const END_OF_EARLY_DATA_BYTES = 4;
const KEY_UPDATE_BYTES = 5;

/** The first epoch of a side in TLS 1.3. */
export function tls13Epoch(keys: KeyLog, suite: Suite, clientRandom: string, role: Peer, early: boolean): Epoch {
  const logged = (label: Label): Buffer | undefined => keys.find(label, clientRandom, suite.hashBytes);
  const keyFrom = (secret: () => Buffer | undefined): Epoch['key'] =>
    untilFound(() => {
      const found = secret();
      return found && tls13Key(suite, found);
    });
  const prefix = role === 'client' ? 'CLIENT' : 'SERVER';

  const application = (current?: Buffer): Epoch => {
    const label: Label = `${prefix}_TRAFFIC_SECRET_0`;
    const secret = untilFound(() => current ?? logged(label));
    const next = untilFound(() => {
      const found = secret();
      return found && application(updatedSecret(suite, found));
    });
    return { label, firstData: 0, closingBytes: KEY_UPDATE_BYTES, key: keyFrom(secret), next };
  };
  const before = (next: Epoch, label: Label, firstData: number, closingBytes: number): Epoch => {
    return { label, firstData, closingBytes, key: keyFrom(() => logged(label)), next: () => next };
  };

  const handshake = before(application(), `${prefix}_HANDSHAKE_TRAFFIC_SECRET`, Number.POSITIVE_INFINITY, 0);
  return early ? before(handshake, 'CLIENT_EARLY_TRAFFIC_SECRET', 0, END_OF_EARLY_DATA_BYTES) : handshake;
}

/** The client random of the full handshake that made this TLS 1.2 session, which may be an earlier connection's. */
export function sessionOrigin(keys: KeyLog, client: ClientHello, server: ServerHello): string {
  if (server.sessionId === '' || server.sessionId !== client.sessionId) return client.random;
  return keys.originOfSession(client.ticket) ?? keys.originOfSession(client.sessionId) ?? client.random;
}

/** What follows a ChangeCipherSpec in TLS 1.2. Its first record is the Finished message. */
export function tls12Epoch(keys: KeyLog, suite: Suite, client: ClientHello, server: ServerHello, role: Peer): Epoch {
  // Some libraries log nothing for a resumed session, which has the master secret of the original.
  const origin = sessionOrigin(keys, client, server);
  const key = untilFound(() => {
    const secret =
      keys.find('CLIENT_RANDOM', client.random, MASTER_SECRET_BYTES) ??
      keys.find('CLIENT_RANDOM', origin, MASTER_SECRET_BYTES) ??
      keys.find('RSA Session-ID', server.sessionId, MASTER_SECRET_BYTES);
    return secret && tls12Key(suite, secret, Buffer.from(server.random + client.random, 'hex'), role);
  });
  return { label: 'CLIENT_RANDOM', firstData: 1, closingBytes: 0, key, next: () => undefined };
}
