/** A diff in words, for the terminal, Markdown, JUnit and the gate. */
import { groupBy } from '../../base/group-by.js';
import { printable } from '../../base/printable.js';
import { clip, plural } from '../../base/words.js';
import {
  type Change,
  countChanges,
  countNewFindings,
  type Diff,
  describeDiff,
  type FieldChange,
  type FindingCount,
  type Json,
  type Traffic,
} from '../../query/compare/diff.js';
import { type GateResult, KEPT_OFFENDERS, LONGEST_OFFENCE } from '../../query/gates.js';
import { number, type TextTable, text, textTable } from './text-table.js';

/** Changes that are alike, as one. The first stands for all. */
export interface Fold {
  readonly changes: readonly [Change, ...Change[]];
  /** They touch the same fields, but with other values. */
  readonly varies: boolean;
}

export const SIGNS: Readonly<Record<Change['kind'], string>> = { added: '+', removed: '-', changed: '~' };

/** Alike changes with more different values than this are shown by one example. */
const MOST_VARIANTS = 3;
const NAMED_MESSAGES = 4;
const PATH_CHARACTERS = 120;
const VALUE_CHARACTERS = 60;
/** How much of two long texts is shown before the place where they part. */
const CONTEXT_CHARACTERS = 16;

/** In the order of their first changes. */
export function foldChanges({ changes }: Diff): Fold[] {
  const shapeOf = ({ kind, protocol, type, fields }: Change): string =>
    JSON.stringify([kind, protocol, type, [...new Set(fields.map(fieldShape))]]);
  const valuesOf = ({ kind, info, fields }: Change): string =>
    kind === 'changed' ? [...new Set(fields.map(fieldValues))].join() : info;
  const order = new Map(changes.map((change, index) => [change, index]));
  const folds = [...groupBy(changes, shapeOf).values()].flatMap((alike): Fold[] => {
    const variants = [...groupBy(alike, valuesOf).values()];
    return variants.length > MOST_VARIANTS
      ? [{ changes: alike, varies: true }]
      : variants.map((each) => ({ changes: each, varies: false }));
  });
  return folds.sort((a, b) => Number(order.get(a.changes[0])) - Number(order.get(b.changes[0])));
}

/** `12 × GET_HEAD added: #5, #9, #13, …`. The numbers of what was removed are the baseline's. */
export function describeFold({ changes, varies }: Fold): string {
  const [{ kind, type, baseline_message: earlier }] = changes;
  const numbers = changes
    .slice(0, NAMED_MESSAGES)
    .map(({ message, baseline_message }) => `#${message ?? baseline_message}`);
  const where = `${kind === 'removed' ? "the baseline's " : ''}${numbers.join(', ')}${changes.length > NAMED_MESSAGES ? ', …' : ''}`;
  const was = kind === 'changed' && changes.length === 1 ? ` (the baseline's #${earlier})` : '';
  const count = changes.length > 1 ? `${changes.length} × ` : '';
  return printable(`${count}${type} ${kind}: ${where}${was}${varies ? '; the first is shown' : ''}`);
}

/** A line for each field of the fold's first change, or else its Info. */
export function foldDetails({ changes: [{ kind, info, fields, fields_left_out: leftOut }] }: Fold): string[] {
  if (kind !== 'changed') return info ? [printable(clip(info, 200))] : [];
  const lines = [...groupBy(fields, lineOf).values()].map((alike) => {
    const [first] = alike;
    const what = isKeyChange(first) ? describeKeys(alike) : describeField(first);
    return printable(`${describePaths(alike)}: ${what}`);
  });
  return leftOut > 0 ? [...lines, `and ${plural(leftOut, 'more field')}`] : lines;
}

/** What follows the folds that are shown. */
export function describeRest(diff: Diff, shown: readonly Fold[]): string[] {
  const rest = countChanges(diff) - shown.reduce((count, { changes }) => count + changes.length, 0);
  return rest > 0
    ? [`And ${plural(rest, 'more change')}${rest > diff.changes_left_out ? ': see the JSON report' : ''}.`]
    : [];
}

/** `finding request_dropped: 0 → 1`. */
export function describeFindingCount({ code, baseline, current }: FindingCount): string {
  return printable(`finding ${code}: ${baseline} → ${current}`);
}

export function trafficTable({ types }: Diff): TextTable {
  const titles = [number('Count'), number('Bytes', 1), number('Median ms'), number('p95 ms', 2)];
  const figures = (traffic: Traffic): string[] => [
    String(traffic.exchanges),
    String(traffic.bytes),
    traffic.median_ms?.toFixed(3) ?? '-',
    traffic.p95_ms?.toFixed(3) ?? '-',
  ];
  const rows = types.map(({ protocol, type, baseline, current }) => {
    const [before, after] = [figures(baseline), figures(current)];
    return [
      protocol,
      type,
      ...before.map((figure, index) => (figure === after[index] ? figure : `${figure} → ${after[index]}`)),
    ];
  });
  return textTable('Exchanges, baseline → this run', [text('Protocol', 3), text('Type'), ...titles], rows);
}

