/**
 * Paths in a message's `values`, such as `items.turn_id`. The items of an array need no step, and `**` stands for any
 * number of steps, and `$*` for any annotation. A path covers all below it. Words and a colon before it limit it to
 * messages of that type, role or value at the top: `GET response kind=Uptime: payload`.
 */
export type FieldPaths = readonly string[];

/** Fields that hold ids of one kind, which may be numbered differently in every run. */
export interface AssignedIds {
  readonly fields: FieldPaths;
  /** Where a number that may have been used before is given to a new thing. */
  readonly assignedIn?: FieldPaths;
  /** The value that refers to nothing, such as 0. */
  readonly none?: string | number;
  /** Each connection numbers them by itself. */
  readonly perConnection?: boolean;
}

/** Hashes, signatures and stated sizes. They are reported only when nothing that they are made from differs. */
export interface DerivedFields {
  readonly fields: FieldPaths;
  /** What those in the same message are made from. */
  readonly from: FieldPaths;
  /** Fields that repeat a hash of another message, to name what it was made from. */
  readonly references?: FieldPaths;
}

/** What differs by nature between two runs of the same program, so that `--baseline` does not report it. */
export interface Comparison {
  /** Times, nonces, pairing keys, and the lengths that frame other fields. */
  readonly ignored?: FieldPaths;
  /** By kind, such as `turn`. They are compared by what they refer to. */
  readonly ids?: Readonly<Record<string, AssignedIds>>;
  readonly derived?: DerivedFields;
  /** Values that follow from all earlier exchanges, such as a depth. They are compared only if nothing else differs. */
  readonly cumulative?: FieldPaths;
}
