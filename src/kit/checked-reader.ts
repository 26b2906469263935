import type { Format, Scalar, Shape } from '../model/field.js';
import { type Diagnosis, type FindingKind, isFindingKind } from '../model/finding.js';
import { type ByteOrder, Cursor } from './cursor.js';
import { type Decode, Reader, type Unpacking } from './reader.js';
import type { TreeBuilder } from './tree-builder.js';

/** More steps than this at one offset, beyond a few for each byte left, are taken for an endless loop. */
const MOST_IDLE_STEPS = 10_000;
const SHAPES: readonly unknown[] = ['scalar', 'object', 'array', 'wrapper'];
const SCALAR_TYPES = ['number', 'bigint', 'string', 'boolean'];

function expect(holds: boolean, problem: string): void {
  if (!holds) throw new TypeError(problem);
}

function expectField(name: unknown, value: unknown, format: unknown): void {
  expect(typeof name === 'string', 'a read needs the name of its field first, as in r.u8("opcode")');
  const isScalar = value === null || value instanceof Uint8Array || SCALAR_TYPES.includes(typeof value);
  expect(isScalar, `the value of ${name} must be a number, bigint, string, boolean, null or Uint8Array`);
  const isFormat = format === undefined || typeof format === 'function' || (typeof format === 'object' && !!format);
  expect(isFormat, `the format of ${name} must be a table of names or a function`);
}

export function expectKind(kind: unknown): void {
  expect(isFindingKind(kind), 'a finding needs its kind, an object with code and severity');
}

/** Throws when a loop keeps looking at bytes without reading any. */
class WatchedCursor extends Cursor {
  private lastAt = -1;
  private idleSteps = 0;

  override reset(buffer: Buffer, start: number, limit: number, end: number): this {
    this.lastAt = -1;
    return super.reset(buffer, start, limit, end);
  }

  override get remaining(): number {
    this.step();
    return super.remaining;
  }

  override peek(ahead?: number): number {
    this.step();
    return super.peek(ahead);
  }

  step(): void {
    if (this.at !== this.lastAt) this.idleSteps = 0;
    this.lastAt = this.at;
    if (++this.idleSteps < MOST_IDLE_STEPS + 8 * (this.limit - this.at)) return;
    this.idleSteps = 0;
    throw new Error(`it made no progress at offset ${this.position}`);
  }
}

export function watchedCursor(byteOrder: ByteOrder, peeking: boolean): Cursor {
  return new WatchedCursor(byteOrder, peeking);
}

/**
 * The reader of a user's dissector, which no type checker need have seen. A wrong argument or an endless loop throws
 * here, where it costs one message, and not later in an output.
 */
export class CheckedReader extends Reader {
  constructor(byteOrder: ByteOrder, tree: TreeBuilder) {
    super(byteOrder, tree, watchedCursor);
  }

  override get position(): number {
    (this.raw as WatchedCursor).step();
    return super.position;
  }

  override bytes(name: string, length: number, format?: (value: Uint8Array) => string): Uint8Array {
    return super.bytes(name, wholeLength(name, length), format);
  }

  override text(name: string, length: number): string {
    return super.text(name, wholeLength(name, length));
  }

  override textBytes(name: string, length: number): Uint8Array {
    return super.textBytes(name, wholeLength(name, length));
  }

  override within<T>(length: number, decode: Decode<T>): T {
    return super.within(wholeLength('a section', length), decode);
  }

  override computed<T extends Scalar>(name: string, value: T, format?: Format<T>): T {
    expectField(name, value, format);
    (this.raw as WatchedCursor).step();
    return super.computed(name, value, format);
  }

  override open(name: string, shape: Shape, start?: number): void {
    expect(typeof name === 'string' && SHAPES.includes(shape), 'a group needs a name, and a shape such as "object"');
    super.open(name, shape, start);
  }

  override describe(display: string | (() => string), value?: Scalar): void {
    expectField('a group', value ?? null, typeof display === 'string' ? undefined : display);
    super.describe(display, value);
  }

  override unpack<T>(bytes: Uint8Array, decode: Decode<T>, how: Unpacking = {}): T | undefined {
    const { source, onFault } = how;
    const isInMessage =
      bytes instanceof Uint8Array && (source !== undefined || bytes.buffer === this.raw.buffer.buffer);
    expect(isInMessage, 'unpack takes what r.bytes gave; other bytes go in its { source: { name, bytes } }');
    expect(
      !source || (typeof source.name === 'string' && source.bytes instanceof Uint8Array),
      'a source is { name, bytes }',
    );
    if (typeof onFault === 'object') expectKind(onFault);
    return super.unpack(bytes, decode, how);
  }

  override report(kind: FindingKind, text: string, field?: string, diagnosis?: Diagnosis): void {
    expectKind(kind);
    const checked = diagnosis && { cause: String(diagnosis.cause), advice: String(diagnosis.advice) };
    super.report(kind, String(text), typeof field === 'string' ? field : undefined, checked);
  }

  override fail(text: string, kind?: FindingKind): never {
    if (kind !== undefined) expectKind(kind);
    return super.fail(String(text), kind);
  }

  override offer(name: string | (() => string), bytes: Uint8Array): void {
    expect(bytes instanceof Uint8Array, 'offer takes a name and a Uint8Array');
    super.offer(() => String(typeof name === 'function' ? name() : name), bytes);
  }

  protected override sized<T extends Scalar>(name: string, length: number, value: T, format?: Format<T>): T {
    expectField(name, value, format);
    expect(Number.isInteger(length) && length >= 0, `${name} must end after its start`);
    (this.raw as WatchedCursor).step();
    return super.sized(name, length, value, format);
  }
}

/** A negative length comes from the wire, and is the message's fault. */
function wholeLength(name: string, length: number): number {
  expect(Number.isInteger(length), `the length of ${name} must be a whole number, not ${typeof length} ${length}`);
  return length;
}