/** `--fail-on-diff`. */
export function diffGateResult(diff: Diff): GateResult {
  const matches = countChanges(diff);
  const isWorse = countNewFindings(diff) > 0;
  const changes = diff.changes.slice(0, KEPT_OFFENDERS).map((change) => {
    const { kind, type, message, stream, baseline_message: earlier } = change;
    const [detail] = foldDetails({ changes: [change], varies: false });
    const what = `${type} ${kind}${kind === 'removed' ? ` (the baseline's #${earlier})` : ''}`;
    return { message, stream, text: clip(detail ? `${what}: ${detail}` : what, LONGEST_OFFENCE) };
  });
  const findings = diff.findings
    .filter(({ baseline, current }) => current > baseline)
    .map((count) => ({ message: null, stream: null, text: describeFindingCount(count) }));
  // Beside a change, new findings mostly follow from it.
  const offenders = matches > 0 ? changes : findings.slice(0, KEPT_OFFENDERS);
  const unchecked =
    diff.partial_messages > 0 ? `, but ${plural(diff.partial_messages, 'message')} not compared in full` : '';
  const passed = matches === 0 && !isWorse && unchecked === '';
  return {
    gate: 'fail_on_diff',
    condition: diff.baseline,
    name: '--fail-on-diff',
    passed,
    matches,
    text: describeDiff(diff) + unchecked,
    offenders,
  };
}

/** Fields that changed in the same way share a line. */
function lineOf(field: FieldChange): string {
  const { role, kind, path, baseline } = field;
  if (isKeyChange(field)) return `${role} key ${String(baseline).endsWith('"')}`;
  return `${role} ${kind} ${path === 'msg.type' || kind === 'reference' ? path : ''} ${fieldValues(field)}`;
}

function isKeyChange({ kind, baseline }: FieldChange): boolean {
  return kind === 'encoding' && String(baseline).startsWith('key ');
}

/** `keys "1", "30" → 1, 30 (encoding only)`. */
function describeKeys(fields: readonly FieldChange[]): string {
  const keys = (side: 'baseline' | 'value'): string[] => [
    ...new Set(fields.map((field) => String(field[side]).slice('key '.length))),
  ];
  const [before, after] = [keys('baseline'), keys('value')];
  return `${before.length > 1 ? 'keys' : 'key'} ${before.join(', ')} → ${after.join(', ')} (encoding only)`;
}

/** `response items.{status, title}`. An index is left out if several items changed alike. */
function describePaths(fields: readonly [FieldChange, ...FieldChange[]]): string {
  const [{ role, path }] = fields;
  const paths = fields.length === 1 ? [path] : [...new Set(fields.map((field) => withoutIndexes(field.path)))];
  const times = paths.length === 1 && fields.length > 1 ? ` (${fields.length} times)` : '';
  if (path === 'msg.type') return role + times;
  let shared = paths.length === 1 ? '' : paths[0].slice(0, paths[0].lastIndexOf('.') + 1);
  while (!paths.every((each) => each.startsWith(shared)))
    shared = shared.slice(0, shared.lastIndexOf('.', shared.length - 2) + 1);
  const names = paths.map((each) => clip(each.slice(shared.length), PATH_CHARACTERS)).join(', ');
  return `${role === 'response' ? 'response ' : ''}${shared ? `${clip(shared, PATH_CHARACTERS)}{${names}}` : names}${times}`;
}

function describeField({ kind, baseline, value, expected }: FieldChange): string {
  if (kind === 'encoding') return `${baseline} → ${value} (encoding only)`;
  const from = typeof baseline === 'string' && typeof value === 'string' ? firstDifference(baseline, value) : 0;
  const [before, after] = [baseline, value].map((each) => valueText(each, from));
  if (kind === 'added') return `absent → ${after}`;
  if (kind === 'removed') return `${before} → absent`;
  if (kind === 'changed') return `${before} → ${after}`;
  const id = (each: Json): string => (typeof each === 'string' && /^\d+$/.test(each) ? each : valueText(each, 0));
  const here = expected === undefined ? '' : `; the baseline's ${id(baseline)} is ${id(expected)} here`;
  return `${id(baseline)} → ${id(value)} (refers to something else${here})`;
}

/** A long text is shown from a little before `from`. */
function valueText(value: Json, from: number): string {
  const skipped =
    typeof value === 'string' && from > VALUE_CHARACTERS - CONTEXT_CHARACTERS ? from - CONTEXT_CHARACTERS : 0;
  if (typeof value !== 'string') return clip(JSON.stringify(value), VALUE_CHARACTERS);
  return JSON.stringify((skipped > 0 ? '…' : '') + clip(value.slice(skipped), VALUE_CHARACTERS));
}

function firstDifference(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at;
}

function fieldShape({ path, role, kind }: FieldChange): string {
  return `${withoutIndexes(path)} ${role} ${kind}`;
}

/** Ids are left out, since they differ in every change. */
function fieldValues({ kind, baseline, value }: FieldChange): string {
  return kind === 'reference' ? '' : JSON.stringify([baseline, value]);
}

function withoutIndexes(path: string): string {
  return path.replace(/\.\[\d+\]/g, '');
}
