import { LIMITS } from '../../base/limits.js';
import { RecentMap } from '../../base/recent-map.js';
import { Field } from '../../model/field.js';
import { copyField } from '../../model/message.js';
import { copyHead, type MessageHead } from '../../model/message-head.js';
import type { Filterable, FilterableField, RequestFinder } from './filterable.js';

interface Kept extends Filterable {
  /** Roughly the memory that it takes, in bytes. */
  readonly weight: number;
}

const HEAD_WEIGHT = 400;
const FIELD_WEIGHT = 120;

/** Keeps what `request.NAME` and `first.NAME` read of earlier messages, and nothing while no filter uses them. */
export class RequestHistory implements RequestFinder {
  isUsed = false;
  private keepsOpen = false;
  private keepsFirst = false;
  private keepsBytes = false;
  private readonly fieldNames = new Set<string>();
  /** By the request's number. */
  private readonly open = weighedMap();
  /** Both by stream. */
  private readonly firsts = weighedMap();
  private readonly greetings = weighedMap();
  private readonly streamsWithFirst = new Set<number>();
  /** A request is dropped only at the message after its last response, which the filters have yet to see. */
  private answered: number | null = null;
  private onForgotten: ((text: string) => void) | null;

  /** `onForgotten` is called once, when a filter first asks for a request that had to be dropped. */
  constructor(onForgotten: ((text: string) => void) | null = null) {
    this.onForgotten = onForgotten;
  }

  keep(prefix: 'request' | 'first', fieldName: string | null, bytes: boolean): void {
    this.isUsed = true;
    this.keepsOpen ||= prefix === 'request';
    this.keepsFirst ||= prefix === 'first';
    this.keepsBytes ||= bytes;
    if (fieldName !== null) this.fieldNames.add(fieldName);
  }

  /** Takes every message, before any filter sees it. A message may be given again. */
  message(message: Filterable): void {
    if (!this.isUsed) return;
    const { number, stream = 0, role, responseTo = null } = message;
    if (this.answered !== null && this.answered !== responseTo) this.open.delete(this.answered);
    this.answered = message.isLastResponse ? responseTo : null;
    if (number === undefined || role === 'response') return;
    const isEarly =
      this.keepsFirst && (!this.streamsWithFirst.has(stream) || this.firsts.get(stream)?.number === number);
    if (role === 'oneway') {
      const earlier = this.greetings.get(stream)?.number ?? number;
      if (isEarly && message.from === 'client' && earlier === number) this.greetings.set(stream, this.copy(message));
      return;
    }
    if (!isEarly && !this.keepsOpen) return;
    const kept = this.copy(message);
    if (this.keepsOpen) this.open.set(number, kept);
    if (!isEarly) return;
    this.firsts.set(stream, kept);
    this.streamsWithFirst.add(stream);
  }

  streamEnded(stream: number): void {
    if (!this.keepsFirst) return;
    this.firsts.delete(stream);
    this.greetings.delete(stream);
    this.streamsWithFirst.delete(stream);
  }

  requestOf(message: Filterable): Filterable | undefined {
    const { role, number, responseTo } = message;
    // The head that a late finding names has no fields, but the kept copy does.
    if (role === 'request') return this.open.get(number as number) ?? message;
    if (responseTo === null || responseTo === undefined) return undefined;
    return this.open.get(responseTo) ?? this.miss(this.open);
  }

  firstOf({ stream }: Filterable): Filterable | undefined {
    if (stream === undefined || !this.streamsWithFirst.has(stream)) return undefined;
    return this.firsts.get(stream) ?? this.miss(this.firsts);
  }

  greetingOf({ stream }: Filterable): Filterable | undefined {
    return stream === undefined ? undefined : this.greetings.get(stream);
  }

  private miss(map: RecentMap<number, Kept>): undefined {
    if (!map.hasForgotten) return;
    const limit = `the limit of ${LIMITS.keptRequestBytes} bytes`;
    this.onForgotten?.(`what request.NAME and first.NAME keep is past ${limit}, so they are absent on some messages`);
    this.onForgotten = null;
  }

  private copy(message: Filterable): Kept {
    const fields: FilterableField[] = [];
    if (this.fieldNames.size > 0) this.collect(message.searchable ?? message.fields, fields);
    const bytes = this.keepsBytes && message.bytes ? new Uint8Array(message.bytes) : undefined;
    const findings = message.findings.map((finding) => ({ ...finding, target: null }));
    const weight = HEAD_WEIGHT * (1 + findings.length) + (bytes?.length ?? 0) + weightOf(fields);
    return Object.assign(copyHead(message as MessageHead), { fields, bytes, findings, weight });
  }

  /** A name is found at any depth, so the wanted fields can be kept without their ancestors. */
  private collect(fields: readonly FilterableField[], kept: FilterableField[]): void {
    for (const field of fields) {
      if (this.fieldNames.has(field.name)) kept.push(field instanceof Field ? copyField(field) : field);
      else if (field.children) this.collect(field.children, kept);
    }
  }
}

function weighedMap(): RecentMap<number, Kept> {
  return new RecentMap(LIMITS.keptRequestBytes, ({ weight }) => weight);
}

function weightOf(fields: readonly FilterableField[]): number {
  let weight = 0;
  for (const field of fields) {
    const { value, children } = field;
    weight += FIELD_WEIGHT + (children ? weightOf(children) : 0);
    if (typeof value === 'string' || value instanceof Uint8Array) weight += value.length;
    if (field instanceof Field) weight += field.source?.bytes.length ?? 0;
  }
  return weight;
}
