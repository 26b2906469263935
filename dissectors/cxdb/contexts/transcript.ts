/** Collects the conversations for `-z cxdb,contexts`. */
import { clip, type TrackerStatistic } from '../../../src/kit/index.js';
import type { HeadReply, Id, ListReply, Request, TurnContent } from '../facts.js';
import type { Exchange } from '../model/sighting.js';
import type { Store } from '../model/store.js';
import { KIND, TEXT } from '../payload/schemas.js';
import type { Conversation, Entry } from './conversation.js';
import { describeConversations } from './describe.js';

/** Of turns and contexts together. */
const MOST_ROWS = 20_000;
const LONGEST_TEXT = 72;

type Run = Pick<Store, 'address' | 'number'>;

export class Transcript {
  private readonly conversations = new Map<string, Conversation>();
  /** Appends that await their reply, by message number. */
  private readonly open = new Map<number, { readonly entry: Entry; readonly run: Run; readonly context: Id }>();
  /** The acknowledged and listed turns, by run and id. */
  private readonly turns = new Map<string, Entry>();
  private rows = 0;

  sent({ address, number: run }: Run, request: Request, message: { number: number; isSound: boolean }): void {
    if (request.context === null || !this.makeRoom()) return;
    const entry = newEntry(message.number, request.append?.content ?? null);
    entry.parent = request.turn || null;
    // A request that was cut short in the capture has no content, and may have been whole on the wire.
    if (!message.isSound && request.append) entry.status = 'refused';
    this.open.set(message.number, { entry, run: { address, number: run }, context: request.context });
  }

  refused(number: number): void {
    const entry = this.open.get(number)?.entry;
    if (entry) entry.status = 'refused';
  }

  appended(run: Run, { reply, seen }: Exchange<HeadReply>, parent: Id | null, repeats: Id | null): void {
    const entry = this.open.get(seen.requestNumber)?.entry;
    if (!entry) return;
    this.open.delete(seen.requestNumber);
    const key = keyOf(run, reply.turn);
    // A list that crossed this reply may have shown the turn already.
    const listed = this.turns.get(key);
    const turn = Object.assign(listed ?? entry, entry, { id: reply.turn, depth: reply.depth, repeats });
    turn.parent = parent ?? listed?.parent ?? null;
    turn.status = 'stored';
    this.turns.set(key, turn);
    if (!listed) this.conversation(run, reply.context)?.entries.push(turn);
    this.headShown(run, reply);
  }

  created(run: Run, { reply, seen }: Exchange<HeadReply>): void {
    const conversation = this.conversation(run, reply.context);
    if (conversation) conversation.creation = { message: seen.requestNumber, base: reply.turn, depth: reply.depth };
    this.headShown(run, reply);
  }

  headShown(run: Run, { context, turn, depth }: Pick<HeadReply, 'context' | 'turn' | 'depth'>): void {
    const conversation = this.conversation(run, context);
    if (conversation && turn >= (conversation.head?.id ?? 0)) conversation.head = { id: turn, depth };
  }

  listed(run: Run, { request, reply, seen }: Exchange<ListReply>): void {
    if (request.context === null || request.limit === 0) return;
    const conversation = this.conversation(run, request.context);
    for (const { id, parent, depth, content } of conversation ? reply.turns : []) {
      const known = this.turns.get(keyOf(run, id));
      if (known) {
        known.parent = parent;
        if (known.text === null && content.glimpse) Object.assign(known, wordsOf(content));
      } else if (this.makeRoom()) {
        const entry = Object.assign(newEntry(seen.number, content), { id, parent, depth });
        entry.status = 'listed';
        this.turns.set(keyOf(run, id), entry);
        conversation?.entries.push(entry);
      }
    }
    const { id: turn = 0, depth = 0 } = reply.turns.at(-1) ?? {};
    this.headShown(run, { context: request.context, turn, depth });
  }

  result(): TrackerStatistic {
    // These appends have their rows already, so their contexts are shown even past the limit.
    for (const { entry, run, context } of this.open.values())
      (this.conversations.get(keyOf(run, context)) ?? this.addConversation(run, context)).entries.push(entry);
    this.open.clear();
    return describeConversations([...this.conversations.values()], this.rows > MOST_ROWS ? MOST_ROWS : null);
  }

  /** Undefined for a new context when there is no room for it. */
  private conversation(run: Run, id: Id): Conversation | undefined {
    return this.conversations.get(keyOf(run, id)) ?? (this.makeRoom() ? this.addConversation(run, id) : undefined);
  }

  private addConversation(run: Run, id: Id): Conversation {
    const conversation = { address: run.address, run: run.number, id, creation: null, head: null, entries: [] };
    this.conversations.set(keyOf(run, id), conversation);
    return conversation;
  }

  private makeRoom(): boolean {
    return ++this.rows <= MOST_ROWS;
  }
}

function keyOf({ number }: Run, id: Id): string {
  return `${number} ${id}`;
}

function newEntry(message: number, content: TurnContent | null): Entry {
  return { message, status: 'unanswered', id: null, parent: null, depth: null, repeats: null, ...wordsOf(content) };
}

function wordsOf(content: TurnContent | null): Pick<Entry, 'type' | 'kind' | 'text' | 'length'> {
  const { [KIND]: kind, [TEXT]: text } = content?.glimpse ?? [];
  return {
    type: content && `${content.typeId} v${content.version}`,
    kind: kind ? clip(kind, 30) : null,
    text: text ? clip(text, LONGEST_TEXT) : null,
    length: content?.length ?? null,
  };
}
