import { KIB } from '../../../base/limits.js';

export const CLIENT_HELLO = 1;
export const SERVER_HELLO = 2;
export const NEW_SESSION_TICKET = 4;
export const END_OF_EARLY_DATA = 5;
export const ENCRYPTED_EXTENSIONS = 8;
export const FINISHED = 20;
export const KEY_UPDATE = 24;

export const TLS_12 = 0x0303;
export const TLS_13 = 0x0304;

const SESSION_TICKET = 35;
const PRE_SHARED_KEY = 41;
const EARLY_DATA = 42;
const SUPPORTED_VERSIONS = 43;

/** The random that makes a ServerHello a HelloRetryRequest. */
const RETRY_RANDOM = 'cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c';

const MESSAGE_HEADER_BYTES = 4;
/** The longest body worth reading, by type. Others, such as certificates, are stepped over. */
const WANTED: Readonly<Record<number, number>> = {
  [CLIENT_HELLO]: 129 * KIB,
  [SERVER_HELLO]: 65 * KIB,
  [NEW_SESSION_TICKET]: 65 * KIB,
  [END_OF_EARLY_DATA]: 0,
  [ENCRYPTED_EXTENSIONS]: 65 * KIB,
  [FINISHED]: 48,
  [KEY_UPDATE]: 1,
};

/** Joins and splits one direction's handshake records into messages. */
export class MessageAssembler {
  private header = 0;
  private headerBytes = 0;
  private body: Buffer = Buffer.alloc(0);
  private received = 0;

  /** The wanted messages that this content completes. */
  *write(content: Buffer): Generator<{ type: number; body: Buffer }> {
    for (let at = 0; at < content.length; ) {
      if (this.headerBytes < MESSAGE_HEADER_BYTES) {
        this.header = (this.header << 8) | content[at++];
        if (++this.headerBytes < MESSAGE_HEADER_BYTES) continue;
      }
      const type = this.header >>> 24;
      const length = this.header & 0xffffff;
      const wanted = length <= (WANTED[type] ?? -1);
      const part = content.subarray(at, at + length - this.received);
      if (wanted) this.append(part);
      at += part.length;
      this.received += part.length;
      if (this.received < length) return;
      const body = this.body.subarray(0, length);
      this.reset();
      if (wanted) yield { type, body };
    }
  }

  reset(): void {
    this.headerBytes = 0;
    this.received = 0;
    this.body = Buffer.alloc(0);
  }

  private append(part: Buffer): void {
    const needed = this.received + part.length;
    if (needed > this.body.length) this.body = Buffer.concat([this.body], Math.max(needed, 2 * this.received));
    part.copy(this.body, this.received);
  }
}

/** Reads fields in order. Past the end they are empty, and `overran` is set. */
class Fields {
  overran = false;
  private rest: Buffer;

  constructor(bytes: Buffer) {
    this.rest = bytes;
  }

  bytes(length: number): Buffer {
    const field = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    if (field.length < length) this.overran = true;
    return field;
  }

  number(width: number): number {
    return this.bytes(width).reduce((value, byte) => value * 256 + byte, 0);
  }

  vector(lengthWidth: number): Buffer {
    return this.bytes(this.number(lengthWidth));
  }

  /** A hello may end without any. */
  extensions(): Map<number, Buffer> {
    const found = new Map<number, Buffer>();
    if (this.rest.length === 0) return found;
    const list = new Fields(this.vector(2));
    while (list.rest.length > 0) found.set(list.number(2), list.vector(2));
    return found;
  }
}

/** Byte strings in a hello are hex, as in a key log. */
export interface ClientHello {
  readonly random: string;
  readonly sessionId: string;
  readonly ticket: string;
  readonly offersEarlyData: boolean;
}

export interface ServerHello {
  readonly random: string;
  readonly sessionId: string;
  readonly version: number;
  readonly suite: number;
  readonly compressed: boolean;
  readonly isRetry: boolean;
  readonly acceptsPsk: boolean;
}

export function readClientHello(body: Buffer): ClientHello | undefined {
  const fields = new Fields(body);
  fields.number(2);
  const random = fields.bytes(32).toString('hex');
  const sessionId = fields.vector(1).toString('hex');
  fields.vector(2);
  fields.vector(1);
  const extensions = fields.extensions();
  const ticket = ticketName(extensions.get(SESSION_TICKET));
  return fields.overran ? undefined : { random, sessionId, ticket, offersEarlyData: extensions.has(EARLY_DATA) };
}

export function readServerHello(body: Buffer): ServerHello | undefined {
  const fields = new Fields(body);
  const legacyVersion = fields.number(2);
  const random = fields.bytes(32).toString('hex');
  const sessionId = fields.vector(1).toString('hex');
  const suite = fields.number(2);
  const compressed = fields.number(1) !== 0;
  const extensions = fields.extensions();
  if (fields.overran) return undefined;
  const selected = extensions.get(SUPPORTED_VERSIONS);
  const version = selected?.length === 2 ? selected.readUInt16BE(0) : legacyVersion;
  const acceptsPsk = extensions.has(PRE_SHARED_KEY);
  return { random, sessionId, version, suite, compressed, isRetry: random === RETRY_RANDOM, acceptsPsk };
}

export function acceptsEarlyData(encryptedExtensions: Buffer): boolean {
  return new Fields(encryptedExtensions).extensions().has(EARLY_DATA);
}

/** From a NewSessionTicket of TLS 1.2. */
export function readTicket(body: Buffer): string {
  const fields = new Fields(body);
  fields.number(4);
  return ticketName(fields.vector(2));
}

/** A ticket may be long, and ends in a MAC that tells it from others. */
function ticketName(ticket: Buffer | undefined): string {
  return ticket?.subarray(-32).toString('hex') ?? '';
}
