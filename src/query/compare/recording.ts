import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { LIMIT_EXCEEDED } from '../../model/finding.js';
import type { MessageHead } from '../../model/message-head.js';
import { type Alarm, Alarms } from './alarms.js';
import type { JsonObject } from './diff.js';
import { type Encoding, encodingOf, type WireNode } from './encoding.js';
import { type Fingerprint, Hasher, type Origin, Origins } from './fingerprint.js';
import { chain, hashText, mix } from './hash.js';
import { Ids } from './ids.js';
import { contentOf, type Node } from './nodes.js';
import type { Rules } from './rules.js';
import { TrafficCounts } from './traffic.js';

type Compared =
  'number' | 'stream' | 'protocol' | 'type' | 'role' | 'from' | 'length' | 'responseTo' | 'latencyMs' | 'info';

/** What is compared of a message, from a capture or from a JSON report. */
export interface ComparedMessage extends Pick<MessageHead, Compared> {
  /** The server's address, if it is known. */
  readonly server: string | null;
  /** They are changed in place. */
  readonly values: JsonObject;
  readonly tree: readonly WireNode[] | undefined;
  readonly findings: readonly Alarm[];
}

/** Keeps the messages' values outside the heap until the runs have been aligned. */
export interface Store {
  readonly length: number;
  append(text: string): void;
  read(position: number, length: number): Buffer;
}

/** A request with its responses, or a message that stands alone. */
export interface Exchange extends Fingerprint {
  /** These are of its first message. */
  readonly number: number;
  readonly stream: number;
  readonly protocol: string;
  readonly type: string;
  readonly isFromClient: boolean;
  /** Coarser hashes than `content`: of the first message, of its longest text, and of its type. */
  readonly request: number;
  readonly gist: number;
  readonly kind: number;
  /** `content` with what the ids refer to, as far as that is known. Each round of the alignment sets it. */
  exact: number;
  /** The ids of all its messages. Exchanges of equal content have them in the same order. */
  ids: number[];
  /** Where its last message is stored. Each stored message says where the one before it is. */
  position: number;
  length: number;
}

/** One message of an exchange, read back. */
export interface Part extends Pick<MessageHead, 'type' | 'role'> {
  readonly nodes: readonly Node[];
  readonly origin: Origin | null;
  readonly content: number;
}

type Place = [position: number, length: number];

type Stored = [
  type: string,
  role: MessageHead['role'],
  info: string,
  values: JsonObject,
  encoding: Encoding,
  ids: number[],
  earlier: Place,
];

/** What a comparison takes of the memory for each message, roughly. */
const MESSAGE_BYTES = 500;

/** One of the two runs: its exchanges by stream, as fingerprints. */
export class Recording {
  readonly streams = new Map<number, Exchange[]>();
  readonly ids = new Ids();
  readonly origins = new Origins();
  readonly traffic = new TrafficCounts();
  readonly alarms = new Alarms();
  /** Each stream's server. */
  readonly servers = new Map<number, string | null>();
  messages = 0;
  /** Those that are past a limit, so that their values may not be all of them. */
  partialMessages = 0;
  /** False if a message came without its tree, which tells how the values were written. */
  hasEncodings = true;
  private readonly requests = new Map<number, Exchange>();
  private readonly name: string;
  private readonly rules: Rules;
  private readonly store: Store;
  private readonly mostMessages: number;

  constructor(name: string, rules: Rules, store: Store, memoryBytes: number) {
    this.mostMessages = Math.min(LIMITS.comparedMessages, Math.floor(memoryBytes / MESSAGE_BYTES));
    this.name = name;
    this.rules = rules;
    this.store = store;
  }

