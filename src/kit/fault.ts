import { type FindingKind, LIMIT_EXCEEDED } from '../model/finding.js';

/** Thrown to stop decoding. It is no Error, because a stack trace would cost more than decoding the message. */
export class Fault {
  readonly kind: FindingKind;
  readonly text: string;
  readonly field: string | null;

  constructor(kind: FindingKind, text: string, field: string | null) {
    this.kind = kind;
    this.text = text;
    this.field = field;
  }

  /** By its code, since a user's dissector has a copy of the kit of its own. */
  get isLimit(): boolean {
    return this.kind.code === LIMIT_EXCEEDED.code;
  }
}
