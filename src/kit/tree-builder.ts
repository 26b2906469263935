import { LIMITS } from '../base/limits.js';
import { Field, type Format, NO_OFFSET, type Scalar, type Shape } from '../model/field.js';
import { LIMIT_EXCEEDED } from '../model/finding.js';
import type { FieldTypes } from './dissector.js';
import { Fault } from './fault.js';

/** Which fields to record: all of them, none, or those with these names and whatever lies below them. */
export type Wanted = 'all' | 'none' | ReadonlySet<string>;

/** The fields for bytes that a dissector did not read. Only the whole tree tells which those are. */
export const FILLERS: FieldTypes = { undecoded: 'bytes', trailing_bytes: 'bytes', missing: 'group', skipped: 'group' };

/** Grows a message's tree, leaving out what nobody asked for. Limits apply alike whatever is recorded. */
export class TreeBuilder {
  roots: Field[] = [];
  /** Fields met so far, recorded or not. */
  count = 0;
  /** Where the next recorded field goes. */
  siblings: Field[] = this.roots;
  /** One entry an open group; null for a group that is not recorded. */
  private readonly groups: (Field | null)[] = [];
  private readonly outerSiblings: Field[][] = [];
  private readonly names: ReadonlySet<string> | null;
  readonly wantsAll: boolean;
  private recordedDepth = 0;

  constructor(wanted: Wanted) {
    this.wantsAll =
      typeof wanted === 'string' ? wanted === 'all' : Object.keys(FILLERS).some((name) => wanted.has(name));
    this.names = typeof wanted === 'string' || wanted.size === 0 ? null : wanted;
  }

  reset(): void {
    this.siblings = this.roots = [];
    this.count = 0;
  }

  get depth(): number {
    return this.groups.length;
  }

  get overflowed(): boolean {
    return this.count > LIMITS.fieldsPerMessage;
  }

  get innermost(): Field | null {
    return this.groups.at(-1) ?? null;
  }

  wants(name: string): boolean {
    if (this.wantsAll || this.recordedDepth > 0) return this.count < LIMITS.fieldsPerMessage;
    return this.names?.has(name) === true && this.count < LIMITS.fieldsPerMessage;
  }

  add(name: string, offset: number, length: number, value?: Scalar, format?: Format<never>): Field | null {
    const wanted = this.wants(name);
    this.count++;
    if (!wanted) return null;
    const field = new Field(name, offset, length, value, format);
    this.siblings.push(field);
    return field;
  }

  open(name: string, shape: Shape, offset: number): void {
    this.checkDepth(name);
    const field = this.add(name, offset, 0);
    if (field) field.shape = shape;
    this.enter(field);
  }

  checkDepth(name: string | null): void {
    if (this.groups.length < LIMITS.nestingDepth) return;
    throw new Fault(LIMIT_EXCEEDED, `fields are nested deeper than the limit of ${LIMITS.nestingDepth} levels`, name);
  }

  /** Makes the field the parent of what follows. */
  enter(field: Field | null): void {
    this.groups.push(field);
    if (!field) return;
    this.outerSiblings.push(this.siblings);
    this.siblings = field.children = [];
    this.recordedDepth++;
  }

  leave(): Field | null {
    const field = this.groups.pop();
    if (!field) return null;
    this.siblings = this.outerSiblings.pop() as Field[];
    this.recordedDepth--;
    return field;
  }

  close(end: number): void {
    const field = this.leave();
    if (field) field.length = Math.max(0, end - field.offset);
  }

  /** The latest recorded field of this name, among the siblings and then outwards. */
  latest(name: string): Field | null {
    for (let level = this.outerSiblings.length; level >= 0; level--) {
      const found = (this.outerSiblings[level] ?? this.siblings).findLast((field) => field.name === name);
      if (found) return found;
    }
    return null;
  }

  /** Gives a field to every byte that no top-level field covers. `name` is for those from `position` on. */
  cover(buffer: Buffer, start: number, length: number, position: number, name: string): void {
    if (!this.wantsAll || this.coversAll(length)) return;
    const bytes = buffer.subarray(start, start + length);
    const covering: Field[] = [];
    let covered = 0;
    const fill = (fillerName: string, end: number): void => {
      if (end <= covered) return;
      covering.push(new Field(fillerName, covered, end - covered, bytes.subarray(covered, end)));
      covered = end;
    };
    for (const field of this.roots) {
      if (field.offset !== NO_OFFSET) {
        fill('undecoded', field.offset);
        covered = Math.max(covered, field.offset + field.length);
      }
      covering.push(field);
    }
    if (name !== 'undecoded') fill('undecoded', position);
    fill(name, bytes.length);
    this.siblings = this.roots = covering;
  }

  private coversAll(length: number): boolean {
    let covered = 0;
    for (const field of this.roots) {
      if (field.offset > covered) return false;
      covered = Math.max(covered, field.offset + field.length);
    }
    return covered >= length;
  }
}
