import { keccak_256 } from '@noble/hashes/sha3.js';
import { blake2b256 } from '../base/blake2b.js';
import { blake3 } from '../base/blake3.js';
import { asBuffer, hex, sameBytes } from '../base/bytes.js';
import { KIB, MIB } from '../base/limits.js';
import type { Diagnosis } from '../model/finding.js';

/** A hash that a message states wrongly, and what the protocol wants in its place. */
export interface WrongHash {
  readonly stated: Uint8Array;
  /** The bytes that it should be the hash of. */
  readonly content: Uint8Array;
  /** What the advice calls them, such as `the payload`. */
  readonly subject: string;
  /** The protocol's name in the advice, and the name and function of its hash. */
  readonly protocol: string;
  readonly algorithm: string;
  hash(bytes: Uint8Array): Uint8Array;
  /** Other bytes that a sender may have hashed with the right function, and what that would mean. */
  readonly otherContents?: Iterable<Diagnosis & { readonly content: Uint8Array }>;
}

/** These bound the work on one wrong hash. Hashes written in JavaScript, and those of text, are the slow ones. */
const MOST_BYTES = 16 * MIB;
const MOST_SLOW_BYTES = 256 * KIB;

type Hash = (bytes: Uint8Array) => Uint8Array;

function native(algorithm: string): Hash {
  return (bytes) => {
    try {
      return process.getBuiltinModule('node:crypto').createHash(algorithm).update(bytes).digest();
    } catch {
      // A build of Node may lack the algorithm, as one for FIPS does.
      return new Uint8Array(0);
    }
  };
}

const sha256 = native('sha256');

const QUICK_HASHES: Readonly<Record<string, Hash>> = {
  'SHA-256': sha256,
  BLAKE3: blake3,
  'BLAKE2b-256': blake2b256,
  'BLAKE2b-512': native('blake2b512'),
  'BLAKE2s-256': native('blake2s256'),
  'SHA3-256': native('sha3-256'),
  'SHA-512': native('sha512'),
  'SHA-512/256': native('sha512-256'),
  'double SHA-256': (bytes) => sha256(sha256(bytes)),
  'SHA-1': native('sha1'),
  MD5: native('md5'),
};

const SLOW_HASHES: Readonly<Record<string, Hash>> = {
  'Keccak-256': keccak_256,
};

/** How a digest was made to fit the stated bytes, or null if it is not in them. */
function fitting(digest: Uint8Array, stated: Uint8Array): string | null {
  const length = Math.min(digest.length, stated.length);
  if (length === 0 || !sameBytes(digest.subarray(0, length), stated.subarray(0, length))) return null;
  if (digest.length >= stated.length) return digest.length > length ? `, cut to ${length} bytes` : '';
  return stated.subarray(length).every((byte) => byte === 0) ? ', padded with zeros' : null;
}

function isHexOf(stated: Uint8Array, digest: Uint8Array): boolean {
  const digits = asBuffer(stated).toString('latin1').toLowerCase().replace(/^0x/, '');
  return digits.length >= 16 && hex(digest).startsWith(digits);
}

/** The ways in which bytes are spelt as hex text. */
export function hexSpellings(bytes: Uint8Array): Uint8Array[] {
  const digits = hex(bytes);
  return [digits, digits.toUpperCase(), `0x${digits}`].map((text) => Buffer.from(text, 'latin1'));
}

function misspelt({ stated, content, hash, protocol }: WrongHash): Diagnosis | undefined {
  const right = hash(content);
  if (sameBytes(stated, right.toReversed())) {
    return {
      cause: 'byte_order',
      advice: `this is the right hash with its bytes reversed; ${protocol} wants them in the order of the digest`,
    };
  }
  if (!isHexOf(stated, right)) return undefined;
  return {
    cause: 'hex_for_bytes',
    advice: `this is the start of the right hash as hex text; ${protocol} wants its ${right.length} raw bytes`,
  };
}

function otherContent({ stated, hash, otherContents = [] }: WrongHash): Diagnosis | undefined {
  for (const { content, cause, advice } of otherContents) {
    if (content.length <= MOST_BYTES && sameBytes(hash(content), stated)) return { cause, advice };
  }
  return undefined;
}

function otherHash({ stated, content, subject, protocol, algorithm }: WrongHash): Diagnosis | undefined {
  const hashes = { ...QUICK_HASHES, ...(content.length <= MOST_SLOW_BYTES && SLOW_HASHES) };
  for (const [name, hash] of Object.entries(hashes)) {
    const digest = hash(content);
    const how = fitting(digest, stated) ?? (isHexOf(stated, digest) ? ', as hex text' : null);
    if (how === null) continue;
    return { cause: 'other_hash', advice: `this is the ${name} of ${subject}${how}; ${protocol} wants ${algorithm}` };
  }
  return undefined;
}

function hashOfText({ stated, content, subject, hash, protocol }: WrongHash): Diagnosis | undefined {
  if (content.length > MOST_SLOW_BYTES) return undefined;
  const advice = (encoding: string): string =>
    `this is the hash of ${subject} as ${encoding} text; ${protocol} hashes the raw bytes`;
  if (hexSpellings(content).some((text) => sameBytes(hash(text), stated))) {
    return { cause: 'hex_for_bytes', advice: advice('hex') };
  }
  const base64 = Buffer.from(asBuffer(content).toString('base64'));
  return sameBytes(hash(base64), stated) ? { cause: 'other_encoding', advice: advice('base64') } : undefined;
}

/** Tries the usual mistakes behind a wrong hash, and returns the one that gives exactly the stated bytes. */
export function diagnoseHash(wrong: WrongHash): Diagnosis | undefined {
  if (wrong.content.length > MOST_BYTES) return otherContent(wrong);
  return misspelt(wrong) ?? otherContent(wrong) ?? otherHash(wrong) ?? hashOfText(wrong);
}
