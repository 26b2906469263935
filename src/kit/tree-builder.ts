import { LIMITS } from '../base/limits.js';
import { Field, type Format, NO_OFFSET, type Scalar, type Shape } from '../model/field.js';
import { LIMIT_EXCEEDED } from '../model/finding.js';
import { Fault } from './fault.js';
import type { FieldTypes } from './field-types.js';

/** Which fields to record: all of them, none, or those with these names and whatever lies below them. */
export type Wanted = 'all' | 'none' | ReadonlySet<string>;

/** The fields for bytes that a dissector did not read. Finding those bytes takes the whole tree. */
export const FILLERS: FieldTypes = { undecoded: 'bytes', trailing_bytes: 'bytes', missing: 'group', skipped: 'group' };

/** Past `fieldsPerMessage`, this many more fields are recorded for filters alone. */
const MOST_HIDDEN_FIELDS = 16 * LIMITS.fieldsPerMessage;

/** How many siblings that are out of the order of the bytes a search by offset passes over. */
const MOST_STRAY_SIBLINGS = 64;

const TOO_DEEP = `fields are nested deeper than the limit of ${LIMITS.nestingDepth} levels`;

/** A field past `fieldsPerMessage`. Filters see it, and outputs do not. */
class HiddenField extends Field {}

/** Builds a message's tree, leaving out what nobody asked for. Limits apply alike whatever is recorded. */
export class TreeBuilder {
  roots: Field[] = [];
  /** The tree for filters, if it has more than `roots`. It is set by `cover`. */
  searchable: Field[] | null = null;
  /** For `Reader.mayKeep`. */
  keptValues = 0;
  /** Fields met so far, recorded or not. */
  count = 0;
  /** Where the next recorded field goes. */
  siblings: Field[] = this.roots;
  /** How many groups are open. */
  depth = 0;
  /** The open groups by level. Null stands for one that is not recorded, and for the levels past `depth`. */
  private readonly groups: (Field | null)[] = [];
  private readonly outerSiblings: Field[][] = [];
  private readonly names: ReadonlySet<string> | null;
  /** A bit for the length of each of `names`, which spares most fields the search. */
  private readonly nameLengths: number;
  readonly wantsAll: boolean;
  readonly wantsNone: boolean;
  private readonly searched: Wanted;
  private recordedDepth = 0;
  private hiddenCount = 0;

  /** `searched` is the part of `wanted` that filters and gates read. It is recorded past `fieldsPerMessage` too. */
  constructor(wanted: Wanted, searched: Wanted = 'none') {
    this.searched = searched;
    this.wantsAll =
      typeof wanted === 'string' ? wanted === 'all' : Object.keys(FILLERS).some((name) => wanted.has(name));
    this.names = typeof wanted === 'string' || wanted.size === 0 ? null : wanted;
    this.wantsNone =
      !this.wantsAll && this.names === null && (searched === 'none' || (searched !== 'all' && searched.size === 0));
    this.nameLengths = [...(this.names ?? [])].reduce((bits, name) => bits | lengthBit(name), 0);
  }

  reset(): void {
    this.siblings = this.roots = [];
    this.searchable = null;
    this.count = this.hiddenCount = this.keptValues = 0;
  }

  get overflowed(): boolean {
    return this.count > LIMITS.fieldsPerMessage;
  }

  /** Even `searchable` lacks fields that a filter asked for. */
  get searchOverflowed(): boolean {
    return this.hiddenCount > MOST_HIDDEN_FIELDS;
  }

  get innermost(): Field | null {
    return this.depth > 0 ? this.groups[this.depth - 1] : null;
  }

  wants(name: string): boolean {
    if (this.wantsNone) return false;
    if (this.count >= LIMITS.fieldsPerMessage) return this.isSearched(name);
    if (this.wantsAll || this.recordedDepth > 0) return true;
    return this.names !== null && (this.nameLengths & lengthBit(name)) !== 0 && this.names.has(name);
  }

  add(name: string, offset: number, length: number, value?: Scalar, format?: Format<never>): Field | null {
    const wanted = this.wants(name);
    this.count++;
    return wanted ? this.record(name, offset, length, value, format) : null;
  }

  /** Apart from `add`, so that what is inlined into every read stays small. */
  private record(name: string, offset: number, length: number, value?: Scalar, format?: Format<never>): Field {
    let field: Field;
    if (this.overflowed) {
      field = new HiddenField(name, offset, length, value, format);
      this.hiddenCount++;
    } else field = new Field(name, offset, length, value, format);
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
    if (this.depth >= LIMITS.nestingDepth) throw new Fault(LIMIT_EXCEEDED, TOO_DEEP, name);
  }

