import { InputError } from '../../base/errors.js';
import { didYouMean } from '../../base/suggest.js';
import type { CaptureFinding, Severity } from '../../model/finding.js';
import type { Listener } from '../../model/listener.js';
import type { Message } from '../../model/message.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import type { Collector } from './collector.js';
import { Conversations, type ConversationsResult } from './conversations.js';
import { Expert, type ExpertRow } from './expert.js';
import { Io, type IoResult } from './io.js';
import { Latency, type LatencyRow } from './latency.js';
import { type TypeRow, Types } from './types.js';

export type { ConversationRow, ConversationsResult } from './conversations.js';
export type { DelaySplit } from './delays.js';
export type { ExpertRow, Occurrence } from './expert.js';
export type { TypeRows } from './groups.js';
export type { IoResult, IoRow } from './io.js';
export type { LatencyRow } from './latency.js';
export type { TypeRow } from './types.js';

/** Those that were asked for, in that order. */
export interface StatisticsResults {
  readonly conv?: ConversationsResult;
  readonly types?: { readonly rows: readonly TypeRow[] };
  readonly latency?: { readonly rows: readonly LatencyRow[] };
  readonly expert?: { readonly rows: readonly ExpertRow[] };
  readonly io?: IoResult;
}

type Name = keyof StatisticsResults;

interface Kind {
  /** What may follow the name. Its group, if it has one, is the setting. */
  readonly form: RegExp;
  readonly usage: string;
  create(setting: string | undefined, isFiltered: boolean): Collector<StatisticsResults[Name]>;
}

/** tshark's levels below `note` have no findings here. */
const LEVELS: Readonly<Record<string, Severity>> = { error: 'error', warn: 'warning', warning: 'warning' };

const KINDS: Readonly<Record<Name, Kind>> = {
  conv: { form: /^(?:,tcp)?$/, usage: 'conv or conv,tcp', create: (_, isFiltered) => new Conversations(isFiltered) },
  types: { form: /^$/, usage: 'types', create: () => new Types() },
  latency: { form: /^$/, usage: 'latency', create: () => new Latency() },
  expert: {
    form: /^(?:,(error|warn|warning|note|chat|comment))?$/,
    usage: 'expert, or with the least severity: expert,warning',
    create: (level) => new Expert(LEVELS[level ?? '']),
  },
  io: {
    form: /^(?:,stat)?(?:,(\d{1,9}(?:\.\d{0,9})?|\.\d{1,9}))?$/,
    usage: 'io, or with an interval in seconds: io,0.5',
    create: (seconds) => new Io(seconds === undefined ? undefined : Number(seconds)),
  },
};

/** The collectors that `-z` values such as `conv` and `io,0.5` name. */
export class Statistics implements Listener {
  private readonly settings = new Map<Name, string | undefined>();
  private readonly collectors: Collector<StatisticsResults[Name]>[];

  /** `isFiltered`: a display filter chooses the messages. Throws InputError. */
  constructor(requests: readonly string[], isFiltered: boolean) {
    const { settings } = this;
    for (const request of requests) {
      const [name, setting] = parse(request);
      if (settings.has(name) && settings.get(name) !== setting)
        throw new InputError(`-z ${name} is given twice with different settings: keep one`);
      settings.set(name, setting);
    }
    this.collectors = [...settings].map(([name, setting]) => KINDS[name].create(setting, isFiltered));
  }

  message(message: Message): void {
    for (const collector of this.collectors) collector.message?.(message);
  }

  finding(finding: CaptureFinding): void {
    for (const collector of this.collectors) collector.finding?.(finding);
  }

  streamEnded(stream: StreamSummary): void {
    for (const collector of this.collectors) collector.streamEnded?.(stream);
  }

  /** Call it once, at the end. */
  results(): StatisticsResults {
    return Object.fromEntries([...this.settings.keys()].map((name, index) => [name, this.collectors[index].result()]));
  }
}

function parse(request: string): [name: Name, setting: string | undefined] {
  const names = Object.keys(KINDS) as Name[];
  const [word] = request.split(',');
  const name = names.find((each) => each === word);
  if (!name) throw new InputError(`-z ${request}: the statistics are ${names.join(', ')}${didYouMean(word, names)}`);
  const match = KINDS[name].form.exec(request.slice(name.length));
  if (!match) throw new InputError(`-z ${request}: write ${KINDS[name].usage}; a filter goes in -Y`);
  return [name, match[1]];
}