  /** Past the limit a message is only counted, and `finish` refuses the run. */
  add(message: ComparedMessage): void {
    if (++this.messages > this.mostMessages) return;
    const { number, stream, protocol, type, role, info, values, tree, responseTo } = message;
    this.alarms.include(number, message.findings);
    if (message.findings.some(({ code }) => code === LIMIT_EXCEEDED.code)) this.partialMessages++;
    this.hasEncodings &&= tree !== undefined;
    const encoding = encodingOf(values, tree);
    const ids: number[] = [];
    const content = contentOf(values, encoding, this.rules.top(protocol, type, role, values), (rule, value) => {
      const owner = rule.ids?.perConnection ? stream : (message.server ?? '');
      const id = this.ids.number(rule, value, owner, role === 'response' ? (responseTo ?? number) : 0);
      ids.push(id);
      return id;
    });
    const hasher = new Hasher(content);
    const print = hasher.fingerprint(this.origins);
    const request = responseTo === null ? undefined : this.requests.get(responseTo);
    const position = this.store.length;
    const stored: Stored = [type, role, info, values, encoding, ids, [request?.position ?? 0, request?.length ?? 0]];
    this.store.append(JSON.stringify(stored));
    const kind = hashText(type, hashText(protocol, hashText(role, hashText(message.from))));
    // Each response extends its exchange's `content`, which starts as the hash of the request.
    const isFirstResponse = request !== undefined && request.content === request.request;
    this.traffic.add(message, request?.type ?? null, isFirstResponse);
    const exchange =
      request ?? this.begin(message, kind, chain(print.content, kind), hashText(hasher.longestText, kind));
    if (request) request.content = chain(request.content, chain(print.content, kind));
    for (const name of ['encoding', 'derived', 'noise', 'cumulative'] as const)
      exchange[name] = mix(exchange[name], print[name]);
    exchange.ids = joined(exchange.ids, hasher.ids);
    exchange.position = position;
    exchange.length = this.store.length - position;
  }

  /** `message` is null for a finding on a stream or on the capture. */
  addFinding(finding: Alarm, message: number | null): void {
    if (this.messages <= this.mostMessages) this.alarms.add(finding, message);
  }

  /** Throws InputError if the run cannot be compared. */
  finish(): void {
    if (this.messages > this.mostMessages) {
      const limit = `more than the ${this.mostMessages} that can be compared`;
      const remedy = `choose some with -Y${this.mostMessages < LIMITS.comparedMessages ? ', or raise --max-memory' : ''}`;
      throw new InputError(`${this.name} has ${this.messages} messages, ${limit}; ${remedy}`);
    }
    this.requests.clear();
    // How the server's own messages fall between the client's requests is a matter of timing.
    for (const exchanges of this.streams.values())
      exchanges.sort((a, b) => Number(b.isFromClient) - Number(a.isFromClient));
  }

  parts(exchange: Exchange): Part[] {
    return this.readBack(exchange).map(([type, role, , values, encoding, ids]) => {
      let next = 0;
      const content = contentOf(
        values,
        encoding,
        this.rules.top(exchange.protocol, type, role, values),
        () => ids[next++],
      );
      const { origin, plainContent } = new Hasher(content);
      return { nodes: content.nodes, type, role, origin, content: chain(plainContent, hashText(type)) };
    });
  }

  infoOf(exchange: Exchange): string {
    const [[, , info]] = this.readBack(exchange);
    return info;
  }

  private readBack({ position, length }: Exchange): Stored[] {
    const messages: Stored[] = [];
    for (let place: Place = [position, length]; place[1] > 0; place = messages[messages.length - 1][6])
      messages.push(JSON.parse(this.store.read(...place).toString()));
    return messages.reverse();
  }

  private begin(message: ComparedMessage, kind: number, request: number, gist: number): Exchange {
    const { number, stream, protocol, type, role, from } = message;
    const exchange: Exchange = {
      number,
      stream,
      protocol,
      type,
      isFromClient: from === 'client',
      request,
      gist,
      kind,
      exact: request,
      content: request,
      encoding: 0,
      derived: 0,
      noise: 0,
      cumulative: 0,
      ids: NO_IDS,
      position: 0,
      length: 0,
    };
    const exchanges = this.streams.get(stream);
    if (exchanges) exchanges.push(exchange);
    else {
      this.streams.set(stream, [exchange]);
      this.servers.set(stream, message.server);
    }
    if (role === 'request') this.requests.set(number, exchange);
    return exchange;
  }
}

const NO_IDS: number[] = [];
/** `push` leaves spare capacity in an array, so one with fewer ids than this is copied instead. */
const FEW_IDS = 64;

function joined(ids: number[], more: readonly number[]): number[] {
  if (more.length === 0) return ids;
  if (ids.length < FEW_IDS) return ids.concat(more);
  for (const id of more) ids.push(id);
  return ids;
}
