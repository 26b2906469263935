/**
 * Why reading stopped.
 * - `missing`: the bytes belong to the message, but have not come.
 * - `malformed`: the bytes do not fit the description.
 * - `undefined`: an expression has no value, such as a division by zero or a member that is absent.
 * - `limit`: the message asks for too much work.
 */
export type Reason = 'missing' | 'malformed' | 'undefined' | 'limit';

/** Thrown to stop reading. It is no Error, because a stack trace would cost more than reading the message. */
export class Failure {
  readonly reason: Reason;
  readonly text: string;
  /** For `missing`: the offset up to which bytes are needed. */
  readonly needed: number;

  constructor(reason: Reason, text: string, needed = 0) {
    this.reason = reason;
    this.text = text;
    this.needed = needed;
  }

  /** Whether the bytes around the place that failed can still be read. */
  get isLocal(): boolean {
    return this.reason === 'malformed' || this.reason === 'undefined';
  }
}

/** For a catch clause: anything else is thrown on. */
export function asFailure(thrown: unknown): Failure {
  if (thrown instanceof Failure) return thrown;
  throw thrown;
}

/** For expressions that only add to what is shown. */
export function attempt<T>(evaluate: () => T): T | undefined {
  try {
    return evaluate();
  } catch (thrown) {
    asFailure(thrown);
    return undefined;
  }
}
