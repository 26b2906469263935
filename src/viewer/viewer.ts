import { InputError } from '../base/errors.js';
import type { Severity } from '../model/finding.js';
import { compileFilter } from '../query/filter/index.js';
import type { Body, FieldNode } from './data/body.js';
import type { Capture } from './data/capture.js';
import { fieldAtFault } from './data/fields.js';
import type { Finding, Row } from './data/row.js';
import { search } from './data/search.js';
import { Signal } from './signal.js';

export interface Opened {
  readonly row: Row;
  readonly body: Body;
}

export interface Notice {
  readonly severity: Severity;
  readonly text: string;
}

export interface Order {
  readonly key: (row: Row) => number | string | null;
  readonly isFalling: boolean;
}

/** What the reader has chosen. The panes follow it, and change it only through these methods and signals. */
export class Viewer {
  readonly capture: Capture;
  /** The filter that `shown` answers to. */
  readonly filter = new Signal('');
  /** The filter last asked for, and why it failed. */
  readonly attempt = new Signal<{ readonly text: string; readonly error: InputError | null }>({
    text: '',
    error: null,
  });
  /** The share of a running search that is done. */
  readonly progress = new Signal<number | null>(null);
  readonly shown: Signal<readonly Row[]>;
  readonly chosen = new Signal<Row | null>(null);
  /** The chosen message, once its body is unpacked. */
  readonly opened = new Signal<Opened | null>(null);
  readonly field = new Signal<FieldNode | null>(null);
  readonly notice = new Signal<Notice | null>(null);
  readonly showsOverview = new Signal(true);
  readonly showsSequence = new Signal(false);
  /** Called before a move that the browser's Back should undo. */
  beforeJump = (): void => {};
  private matching: readonly Row[];
  private order: Order | null = null;
  private searches = 0;

  constructor(capture: Capture) {
    this.capture = capture;
    this.matching = capture.rows;
    this.shown = new Signal(capture.rows);
  }

  /** Opens the message, at the field that the finding names. */
  async choose(row: Row, finding: Finding | null = row.worst): Promise<void> {
    this.chosen.set(row);
    const body = await this.capture.body(row);
    if (this.chosen.value !== row) return;
    this.field.set(null);
    this.opened.set({ row, body });
    if (finding) this.field.set(fieldAtFault(body, finding));
  }

  jump(row: Row, finding?: Finding): void {
    this.beforeJump();
    this.notice.set(null);
    void this.choose(row, finding);
  }

  jumpToNumber(number: number): void {
    const row = this.capture.row(number);
    if (row) this.jump(row);
    else this.tellMissing(number);
  }

  tellMissing(number: number): void {
    this.tell(`Message ${number} is not in this file. If the capture has it, -Y 'msg.number == ${number}' shows it.`);
  }

  tell(text: string, severity: Severity = 'note'): void {
    this.notice.set({ severity, text });
  }

  /** Moves to the next or the previous message in the list that has a finding, round the end. */
  stepToFinding(direction: 1 | -1): void {
    const rows = this.shown.value;
    const position = this.position();
    const hasFinding = (row: Row): boolean => row.worst !== null;
    const next =
      direction > 0
        ? (rows.slice(position + 1).find(hasFinding) ?? rows.find(hasFinding))
        : (rows.slice(0, Math.max(0, position)).findLast(hasFinding) ?? rows.findLast(hasFinding));
    if (next) this.jump(next);
    else this.tell('No message in the list has a finding.');
  }

  /** Where the chosen message is in the list, or -1. */
  position(): number {
    return this.chosen.value ? this.shown.value.indexOf(this.chosen.value) : -1;
  }

  /** Applies a filter, and moves to its first match unless the chosen message is one. */
  async narrow(text: string): Promise<void> {
    this.beforeJump();
    this.notice.set(null);
    if (!(await this.applyFilter(text))) return;
    const [first] = this.shown.value;
    if (first && this.position() < 0) await this.choose(first);
  }

  /** False if the filter is wrong, or a later one has taken its place. */
  async applyFilter(text: string): Promise<boolean> {
    const turn = ++this.searches;
    const shouldContinue = (share: number): boolean => {
      if (turn === this.searches) this.progress.set(share);
      return turn === this.searches;
    };
    this.attempt.set({ text, error: null });
    try {
      const { capture } = this;
      shouldContinue(0);
      const found = text.trim()
        ? await search(capture, compileFilter(text, capture.catalog), shouldContinue)
        : capture.rows;
      if (!found || turn !== this.searches) return false;
      this.matching = found;
      this.filter.set(text.trim());
      this.sort(this.order);
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (turn === this.searches) this.attempt.set({ text, error });
      return false;
    } finally {
      if (turn === this.searches) this.progress.set(null);
    }
  }

  /** Null is the order of the numbers. Messages without a value come last. */
  sort(order: Order | null): void {
    this.order = order;
    const compare = ({ key, isFalling }: Order, a: Row, b: Row): number => {
      const [left, right] = [key(a), key(b)];
      if (left === right) return 0;
      if (left === null || right === null) return left === null ? 1 : -1;
      return left < right === isFalling ? 1 : -1;
    };
    this.shown.set(order ? this.matching.toSorted((a, b) => compare(order, a, b)) : this.matching);
  }
}
