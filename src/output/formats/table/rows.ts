import { hex } from '../../../base/bytes.js';
import { shownFloat32 } from '../../../base/float32.js';
import { printable } from '../../../base/printable.js';
import { clip, plural } from '../../../base/words.js';
import type { Field } from '../../../model/field.js';
import type { MessageFinding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import { fieldLabel } from '../../text/field-name.js';
import { describeAdvice } from '../../text/findings.js';
import { abridged } from '../../text/long-values.js';

/** Takes the rows of a field table. Every text is printable. */
export interface RowSink {
  /** `offset` is `NO_OFFSET` for a computed field. */
  field(offset: number, length: number, depth: number, name: string, value: string, meaning: string): void;
  /** It belongs to the field before it, or at depth 0 to the message. */
  finding(finding: MessageFinding, depth: number, text: string, advice: string | null): void;
}

const LONGEST_NAME = 80;
const HASH_DIGITS = 64;

/** Walks a message's tree, with each finding after its field. */
export function visitRows({ fields, findings }: Message, sink: RowSink): void {
  const unplaced = new Set(findings);
  const isSound = findings.every(({ kind }) => kind.severity === 'note');
  const place = (finding: MessageFinding, depth: number): void => {
    unplaced.delete(finding);
    sink.finding(
      finding,
      depth,
      printable(`${finding.kind.severity}: ${finding.text} [${finding.kind.code}]`),
      describeAdvice(finding),
    );
  };
  const visit = (siblings: readonly Field[], depth: number): void => {
    for (const field of siblings) {
      if (isSound && isIndex(field)) continue;
      const name = printable(clip(fieldLabel(field), LONGEST_NAME));
      const meaning = meaningOf(field);
      // A long value is abridged, so a meaning that gives it whole takes its place.
      const value = meaning.length > HASH_DIGITS && meaning === field.value ? '' : valueText(field);
      // `contract-…` says all that the meaning adds to a hash in the same row.
      sink.field(
        field.offset,
        field.length,
        depth,
        name,
        value,
        value.length >= HASH_DIGITS ? meaning.replace(value, '…') : meaning,
      );
      if (unplaced.size > 0)
        for (const finding of unplaced) if (belongsTo(finding, field, depth)) place(finding, depth + 1);
      if (field.children) visit(field.children, depth + 1);
    }
  };
  visit(fields, 0);
  for (const finding of unplaced) place(finding, 0);
}

/** Framing with neither a value nor parts only says where other fields lie. It matters when something is wrong. */
function isIndex({ use, value, children }: Field): boolean {
  return use === 'framing' && value === undefined && children?.length === 0;
}

function belongsTo({ target, field: name }: MessageFinding, field: Field, depth: number): boolean {
  return target ? target === field : depth === 0 && name === field.name;
}

function valueText(field: Field): string {
  const { value } = field;
  if (value === undefined) return '';
  if (typeof value === 'string') return printable(JSON.stringify(abridged(field) ?? value));
  return value instanceof Uint8Array ? (abridged(field) ?? hex(value)) : String(shownFloat32(field) ?? value);
}

function meaningOf(field: Field): string {
  const { source, shape, children, format } = field;
  const display = format === undefined ? undefined : field.display;
  // A 32-bit float's shortest decimal stands in the Value column.
  if (display !== undefined)
    return printable(shownFloat32(field) === undefined ? display : display.replace(/^\S+ ?/, ''));
  if (source)
    return `${printable(source.name)} of ${plural(source.bytes.length, 'byte')}, in which the offsets below count`;
  if (shape === 'array') return plural(children?.filter((child) => child.use === 'data').length ?? 0, 'item');
  return shape === 'object' && !children?.length ? 'empty' : '';
}
