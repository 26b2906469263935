import { LIMITS, MIB } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import type { CaptureFinding, Finding } from '../../../model/finding.js';
import type { Message } from '../../../model/message.js';
import { Spool } from '../../files/spool.js';
import type { LeftOut } from './format.js';
import type { EncodedMessage, MessageEncoder } from './message-encoder.js';

export interface Amount {
  messages: number;
  bytes: number;
}

/** Lower ranks are kept first. An `example` is among the first with its finding's code, so a flood hides no other code. */
const RANK = { example: 0, error: 1, warning: 2, note: 3, plain: 4 } as const;
const EXAMPLES_PER_CODE = 20;
/** A request may have endless responses, so only the first share its rank. */
const RANKED_RESPONSES = 16;
/** About what a remembered request costs beside its bytes. */
const ENTRY_BYTES = 300;

const memoryOf = ({ bytes }: EncodedMessage): number => bytes.length + ENTRY_BYTES;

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
export class MessageSelector {
  readonly spool = new Spool();
  private readonly entries = new Map<number, Entry>();
  /** For each rank, what has been spooled of it and of those before it. */
  private readonly taken: Amount[] = Object.values(RANK).map(() => ({ messages: 0, bytes: 0 }));
  private readonly examples = new Map<string, number>();
  /** Requests that did not fit. One is stored after all if its response has a finding. */
  private readonly unanswered = new RecentMap<number, EncodedMessage>(16 * MIB, memoryOf);
  private readonly answered = new RecentMap<number, EncodedMessage>(2 * MIB, memoryOf);
  /** The latest number that `favour` was given. */
  private favoured = 0;
  private messages = 0;
  private withFindings = 0;
  private readonly encoder: MessageEncoder;
  private readonly most: Readonly<Amount>;

  constructor(encoder: MessageEncoder, most: Readonly<Amount>) {
    this.encoder = encoder;
    this.most = most;
  }

  add(message: Message): void {
    const { number, responseTo } = message;
    const hasFindings = message.findings.length > 0;
    this.messages++;
    if (hasFindings) this.withFindings++;
    const own = Math.min(this.rankOf(message.findings), number === this.favoured ? RANK.example : RANK.plain);
    const request = responseTo === null ? undefined : this.entries.get(responseTo);
    const inherits = request?.hasFindings && request.responses++ < RANKED_RESPONSES;
    const rank = inherits ? Math.min(own, request.rank) : own;
    const isKept = this.hasRoom(this.taken[rank]);
    if (isKept) this.store(number, this.encoder.encode(message), rank, hasFindings);
    else if (message.role === 'request' && !hasFindings) {
      const { bytes, bodyLength } = this.encoder.encode(message);
      this.unanswered.set(number, { bytes: new Uint8Array(bytes), bodyLength });
    }
    if (request && isKept) this.promote(request, own);
    else if (!request && responseTo !== null) this.storeRecentRequest(responseTo, isKept ? own : RANK.plain);
  }

  /** A late finding earns its request a place, as a finding of its own would have. */
  addLate(finding: CaptureFinding): void {
    if (finding.message) this.raise(finding.message.number, this.rankOf([finding]));
  }

  /** Gives a place to a gate's offender, which is the next message or an earlier request. */
  favour(number: number): void {
    this.favoured = number;
    this.raise(number, RANK.example);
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

  private raise(number: number, rank: number): void {
    const entry = this.entries.get(number);
    if (entry) this.promote(entry, rank);
    else if (this.hasRoom(this.taken[rank])) this.storeRecentRequest(number, rank);
  }

  private rankOf(findings: readonly Finding[]): number {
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

  private storeRecentRequest(number: number, rank: number): void {
    const request = this.unanswered.get(number) ?? this.answered.get(number);
    if (!request) return;
    this.unanswered.delete(number);
    this.answered.delete(number);
    if (rank === RANK.plain) this.answered.set(number, request);
    else this.store(number, request, rank, false);
  }

  private store(number: number, { bytes, bodyLength }: EncodedMessage, rank: number, hasFindings: boolean): void {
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
