/** What `--redact` may show of a protocol, beyond the enums and the numbers whose names say that they are structure. */
export interface Redaction {
  /** Fields that hold no user's content, by name. The name does not count inside a payload. */
  readonly keep?: readonly string[];
  /** Fields that keep only these values, also inside a payload. */
  readonly keepValues?: Readonly<Record<string, readonly string[]>>;
  /**
   * Codes whose text and advice may be shown, and causes whose advice may. They must hold content only in double quotes
   * or as hex, which are tagged. Any other finding gets its kind's `about` for a text.
   */
  readonly findings?: readonly string[];
  /** The fields that make the Info line. Without it, the first few do. */
  readonly info?: readonly string[];
  /** The parts of Info that are verdicts, such as `hash ok`. */
  readonly verdicts?: RegExp;
}
