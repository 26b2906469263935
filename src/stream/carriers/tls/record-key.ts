import type { CipherGCMTypes } from 'node:crypto';
import type { Peer } from '../../../model/endpoint.js';
import { HEADER_BYTES, TAG_BYTES } from './records.js';
import type { Suite } from './suites.js';

const NONCE_BYTES = 12;
/** With AES-GCM in TLS 1.2, the key schedule gives this much of the nonce, and each record the rest. */
const SALT_BYTES = 4;
const DECIPHER_OPTIONS = { authTagLength: TAG_BYTES };

export interface Plaintext {
  readonly type: number;
  readonly content: Buffer;
}

/** Loaded on first use, so that a run without TLS does not pay for it. */
let loaded: typeof import('node:crypto') | undefined;

function crypto(): typeof import('node:crypto') {
  loaded ??= process.getBuiltinModule('node:crypto');
  return loaded;
}

const nonce = Buffer.alloc(NONCE_BYTES);
/** What TLS 1.2 authenticates along with the content: sequence number, type, version and length. */
const additional = Buffer.alloc(13);

/** Decrypts what one side sends between two changes of key. */
export class RecordKey {
  /** How much longer a record without padding is than its content. */
  readonly overhead: number;
  private readonly suite: Suite;
  private readonly key: Buffer;
  private readonly iv: Buffer;
  private readonly tls13: boolean;

  constructor(suite: Suite, key: Buffer, iv: Buffer, tls13: boolean) {
    this.suite = suite;
    this.key = key;
    this.iv = iv;
    this.tls13 = tls13;
    this.overhead = HEADER_BYTES + NONCE_BYTES - iv.length + TAG_BYTES + (tls13 ? 1 : 0);
  }

  /** Nothing unless the record is authentic under this key and sequence number. */
  open(record: Buffer, sequence: number): Plaintext | undefined {
    if (record.length < this.overhead) return undefined;
    const start = HEADER_BYTES + NONCE_BYTES - this.iv.length;
    const end = record.length - TAG_BYTES;
    additional.writeUInt32BE(Math.floor(sequence / 2 ** 32), 0);
    additional.writeUInt32BE(sequence >>> 0, 4);
    for (let i = 0; i < 3; i++) additional[8 + i] = record[i];
    additional.writeUInt16BE(end - start, 11);
    this.setNonce(record);

    const cipher = this.suite.cipher as CipherGCMTypes;
    const decipher = crypto().createDecipheriv(cipher, this.key, nonce, DECIPHER_OPTIONS);
    decipher.setAAD(this.tls13 ? record.subarray(0, HEADER_BYTES) : additional);
    decipher.setAuthTag(record.subarray(end));
    const content = decipher.update(record.subarray(start, end));
    try {
      decipher.final();
    } catch {
      return undefined;
    }
    return this.tls13 ? unpad(content) : { type: record[0], content };
  }

  private setNonce(record: Buffer): void {
    const iv = this.iv;
    nonce.set(iv);
    for (let i = 0; i < 8; i++) {
      nonce[SALT_BYTES + i] = iv.length === SALT_BYTES ? record[HEADER_BYTES + i] : iv[SALT_BYTES + i] ^ additional[i];
    }
  }
}

/** TLS 1.3 puts the true type after the content, and any number of zeros after that. */
function unpad(inner: Buffer): Plaintext {
  let last = inner.length - 1;
  while (last > 0 && inner[last] === 0) last--;
  return { type: inner[last], content: inner.subarray(0, last) };
}

function hmac(suite: Suite, secret: Buffer, ...parts: Buffer[]): Buffer {
  return crypto().createHmac(suite.hash, secret).update(Buffer.concat(parts)).digest();
}

/** HKDF-Expand-Label of RFC 8446 section 7.1, with no context and at most one block of output. */
function expandLabel(suite: Suite, secret: Buffer, label: string, length: number): Buffer {
  const name = Buffer.from(`tls13 ${label}`);
  return hmac(suite, secret, Buffer.of(0, length, name.length), name, Buffer.of(0, 1)).subarray(0, length);
}

export function tls13Key(suite: Suite, secret: Buffer): RecordKey {
  const key = expandLabel(suite, secret, 'key', suite.keyBytes);
  return new RecordKey(suite, key, expandLabel(suite, secret, 'iv', NONCE_BYTES), true);
}

/** The traffic secret after a KeyUpdate. */
export function updatedSecret(suite: Suite, secret: Buffer): Buffer {
  return expandLabel(suite, secret, 'traffic upd', suite.hashBytes);
}

/** The key block of RFC 5246 section 6.3. `randoms` is the server's followed by the client's. */
export function tls12Key(suite: Suite, masterSecret: Buffer, randoms: Buffer, role: Peer): RecordKey {
  const { keyBytes } = suite;
  const ivBytes = suite.cipher === 'chacha20-poly1305' ? NONCE_BYTES : SALT_BYTES;
  const seed = Buffer.concat([Buffer.from('key expansion'), randoms]);
  let block = Buffer.alloc(0);
  for (let chain: Buffer = seed; block.length < 2 * (keyBytes + ivBytes); ) {
    chain = hmac(suite, masterSecret, chain);
    block = Buffer.concat([block, hmac(suite, masterSecret, chain, seed)]);
  }
  const keyAt = role === 'client' ? 0 : keyBytes;
  const ivAt = 2 * keyBytes + (role === 'client' ? 0 : ivBytes);
  return new RecordKey(suite, block.subarray(keyAt, keyAt + keyBytes), block.subarray(ivAt, ivAt + ivBytes), false);
}
