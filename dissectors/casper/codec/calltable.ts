import {
  type FieldNames,
  type Group,
  group,
  type Layout,
  MALFORMED,
  type Members,
  plural,
  type Reader,
  struct,
  UNKNOWN_TYPE,
  type Values,
} from '../../../src/kit/index.js';
import type { Context } from '../context.js';
import { withSpaces } from '../display.js';
import { enumTag } from './variants.js';

/** A member is missing where its bytes do not decode. */
export type Decoded<M> = Partial<Values<M>>;

interface Entry {
  readonly index: number;
  readonly offset: number;
  size: number;
}

/** Reads the index and offset of each field, and the length of them all. */
function readTable(r: Reader): Entry[] {
  const start = r.position;
  const raw = r.reading('calltable');
  const entries: Entry[] = [];
  let last: Entry | undefined;
  let fault = '';
  for (let left = raw.u32(); left > 0 && !fault; left--) {
    const entry = { index: raw.u16(), offset: raw.u32(), size: 0 };
    if (last) last.size = entry.offset - last.offset;
    if (last && (entry.index <= last.index || last.size < 0)) fault = 'has indices or offsets that do not ascend';
    if (!last && entry.offset !== 0) fault = `starts at offset ${entry.offset}, not 0`;
    entries.push(entry);
    last = entry;
  }
  if (!fault) {
    const length = raw.u32();
    if (!last) fault = 'has no field';
    else if (last.offset > length) fault = `has a field at offset ${last.offset} of only ${plural(length, 'byte')}`;
    else last.size = length - last.offset;
  }
  r.framing(() => {
    r.open('calltable', 'wrapper', start);
    r.describe(() => entries.map(describeEntry).join(', '));
    r.close();
  });
  if (fault) r.fail(`the calltable at offset ${start} ${fault}`);
  return entries;
}

/** How many of a value's first bytes are its calltable: a count, six bytes an entry, and the length of the fields. */
export function calltableBytes(value: Uint8Array): number {
  return 8 + 6 * value[0];
}

function describeEntry({ index, offset, size }: Entry): string {
  return `#${index} at ${offset} (${size} B)`;
}

/** Members that are found by number, each in bytes of its own. */
class NumberedMembers<M extends Members> {
  readonly plain: Group;
  private readonly names: string[];
  private readonly layouts: Layout[];

  constructor(members: M) {
    this.plain = struct(members);
    this.names = Object.keys(members);
    this.layouts = Object.values(members);
  }

  read(r: Reader, cx: Context, found: Record<string, unknown>, index: number, size: number, start: number): void {
    const name = this.names[index];
    if (name === undefined) {
      r.emit('unknown_field', start, r.reading('unknown_field').bytes(size));
      r.report(UNKNOWN_TYPE, 'a field is not known; it may be from a later version of the node', 'unknown_field');
      return;
    }
    r.reading(name);
    found[name] = r.section(size, () => (this.layouts[index] as Layout).read(r, name, cx, start));
  }

  require(r: Reader, found: Record<string, unknown>, optional: readonly string[] = []): Decoded<M> {
    for (const name of this.names) {
      if (!(name in found || optional.includes(name))) r.report(MALFORMED, `the field ${name} is missing`);
    }
    return found as Decoded<M>;
  }

  showFirst(found: Decoded<M>): string {
    return found[this.names[0] as string] === undefined ? '' : this.plain.show(found);
  }

  declare(names: FieldNames): void {
    names.add('unknown_field', 'bytes');
    this.plain.declareMembers(names);
  }
}

/** A struct whose members are fields 0, 1, 2 and so on of a calltable. */
export function calltable<M extends Members>(members: M, show: (found: Decoded<M>) => string): Group<Decoded<M>> {
  const numbered = new NumberedMembers(members);
  return group({
    fill(r: Reader, cx: Context): Decoded<M> {
      const found = {};
      for (const { index, size } of readTable(r)) numbered.read(r, cx, found, index, size, r.position);
      return numbered.require(r, found);
    },
    show,
    declareMembers(names: FieldNames): void {
      names.add('calltable', 'group');
      numbered.declare(names);
    },
  });
}

export interface DecodedVariant {
  readonly name: string;
  readonly value: Decoded<Members>;
}

/** An enum in a calltable: field 0 is the tag, and the variant's members follow. */
export function calltableVariant(
  tagName: string,
  arms: Readonly<Record<string, Members>>,
  options: { readonly optional?: readonly string[]; readonly terse?: boolean } = {},
): Group<DecodedVariant> {
  const tagLayout = enumTag(Object.keys(arms));
  const numbered = new Map(Object.entries(arms).map(([name, members]) => [name, new NumberedMembers(members)]));
  return group({
    fill(r: Reader, cx: Context): DecodedVariant {
      const [first, ...entries] = readTable(r) as [Entry, ...Entry[]];
      if (first.index !== 0 || first.size !== 1) r.fail(`${tagName} must be field 0 of its calltable, and one byte`);
      const name = tagLayout.read(r, tagName, cx, r.position);
      const arm = numbered.get(name) as NumberedMembers<Members>;
      const found = {};
      for (const { index, size } of entries) arm.read(r, cx, found, index - 1, size, r.position);
      return { name, value: arm.require(r, found, options.optional) };
    },
    show({ name, value }: DecodedVariant): string {
      const members = numbered.get(name)?.showFirst(value);
      return options.terse && members ? members : withSpaces(name, members);
    },
    declareMembers(names: FieldNames): void {
      names.add('calltable', 'group');
      tagLayout.declare(tagName, names);
      for (const arm of numbered.values()) arm.declare(names);
    },
  });
}

/** A struct written as a map from the u16 number of each member to its bytes. */
export function fieldMap<M extends Members>(members: M, show: (found: Decoded<M>) => string): Group<Decoded<M>> {
  const numbered = new NumberedMembers(members);
  return group({
    fill(r: Reader, cx: Context): Decoded<M> {
      const found = {};
      let previous = -1;
      for (let left = r.reading('fields').u32(); left > 0; left--) {
        const start = r.position;
        const index = r.reading('fields').u16();
        if (index <= previous) r.report(MALFORMED, `field ${index} follows field ${previous}, but they must ascend`);
        previous = index;
        numbered.read(r, cx, found, index, r.raw.u32(), start);
      }
      return numbered.require(r, found);
    },
    show,
    declareMembers: (names) => numbered.declare(names),
  });
}