  /** Makes the field the parent of what follows. */
  enter(field: Field | null): void {
    this.groups[this.depth++] = field;
    if (!field) return;
    this.outerSiblings.push(this.siblings);
    this.siblings = field.children = [];
    this.recordedDepth++;
  }

  leave(): Field | null {
    if (this.depth === 0) return null;
    const field = this.groups[--this.depth];
    if (!field) return null;
    this.groups[this.depth] = null;
    this.siblings = this.outerSiblings.pop() as Field[];
    this.recordedDepth--;
    return field;
  }

  close(end: number): void {
    const field = this.leave();
    if (field && field.offset !== NO_OFFSET) field.length = Math.max(0, end - field.offset);
  }

  /** Makes the latest field a bit field. Groups that began inside its first byte now begin with that byte. */
  maskLatest(mask: string): void {
    const field = this.siblings.at(-1) as Field;
    field.mask = mask;
    for (let level = this.depth - 1; level >= 0; level--) {
      const group = this.groups[level];
      if (group?.offset !== field.offset + 1 || group.shape === 'scalar') break;
      group.offset = field.offset;
    }
  }

  /** The latest recorded field of this name, among the siblings and then outwards. */
  latest(name: string): Field | null {
    for (let level = this.outerSiblings.length; level >= 0; level--) {
      const found = (this.outerSiblings[level] ?? this.siblings).findLast((field) => field.name === name);
      if (found) return found instanceof HiddenField ? null : found;
    }
    return null;
  }

  /** The recorded sibling with this range. Fields follow the bytes, so the search ends soon after it passes them. */
  siblingAt(offset: number, length: number): Field | null {
    const { siblings } = this;
    for (let index = siblings.length - 1, strays = 0; index >= 0 && strays < MOST_STRAY_SIBLINGS; index--) {
      const field = siblings[index] as Field;
      if (field.offset === offset && field.length === length) return field;
      if (field.offset < offset) strays++;
    }
    return null;
  }

  /**
   * Ends the message, and gives a field to every byte that no top-level field covers. `name` is for the bytes from
   * `position` on.
   */
  cover(buffer: Buffer, start: number, length: number, position: number, name: string): void {
    if (this.hiddenCount > 0) this.searchable = takeHidden(this.roots);
    if (!this.wantsAll || coversAll(this.roots, length)) return;
    const bytes = buffer.subarray(start, start + length);
    this.siblings = this.roots = withFillers(this.roots, bytes, position, name);
    this.searchable &&= withFillers(this.searchable, bytes, position, name);
  }

  private isSearched(name: string): boolean {
    const { searched } = this;
    if (searched === 'none' || this.searchOverflowed) return false;
    return searched === 'all' || searched.has(name) || this.groups.some((group) => group && searched.has(group.name));
  }
}

function lengthBit(name: string): number {
  return 1 << (name.length & 15);
}

/** Removes the hidden fields from the tree, and returns a copy of it that still has them. */
function takeHidden(fields: Field[]): Field[] {
  const whole = fields.map((field) => {
    if (field instanceof HiddenField || !field.children?.length) return field;
    const copy = Object.assign(new Field(field.name, field.offset, field.length, field.value), field);
    copy.children = takeHidden(field.children);
    // A field whose content was unpacked past the limit is shown as its bytes.
    if (field.children.length === 0 && field.value instanceof Uint8Array) {
      field.shape = 'scalar';
      field.children = field.source = null;
    }
    return copy;
  });
  let shown = 0;
  for (const field of fields) if (!(field instanceof HiddenField)) fields[shown++] = field;
  fields.length = shown;
  return whole;
}

function coversAll(roots: readonly Field[], length: number): boolean {
  let covered = 0;
  for (const field of roots) {
    if (field.offset > covered) return false;
    covered = Math.max(covered, field.offset + field.length);
  }
  return covered >= length;
}

/** Fields may be out of the order of the bytes. Each filler goes before the field that follows it in the bytes. */
function withFillers(roots: readonly Field[], bytes: Buffer, position: number, name: string): Field[] {
  let covered = 0;
  const fill = (fillerName: string, end: number): Field[] => {
    const start = covered;
    covered = Math.max(covered, end);
    return end > start ? [new Field(fillerName, start, end - start, bytes.subarray(start, end))] : [];
  };
  const before = new Map<Field, Field[]>();
  for (const field of roots.filter(({ offset }) => offset !== NO_OFFSET).sort((a, b) => a.offset - b.offset)) {
    if (field.offset > covered) before.set(field, fill('undecoded', field.offset));
    covered = Math.max(covered, field.offset + field.length);
  }
  const covering = roots.flatMap((field) => [...(before.get(field) ?? []), field]);
  return covering.concat(name === 'undecoded' ? [] : fill('undecoded', position), fill(name, bytes.length));
}
