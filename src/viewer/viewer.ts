import { InputError } from '../base/errors.js';
import type { Severity } from '../model/finding.js';
import { mainFinding } from '../output/text/findings.js';
import type { Body, DataSource, FieldNode } from './data/body.js';
import type { Capture } from './data/capture.js';
import { type Entry, type Finding, isRow, type Row } from './data/entry.js';
import { fieldAt, fieldAtFault, hasBytes } from './data/fields.js';
import { Search } from './data/search.js';
import type { Subset } from './data/subsets.js';
import { Signal } from './signal.js';

export interface Opened {
  readonly entry: Entry;
  /** Null for a lone finding. */
  readonly body: Body | null;
  /** The finding that the reader came for. */
  readonly finding: Finding | null;
}

/** A place in the bytes. It has no offset for a field without bytes. */
export interface Cursor {
  readonly source: DataSource;
  readonly offset: number | null;
  /** How many bytes from there should be in view. */
  readonly extent: number;
}

export interface Notice {
  readonly severity: Severity;
  readonly text: string;
}

export interface Order {
  readonly key: (entry: Entry) => number | string | null;
  readonly isFalling: boolean;
}

/** What narrows the list: a filter, which may be empty, or a subset. */
export type Scope = string | Subset;

/** The finding to open a message at, or a filter that picks it. */
export type Focus = Finding | string;

/** What the reader has chosen. The panes follow it, and change it only through these methods and signals. */
export class Viewer {
  readonly capture: Capture;
  /** What `shown` answers to. */
  readonly scope = new Signal<Scope>('');
  /** The filter last asked for, and why it failed. */
  readonly attempt = new Signal<{ readonly text: string; readonly error: InputError | null }>({
    text: '',
    error: null,
  });
  /** The share of a running search that is done. */
  readonly progress = new Signal<number | null>(null);
  readonly shown: Signal<readonly Entry[]>;
  /** Null is the order of the numbers. */
  readonly order = new Signal<Order | null>(null);
  readonly chosen = new Signal<Entry | null>(null);
  /** The chosen entry, once its body is unpacked. */
  readonly opened = new Signal<Opened | null>(null);
  /** `chooseField` and `chooseByte` set these two together. */
  readonly field = new Signal<FieldNode | null>(null);
  readonly cursor = new Signal<Cursor | null>(null);
  readonly notice = new Signal<Notice | null>(null);
  readonly showsOverview = new Signal(true);
  /** The title of the pane that is open beside the list. */
  readonly side = new Signal<string | null>(null);
  /** Counts the moves that the browser's Back should undo. It is set just before each. */
  readonly jumps = new Signal(0);
  private matching: readonly Entry[];
  private searches = 0;
  private choices = 0;
  /** The response from which `stepToPair` last went to a request. */
  private leftResponse: Row | null = null;

  constructor(capture: Capture) {
    this.capture = capture;
    this.matching = capture.entries;
    this.shown = new Signal(capture.entries);
  }

  /** Opens the entry at a finding's field. Without a focus, that is the finding for which the list shows it. */
  async choose(entry: Entry, focus?: Focus): Promise<void> {
    const turn = ++this.choices;
    const reason = reasonOf(this.scope.value);
    this.chosen.set(entry);
    const body = isRow(entry) ? await this.capture.body(entry) : null;
    const finding = await this.findingIn(entry, focus ?? reason);
    if (turn !== this.choices) return;
    this.field.set(null);
    this.opened.set({ entry, body, finding });
    this.chooseField(body && finding && fieldAtFault(body, finding));
  }

  chooseField(field: FieldNode | null): void {
    const source = field?.source ?? this.opened.value?.body?.source;
    this.field.set(field);
    const offset = field && hasBytes(field) ? field.offset : null;
    this.cursor.set(source ? { source, offset, extent: field?.length ?? 0 } : null);
  }

  chooseByte(source: DataSource, offset: number): void {
    const body = this.opened.value?.body;
    this.field.set(body ? fieldAt(body, source, offset) : null);
    this.cursor.set({ source, offset, extent: 1 });
  }

  jump(entry: Entry, focus?: Focus): void {
    this.beginJump();
    void this.choose(entry, focus);
  }

  jumpToNumber(number: number, focus?: Focus): void {
    const row = this.capture.row(number);
    if (row) this.jump(row, focus);
    else this.tellMissing(number);
  }

  tellMissing(number: number): void {
    this.tell(`Message ${number} is not in this file. If the capture has it, -Y 'msg.number == ${number}' shows it.`);
  }

  tell(text: string, severity: Severity = 'note'): void {
    this.notice.set({ severity, text });
  }

