import {
  clip,
  type Format,
  hex,
  type Peer,
  plural,
  type Reader,
  readText,
  textOrBytes,
  textPreview,
} from '../../src/kit/index.js';
import type { Connection } from './connection.js';
import { SIGNATURE_MISMATCH } from './findings.js';
import {
  describeLeader,
  type Integer,
  isInteger,
  kindOf,
  META,
  NUMBER_TYPES,
  type NumberType,
  readSize,
  STRING,
  TRUE,
} from './leader.js';
import { meta } from './meta.js';
import type { Instance, Member } from './objects.js';
import type { Preview } from './preview.js';
import { NAME_BYTES } from './protocol.js';
import { type Type, widthOf } from './types.js';

/** Reads the items whose kind a layout fixes, and the meta items before any item. */
export class Items {
  readonly r: Reader;
  readonly connection: Connection;
  readonly from: Peer;
  readonly preview: Preview;
  /** Up to this position, values are also returned as data. */
  keepUntil = 0;
  /** Records in a class definition are of the built-in structs, whatever else has taken their ids. */
  isInClass = false;
  /** The member whose declared types the values are checked against. */
  member: Member | undefined = undefined;
  /** The object of the latest CONSTRUCT, until the reference that follows it. */
  newest: Instance | null = null;
  private hasMismatch = false;

  constructor(r: Reader, connection: Connection, from: Peer, preview: Preview) {
    this.r = r;
    this.connection = connection;
    this.from = from;
    this.preview = preview;
  }

  /** The leader of the next item, left unread. */
  peek(name: string): number {
    const { r } = this;
    for (;;) {
      const raw = r.reading(name);
      if (raw.remaining === 0) r.fail(`the message ends at offset ${r.position}, before ${subject(name)}`);
      const leader = raw.peek();
      if (kindOf(leader) !== META || !meta(this, leader)) return leader;
    }
  }

  leader(name: string): number {
    this.peek(name);
    return this.r.raw.u8();
  }

  /** Fails at the leader that was just read, so that it is shown with the undecoded bytes. */
  reject(name: string, leader: number, expected: string): never {
    const at = --this.r.raw.position;
    return this.r.fail(`${subject(name)} at offset ${at} should be ${expected}, but is ${describeLeader(leader)}`);
  }

  /** Reports an item, just read, that is not of its declared type. The first such item stands for the others. */
  mismatch(name: string, start: number, leader: number, type: Type): void {
    if (this.hasMismatch) return;
    this.hasMismatch = true;
    const found = `${describeLeader(leader)}${widthOf(leader)}`;
    const declared = `${this.member} is declared as ${this.member?.declaration?.signature}`;
    const text = `${subject(name)} at offset ${start} should be ${clip(type.signature, 40)}, but is ${found}; ${declared}`;
    this.r.report(SIGNATURE_MISMATCH, text, name);
  }

  integer(name: string, format?: Format<Integer>): Integer {
    const { r } = this;
    const leader = this.leader(name);
    if (!isInteger(leader)) this.reject(name, leader, 'an integer');
    return r.emit(name, r.position - 1, (NUMBER_TYPES[leader] as NumberType).read(r.raw) as Integer, format);
  }

  boolean(name: string): boolean {
    const leader = this.leader(name);
    if (leader > TRUE) this.reject(name, leader, 'a boolean');
    return this.r.emit(name, this.r.position - 1, leader === TRUE);
  }

  /** Returns the beginning of a long string. */
  string(name: string, format?: (text: string) => string): string {
    const { r } = this;
    this.peek(name);
    const start = r.position;
    const length = this.stringLength(name, r.raw.u8());
    const text = textPreview(r.raw, Math.min(length, NAME_BYTES));
    const describe = format && ((): string => format(text));
    if (r.wants(name)) r.emit(name, start, readText(r.raw, length), describe);
    else {
      r.raw.skip(length);
      r.emit(name, start, null);
    }
    return text;
  }

  /** The size of the string whose leader was just read. */
  stringLength(name: string, leader: number): number {
    const { r } = this;
    if (kindOf(leader) !== STRING) this.reject(name, leader, 'a string');
    const start = r.position - 1;
    const length = readSize(r.raw, leader);
    if (length <= r.remaining) return length;
    const left = r.remaining;
    r.raw.position = start;
    return r.fail(`the string at offset ${start} claims ${plural(length, 'byte')}, but the message has ${left} left`);
  }

  /** A class name or a dict key of minor 0: bytes up to a NUL, with no leader. */
  nulTerminated(): string | Uint8Array {
    const { raw } = this.r;
    let length = 0;
    while (raw.peek(length) !== 0) length++;
    const text = textOrBytes(raw.bytes(length));
    raw.skip(1);
    return text;
  }
}

/** A name that is not UTF-8 is spelt in hex. */
export function asName(text: string | Uint8Array): string {
  return typeof text === 'string' ? text : hex(text);
}

function subject(name: string): string {
  return /^\[\d+\]$/.test(name) ? `item ${name}` : /^\w{1,40}$/.test(name) ? name : 'the item';
}
