/** The conversations as lines for a person, and as data for JSON. */
import { byteSize, plural, type TrackerStatistic } from '../../../src/kit/index.js';
import type { Id } from '../facts.js';
import { type Conversation, compareIds, type Entry, inOrder, offChain } from './conversation.js';

/** What ties the contexts of one run together. */
interface Relations {
  readonly contextOfTurn: ReadonlyMap<Id, Id>;
  readonly forksAtTurn: ReadonlyMap<Id, readonly Id[]>;
}

const UNSTORED = { refused: 'refused', unanswered: 'no reply' } as const;

/** `cap` is the number of rows that were kept, if there were more. */
export function describeConversations(all: readonly Conversation[], cap: number | null): TrackerStatistic {
  const runs = new Map<number, Conversation[]>();
  for (const each of all) {
    if (!runs.has(each.run)) runs.set(each.run, []);
    runs.get(each.run)?.push(each);
  }
  const lines: string[] = [];
  const contexts: unknown[] = [];
  const restarts = new Map<string, number>();
  for (const [, run] of [...runs].sort(([a], [b]) => a - b)) {
    const [{ address }] = run;
    const restart = restarts.get(address) ?? 0;
    restarts.set(address, restart + 1);
    const relations = relationsIn(run);
    const where =
      runs.size > 1 ? `${address && ` on ${address}`}${restart > 0 ? ` after restart ${restart}` : ''}` : '';
    for (const conversation of run.sort((a, b) => compareIds(a.id, b.id))) {
      const entries = inOrder(conversation.entries);
      const off = offChain(conversation, entries);
      if (lines.length > 0) lines.push('');
      lines.push(`ctx ${conversation.id}${where}: ${summary(conversation, relations)}`);
      for (const line of entryLines(conversation, entries, off, relations)) lines.push(line);
      contexts.push(record(conversation, entries, off, restart));
    }
  }
  if (cap !== null) lines.push('', `Only the first ${cap} turns and contexts are shown.`);
  return { lines, data: { contexts, complete: cap === null } };
}

function relationsIn(run: readonly Conversation[]): Relations {
  const contextOfTurn = new Map<Id, Id>();
  const forksAtTurn = new Map<Id, Id[]>();
  for (const { id, creation, entries } of run) {
    for (const entry of entries) if (entry.id !== null && entry.status === 'stored') contextOfTurn.set(entry.id, id);
    if (!creation?.base) continue;
    if (!forksAtTurn.has(creation.base)) forksAtTurn.set(creation.base, []);
    forksAtTurn.get(creation.base)?.push(id);
  }
  return { contextOfTurn, forksAtTurn };
}

function turnName(id: Id, own: Id, { contextOfTurn }: Relations): string {
  const context = contextOfTurn.get(id) ?? own;
  return `turn ${id}${context === own ? '' : ` of ctx ${context}`}`;
}

function summary({ id, creation, head }: Conversation, relations: Relations): string {
  const origin = creation?.base ? `forked from ${turnName(creation.base, id, relations)}` : 'created';
  const start = creation ? `${origin} by #${creation.message}` : 'not created in the capture';
  if (!head) return start;
  return `${start}; ${head.id === 0 ? 'empty' : `head turn ${head.id}, depth ${head.depth}`}`;
}

function* entryLines(
  conversation: Conversation,
  entries: readonly Entry[],
  off: ReadonlySet<Entry>,
  relations: Relations,
): Generator<string> {
  const { id: context, creation, head } = conversation;
  const cells = entries.map(({ id, status, message, kind, type }) => [
    status === 'refused' || status === 'unanswered' ? UNSTORED[status] : `turn ${id}`,
    `#${message}`,
    kind ?? type ?? '',
  ]);
  const widths = [0, 1, 2].map((column) => cells.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  let previous: { id: Id; depth: number } = creation?.base
    ? { id: creation.base, depth: creation.depth }
    : { id: 0, depth: -1 };
  const unseen = (count: number): string => `  … ${plural(count, 'turn')} not in the capture`;
  for (const [index, entry] of entries.entries()) {
    const { id, parent, depth, text, length, repeats } = entry;
    const isInherited = id !== null && id <= (creation?.base ?? 0);
    const isElsewhere = parent !== null && relations.contextOfTurn.has(parent) && parent !== previous.id;
    const skipped = depth === null || isInherited || isElsewhere ? 0 : depth - previous.depth - 1;
    if (skipped > 0) yield unseen(skipped);
    const forks = id === null ? [] : (relations.forksAtTurn.get(id) ?? []).filter((fork) => fork !== context);
    const marks = [
      parent &&
        parent !== previous.id &&
        skipped <= 0 &&
        !isInherited &&
        `after ${turnName(parent, context, relations)}`,
      off.has(entry) && 'off the chain',
      repeats !== null && `same key as turn ${repeats}`,
      entry.status === 'listed' && 'only read',
      forks.length > 0 && `forks to ctx ${forks.join(', ')}`,
    ].filter(Boolean);
    const words = text === null ? (length === null ? '' : byteSize(length)) : JSON.stringify(text);
    const row = [...cells[index].map((cell, column) => cell.padEnd(widths[column])), words].join('  ');
    yield `  ${row.trimEnd()}${marks.length > 0 ? `  [${marks.join('; ')}]` : ''}`;
    if (id !== null && depth !== null && !isInherited) previous = { id, depth };
  }
  if (head && head.id > previous.id && head.depth > previous.depth) yield unseen(head.depth - previous.depth);
}

/** Ids are decimal strings, as 64-bit fields are in a message's values. */
function record(
  conversation: Conversation,
  entries: readonly Entry[],
  off: ReadonlySet<Entry>,
  restarts: number,
): unknown {
  const { address, id, creation, head } = conversation;
  const spelt = (value: Id | null | undefined): string | null => value?.toString() ?? null;
  return {
    address: address || null,
    restarts,
    context_id: spelt(id),
    created_by: creation?.message ?? null,
    base_turn_id: spelt(creation?.base),
    head_turn_id: spelt(head?.id),
    turns: entries.map((entry) => ({
      message: entry.message,
      status: entry.status,
      turn_id: spelt(entry.id),
      parent_turn_id: spelt(entry.parent),
      depth: entry.depth,
      off_chain: off.has(entry),
      duplicate_of: spelt(entry.repeats),
      type: entry.type,
      item_type: entry.kind,
      text: entry.text,
    })),
  };
}