  /** Moves to the next or the previous entry in the list that has a finding, round the end. */
  stepToFinding(direction: 1 | -1): void {
    const entries = this.shown.value;
    const position = this.position();
    const hasFinding = ({ findings }: Entry): boolean => findings.length > 0;
    const next =
      direction > 0
        ? (entries.slice(position + 1).find(hasFinding) ?? entries.find(hasFinding))
        : (entries.slice(0, Math.max(0, position)).findLast(hasFinding) ?? entries.findLast(hasFinding));
    if (next) this.jump(next);
    else this.tell('Nothing in the list has a finding.');
  }

  /** Moves from a response to its request, and from a request to the response that was left, or else its first. */
  stepToPair(): void {
    const row = this.chosen.value;
    if (!isRow(row)) return;
    if (row.responseTo !== null) this.leftResponse = row;
    const response =
      this.leftResponse?.responseTo === row.number ? this.leftResponse : this.capture.responsesTo(row)[0];
    const other = row.responseTo ?? response?.number;
    if (other) this.jumpToNumber(other);
  }

  toggleSide(title: string): void {
    this.side.set(this.side.value === title ? null : title);
  }

  /** Where the chosen entry is in the list, or -1. */
  position(): number {
    return this.chosen.value ? this.shown.value.indexOf(this.chosen.value) : -1;
  }

  /** Narrows the list, and opens its first entry unless the chosen one is in it. */
  async narrow(scope: Scope): Promise<void> {
    this.beginJump();
    if (!(await this.applyScope(scope))) return;
    const [first] = this.shown.value;
    const { opened } = this;
    if (this.position() < 0) return first && this.choose(first);
    // The chosen message stays at its field, unless the list is about another of its findings.
    const entry = this.chosen.value as Entry;
    const picked = await this.findingsPicked(entry, reasonOf(scope));
    const isOther = picked.length > 0 && !picked.some((finding) => finding === opened.value?.finding);
    if (isOther && entry === this.chosen.value) await this.choose(entry);
  }

  /** False if the filter is wrong, or a later scope has taken its place. */
  async applyScope(scope: Scope): Promise<boolean> {
    const turn = ++this.searches;
    const shouldContinue = (share: number): boolean => {
      if (turn === this.searches) this.progress.set(share);
      return turn === this.searches;
    };
    const text = typeof scope === 'string' ? scope : '';
    this.attempt.set({ text, error: null });
    try {
      shouldContinue(0);
      const search = text.trim() ? new Search(this.capture, text) : null;
      const found = search
        ? await search.run(shouldContinue)
        : (typeof scope === 'string' ? this.capture : scope).entries;
      if (!found || turn !== this.searches) return false;
      this.matching = found;
      this.scope.set(typeof scope === 'string' ? text.trim() : scope);
      this.shown.set(sorted(found, this.order.value));
      if (search?.missedEarlier)
        this.tell('request.NAME and first.NAME are absent where that request is not in this file.', 'warning');
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (turn === this.searches) this.attempt.set({ text, error });
      return false;
    } finally {
      if (turn === this.searches) this.progress.set(null);
    }
  }

  sort(order: Order | null): void {
    this.shown.set(sorted(this.matching, order));
    this.order.set(order);
  }

  private beginJump(): void {
    this.jumps.set(this.jumps.value + 1);
    this.notice.set(null);
  }

  private async findingIn(entry: Entry, focus: Focus): Promise<Finding | null> {
    if (typeof focus !== 'string') return focus;
    return mainFinding(await this.findingsPicked(entry, focus)) ?? mainFinding<Finding>(entry.findings);
  }

  private async findingsPicked(entry: Entry, filter: string): Promise<Finding[]> {
    if (entry.findings.length < 2 || filter === '') return [];
    try {
      return await new Search(this.capture, filter).findingsIn(entry);
    } catch (error) {
      // Redaction can leave a gate's filter with a tag where a value was.
      if (error instanceof InputError) return [];
      throw error;
    }
  }
}

/** A filter that tells which of an entry's findings put it in the list. */
function reasonOf(scope: Scope): string {
  return typeof scope === 'string' ? scope : scope.reason;
}

/** Entries without a value come last. */
function sorted(entries: readonly Entry[], order: Order | null): readonly Entry[] {
  if (!order) return entries;
  const { key, isFalling } = order;
  return entries.toSorted((a, b) => {
    const [left, right] = [key(a), key(b)];
    if (left === right) return 0;
    if (left === null || right === null) return left === null ? 1 : -1;
    return left < right === isFalling ? 1 : -1;
  });
}
