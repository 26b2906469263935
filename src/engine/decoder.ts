import { LIMITS } from '../base/limits.js';
import { plural } from '../base/words.js';
import { CheckedReader } from '../kit/checked-reader.js';
import type { Dissector } from '../kit/dissector.js';
import { Fault } from '../kit/fault.js';
import { DISSECTOR_FAILED, TRAILING_BYTES, TRUNCATED } from '../kit/findings.js';
import { type FindType, Reader } from '../kit/reader.js';
import type { FindingDetails } from '../kit/tracker.js';
import { TreeBuilder } from '../kit/tree-builder.js';
import type { Field } from '../model/field.js';
import { type Diagnosis, type FindingKind, LIMIT_EXCEEDED, type MessageFinding } from '../model/finding.js';
import type { OfferedObject } from '../model/message.js';
import { type MessageDraft, POSTPONE } from './draft.js';
import { describeFailure } from './failure.js';
import type { Needs } from './needs.js';

const NO_OBJECTS: readonly OfferedObject[] = [];

/** Runs a dissector on one message, and turns whatever stops it into findings. The results last until the next. */
export class Decoder {
  private text = '';
  private draft: MessageDraft | null = null;
  /** The field in which the bytes ran out, if the message is incomplete. */
  cutIn: string | null = null;
  /** A fault or a failure ended the decoding early. */
  wasStopped = false;
  private readonly dissector: Dissector;
  readonly needs: Needs;
  private readonly tree: TreeBuilder;
  private readonly reader: Reader;

  constructor(dissector: Dissector, needs: Needs, checked: boolean, findType?: FindType) {
    this.dissector = dissector;
    this.needs = needs;
    this.tree = new TreeBuilder(needs.fields, needs.searched);
    this.reader = new (checked ? CheckedReader : Reader)(dissector.byteOrder, this.tree);
    this.reader.findType = findType;
  }

  /** Made now, unless an output asked for it beforehand. */
  get info(): string {
    if (this.draft) this.describe(this.draft);
    return this.text;
  }

  get fields(): Field[] {
    return this.tree.roots;
  }

  get searchable(): Field[] | undefined {
    return this.tree.searchable ?? undefined;
  }

  get isUnsearchable(): boolean {
    return this.tree.searchOverflowed;
  }

  get recordsAll(): boolean {
    return this.tree.wantsAll;
  }

  get findings(): MessageFinding[] {
    return this.reader.findings;
  }

  get objects(): readonly OfferedObject[] {
    return this.reader.objects ?? NO_OBJECTS;
  }

  /** Of the `declared` bytes, `present` lie at `start`. Returns false if the draft postponed the message. */
  decode(buffer: Buffer, start: number, present: number, declared: number, draft: MessageDraft): boolean {
    const { reader, tree } = this;
    reader.raw.reset(buffer, start, start + present, start + declared);
    reader.findings = [];
    reader.objects = this.needs.objects ? [] : null;
    tree.reset();
    draft.reset();
    this.cutIn = null;
    this.wasStopped = false;
    let rest = 'undecoded';
    try {
      this.dissector.decode(reader, draft);
      if (reader.remaining > 0 && present === declared) {
        rest = 'trailing_bytes';
        reader.report(TRAILING_BYTES, `${plural(reader.remaining, 'byte')} after the last field`, rest);
      }
    } catch (thrown) {
      if (thrown !== POSTPONE) this.stop(thrown);
      reader.unwind(0);
      if (thrown === POSTPONE) return false;
    }
    reader.unwind(0);
    if (tree.overflowed) {
      reader.report(LIMIT_EXCEEDED, `fields past the limit of ${LIMITS.fieldsPerMessage} are checked but not shown`);
    }
    if (tree.searchOverflowed)
      this.add(LIMIT_EXCEEDED, 'it has more of the fields that a filter reads than can be searched');
    tree.cover(buffer, start, present, reader.position, rest);
    this.draft = draft;
    // Info is made now if it will be read, so that a failure in it can still become a finding of the message.
    if (this.needs.info) this.describe(draft);
    return true;
  }

  /** Adds one of the engine's own findings to the message, whatever the limit on findings. */
  add(kind: FindingKind, text: string, field: string | null = null): void {
    this.findings.push({ kind, text, field, target: null });
  }

  /** Adds a tracker's finding to the message. */
  report(kind: FindingKind, text: string, details: FindingDetails | undefined): void {
    const { findings } = this;
    const index = findings.length;
    this.reader.report(kind, text, details?.field);
    if (findings[index]?.kind === kind) findings[index] = { ...findings[index], ...diagnosisIn(details) };
  }

  private stop(thrown: unknown): void {
    this.wasStopped = true;
    if (!(thrown instanceof Fault)) this.fail(thrown);
    else if (thrown.kind === TRUNCATED) this.cutIn = thrown.field;
    else this.reader.report(thrown.kind, thrown.text, thrown.field ?? undefined);
  }

  private describe({ info }: MessageDraft): void {
    this.draft = null;
    try {
      this.text = String(typeof info === 'function' ? info() : info);
    } catch (error) {
      this.text = '';
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.reader.report(DISSECTOR_FAILED, describeFailure(this.dissector, error));
  }
}

/** The cause and advice that a dissector gave, if it gave both. */
export function diagnosisIn(details: Partial<Diagnosis> | undefined): Diagnosis | undefined {
  const { cause, advice } = details ?? {};
  return typeof cause === 'string' && typeof advice === 'string' ? { cause, advice } : undefined;
}
