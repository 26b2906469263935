import { LIMITS } from '../../base/limits.js';

const OTHER = '(other)';

/** Rows by a key of a few values and a name. Captured bytes can invent names, so those past a limit share a row. */
export class Groups<Key, Row> {
  readonly rows: Row[] = [];
  private readonly byKey = new Map<Key, Map<string, Row>>();
  private readonly create: (key: Key, name: string) => Row;

  constructor(create: (key: Key, name: string) => Row) {
    this.create = create;
  }

  get(key: Key, name: string): Row {
    let byName = this.byKey.get(key);
    if (!byName) {
      byName = new Map();
      this.byKey.set(key, byName);
    }
    const known = byName.get(name);
    if (known) return known;
    if (this.rows.length >= LIMITS.statisticGroups && name !== OTHER) return this.get(key, OTHER);
    const row = this.create(key, name);
    byName.set(name, row);
    this.rows.push(row);
    return row;
  }
}

/** A type's figures, and under it those of each subtype, if the dissector gives any. */
export type TypeRows<Figures> = Figures & {
  readonly protocol: string;
  readonly type: string;
  readonly subtypes?: readonly (Figures & { readonly subtype: string })[];
};

interface TypeGroup<Sums> {
  readonly protocol: string;
  readonly type: string;
  readonly sums: readonly [Sums];
}

interface SubtypeGroup<Sums> {
  readonly parent: TypeGroup<Sums>;
  readonly subtype: string;
  readonly sums: readonly [Sums, Sums];
}

/** Sums by protocol and type, and again by subtype. */
export class TypeGroups<Sums> {
  private readonly types: Groups<string, TypeGroup<Sums>>;
  private readonly subtypes: Groups<TypeGroup<Sums>, SubtypeGroup<Sums>>;

  constructor(create: () => Sums) {
    this.types = new Groups((protocol, type) => ({ protocol, type, sums: [create()] }));
    this.subtypes = new Groups((parent, subtype) => ({ parent, subtype, sums: [create(), parent.sums[0]] }));
  }

  /** The sums that a message belongs in. */
  of(protocol: string, type: string, subtype: string | null): readonly Sums[] {
    const group = this.types.get(protocol, type);
    return subtype ? this.subtypes.get(group, subtype).sums : group.sums;
  }

  /** In falling order of `rank`. */
  rows<Figures>(figuresOf: (sums: Sums) => Figures, rank: (figures: Figures) => number): TypeRows<Figures>[] {
    const byRank = (a: Figures, b: Figures): number => rank(b) - rank(a);
    const rows = this.types.rows.map((group): TypeRows<Figures> => {
      const subtypes = this.subtypes.rows
        .filter(({ parent }) => parent === group)
        .map(({ subtype, sums }) => ({ subtype, ...figuresOf(sums[0]) }));
      const row = { protocol: group.protocol, type: group.type, ...figuresOf(group.sums[0]) };
      return subtypes.length > 0 ? { ...row, subtypes: subtypes.sort(byRank) } : row;
    });
    return rows.sort(byRank);
  }
}
