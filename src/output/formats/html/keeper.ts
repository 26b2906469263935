import { LIMITS, MIB } from '../../../base/limits.js';
import type { Message } from '../../../model/message.js';
import { Spool } from '../../files/spool.js';
import type { LeftOut } from './format.js';
import type { Packed, Packer } from './packer.js';
import { RecentRequests } from './recent-requests.js';

export interface Amount {
  messages: number;
  bytes: number;
}

/** Lower ranks are kept first. An `example` is among the first with its finding's code, so a flood hides no other code. */
const RANK = { example: 0, error: 1, warning: 2, note: 3, plain: 4 } as const;
const EXAMPLES_PER_CODE = 20;
/** A request may have endless responses, so only the first share its rank. */
const RANKED_RESPONSES = 16;

export interface Entry {
  readonly number: number;
  readonly position: number;
  readonly length: number;
  readonly bodyLength: number;
  readonly hasFindings: boolean;
  rank: number;
  responses: number;
}

/** Spools the messages that may get a place in the file, and at the end chooses among them. */
export class Keeper {
  readonly spool = new Spool();
  private readonly entries = new Map<number, Entry>();
  /** For each rank, what has been spooled of it and of those before it. */
  private readonly taken: Amount[] = Object.values(RANK).map(() => ({ messages: 0, bytes: 0 }));
  private readonly examples = new Map<string, number>();
  /** Requests without a place, which a finding on a response may yet earn them. */
  private readonly unanswered = new RecentRequests(16 * MIB);
  private readonly answered = new RecentRequests(2 * MIB);
  private messages = 0;
  private withFindings = 0;
  private readonly packer: Packer;
  private readonly most: Readonly<Amount>;

  constructor(packer: Packer, most: Readonly<Amount>) {
    this.packer = packer;
    this.most = most;
  }

  add(message: Message): void {
    const { number, responseTo } = message;
    const hasFindings = message.findings.length > 0;
    this.messages++;
    if (hasFindings) this.withFindings++;
    const own = this.rankOf(message);
    const request = responseTo === null ? undefined : this.entries.get(responseTo);
    const inherits = request?.hasFindings && request.responses++ < RANKED_RESPONSES;
    const rank = inherits ? Math.min(own, request.rank) : own;
    const isKept = this.hasRoom(this.taken[rank]);
    if (isKept) this.store(number, this.packer.pack(message), rank, hasFindings);
    else if (message.role === 'request' && !hasFindings) {
      const { bytes, bodyLength } = this.packer.pack(message);
      this.unanswered.add(number, { bytes: new Uint8Array(bytes), bodyLength });
    }
    if (request && isKept) this.promote(request, own);
    else if (!request && responseTo !== null) this.recall(responseTo, isKept ? own : RANK.plain);
  }

  /** The messages of the file, in order. */
  choose(): { chosen: Entry[]; leftOut: LeftOut } {
    const chosen: Entry[] = [];
    const amount: Amount = { messages: 0, bytes: 0 };
    for (const entry of [...this.entries.values()].sort((a, b) => a.rank - b.rank || a.number - b.number)) {
      if (!this.hasRoom(amount)) break;
      chosen.push(entry);
      amount.messages++;
      amount.bytes += entry.length;
    }
    const last = chosen.at(-1);
    const leftOut: LeftOut = {
      messages: this.messages - chosen.length,
      withFindings: this.withFindings - chosen.filter((entry) => entry.hasFindings).length,
      completeUpTo: last?.rank === RANK.plain ? last.number : 0,
    };
    return { chosen: chosen.sort((a, b) => a.number - b.number), leftOut };
  }

  private rankOf({ findings }: Message): number {
    const { examples } = this;
    let rank: number = RANK.plain;
    for (const { kind } of findings) {
      const seen = examples.get(kind.code) ?? 0;
      const isExample = seen < EXAMPLES_PER_CODE && examples.size < LIMITS.statisticGroups;
      if (isExample) examples.set(kind.code, seen + 1);
      rank = Math.min(rank, isExample ? RANK.example : RANK[kind.severity]);
    }
    return rank;
  }

  private hasRoom({ messages, bytes }: Amount): boolean {
    return messages < this.most.messages && bytes < this.most.bytes;
  }

  private recall(number: number, rank: number): void {
    const request = this.unanswered.take(number) ?? this.answered.take(number);
    if (!request) return;
    if (rank === RANK.plain) this.answered.add(number, request);
    else this.store(number, request, rank, false);
  }

  private store(number: number, { bytes, bodyLength }: Packed, rank: number, hasFindings: boolean): void {
    const { spool, taken } = this;
    const place = { position: spool.length, length: bytes.length, bodyLength };
    const entry: Entry = { number, hasFindings, rank: taken.length, responses: 0, ...place };
    spool.append(bytes);
    this.entries.set(number, entry);
    this.promote(entry, rank);
  }

  private promote(entry: Entry, rank: number): void {
    while (entry.rank > rank) {
      const amount = this.taken[--entry.rank];
      amount.messages++;
      amount.bytes += entry.length;
    }
  }
}
