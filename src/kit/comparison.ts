/**
 * Paths in a message's `values`, such as `items.turn_id`. The items of an array need no step, and `**` stands for any
 * number of steps. A path covers all below it. `GET_LAST response: count` holds only for that type and role.
 */
export type FieldPaths = readonly string[];

/** Fields that hold ids of one kind, which may be numbered differently in every run. */
export interface AssignedIds {
  readonly fields: FieldPaths;
  /** The value that refers to nothing, such as 0. */
  readonly none?: string | number;
  /** Each connection numbers them by itself. */
  readonly perConnection?: boolean;
}

/** What differs by nature between two runs of the same program, so that `--baseline` does not report it. */
export interface Comparison {
  /** Times, nonces, pairing keys, and the lengths that frame other fields. */
  readonly ignored?: FieldPaths;
  /** By kind, such as `turn`. They are compared by what they refer to. */
  readonly ids?: Readonly<Record<string, AssignedIds>>;
  /** Hashes, signatures and stated sizes. They are reported only when nothing that they are made `from` differs. */
  readonly derived?: { readonly fields: FieldPaths; readonly from: FieldPaths };
  /** Values that follow from all earlier exchanges, such as a depth. They are compared up to the first change. */
  readonly cumulative?: FieldPaths;
}
