import { plural } from '../base/words.js';
import { DIRECTION_ASSUMED, DISSECTOR_FAILED, TCP_GAP } from '../kit/findings.js';
import type { Side } from '../model/endpoint.js';
import { otherSide } from '../model/endpoint.js';
import { likelyClient, type Stream, type StreamSink } from '../model/stream.js';
import type { DetectedBy, StreamSummary } from '../model/stream-summary.js';
import type { Stamp } from '../model/time.js';
import type { Context } from './context.js';
import { type Reading, Search, type Verdict } from './detect/search.js';
import { DissectorFailure } from './protocol.js';
import { Session } from './session.js';

const SIDES: readonly Side[] = [0, 1];

/** One stream: finds its protocol and its client, and then has it decoded from as early as can be. */
export class StreamAnalyzer implements StreamSink {
  tls: StreamSummary['tls'] = null;
  private session: Session | null = null;
  private reading: Reading | null = null;
  /** Null once the protocol is found, or given up on. */
  private searches: [Search | null, Search | null] | null = [null, null];
  private readings: readonly Reading[] | null = null;
  private readonly bytes: [number, number] = [0, 0];
  private readonly missing: [number, number] = [0, 0];
  private readonly ended: [boolean, boolean] = [false, false];
  private readonly stream: Stream;
  private readonly context: Context;

  constructor(stream: Stream, context: Context) {
    this.stream = stream;
    this.context = context;
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    this.bytes[side] += end - start;
    this.context.listener.streamBytes?.(this.stream.number, side, bytes.subarray(start, end));
    const search = this.session ? null : this.searchOf(side);
    if (!search) {
      this.session?.data(side, bytes, start, end, stamp);
      return;
    }
    search.inbox.append(bytes, start, end, stamp);
    this.conclude(search, search.judge(end - start, false));
  }

  gap(side: Side, length: number): void {
    this.missing[side] += length;
    const search = this.session ? null : this.searchOf(side);
    if (search) this.conclude(search, search.judge(0, true));
    if (this.session) this.session.gap(side, length);
    else if (this.searches) search?.gap(length);
  }

  end(side: Side): void {
    const search = this.searches?.[side];
    if (search) this.conclude(search, search.judge(0, true));
    this.ended[side] = true;
    this.session?.end(side);
  }

  close(): void {
    if (this.searches?.some(Boolean)) this.giveUp();
    this.session?.close();
    const { stream, reading, session } = this;
    const client = reading?.client ?? stream.client ?? likelyClient(stream);
    const server = otherSide(client);
    for (const side of session ? [] : SIDES) {
      if (this.missing[side] === 0) continue;
      const from = side === client ? 'client' : 'server';
      stream.report(TCP_GAP, `the capture lacks ${plural(this.missing[side], 'byte')} from the ${from}`);
    }
    this.context.listener.streamEnded({
      stream: stream.number,
      clientSide: client,
      client: stream.endpoints?.[client] ?? null,
      server: stream.endpoints?.[server] ?? null,
      label: stream.label,
      protocol: reading?.protocol.name ?? null,
      detectedBy: reading && this.detectedBy(reading),
      tls: this.tls,
      messages: session?.messages ?? 0,
      clientBytes: this.bytes[client],
      serverBytes: this.bytes[server],
    });
  }

  stopWaiting(): void {
    for (const side of SIDES) {
      const search = this.searches?.[side];
      if (search?.undecided) this.conclude(search, search.judge(0, false, true));
    }
  }

  /** Null if there is nothing to search for, which may be because the stream has just been settled. */
  private searchOf(side: Side): Search | null {
    const { stream, context } = this;
    if (this.tls === 'encrypted') this.stopSearching();
    if (!this.searches) return null;
    this.readings ??= context.registry.readingsOf(stream);
    if (this.readings.length === 1 && context.registry.forcedOn(stream)) {
      this.decode({ reading: this.readings[0], tied: false });
      return null;
    }
    this.searches[side] ??= new Search(stream, side, this.readings, context);
    return this.searches[side];
  }

  private conclude(search: Search, verdict: Verdict | null): void {
    if (verdict) this.decode(verdict);
    else if (this.searches?.every((each) => each?.exhausted)) this.giveUp();
    else {
      search.settle();
      if (search.undecided) this.context.waiting.add(this);
    }
  }

  /** A protocol that the user named holds even where no message bears it out. */
  private giveUp(): void {
    const reading = this.context.registry.forcedOn(this.stream) ? this.readings?.[0] : undefined;
    if (reading) this.decode({ reading, tied: (this.readings?.length ?? 0) > 1 }, true);
    else this.stopSearching();
  }

  private stopSearching(): void {
    for (const search of this.searches ?? []) search?.drop(search.inbox.length);
    this.searches = this.readings = null;
    this.context.waiting.delete(this);
  }

  private decode({ reading, tied }: Verdict, regardless = false): void {
    const { stream } = this;
    try {
      this.session = new Session(stream, reading.protocol, reading.client, this.context);
    } catch (error) {
      if (!(error instanceof DissectorFailure)) throw error;
      stream.report(DISSECTOR_FAILED, `${error.message}; this stream is not decoded`);
      this.stopSearching();
      return;
    }
    this.reading = reading;
    if (tied) stream.report(DIRECTION_ASSUMED, describeAssumption(stream, reading.client));
    this.replay(this.session, regardless && stream.origin === 'dump');
    this.stopSearching();
  }

  /** Hands over the bytes that were kept, in the order in which they came. */
  private replay(session: Session, fromFirstByte: boolean): void {
    const deliveries = SIDES.flatMap((side) => {
      const search = this.searches?.[side];
      if (!search) return [];
      const { missing, skipped, inbox } = search;
      const hasStart = missing + skipped === 0 && (fromFirstByte || this.stream.seenFromStart(side));
      if (search.isLate && !hasStart) session.startLate(side, missing, skipped);
      return inbox.deliveries.map((mark) => ({ side, inbox, mark }));
    });
    if (this.searches?.[1]) session.isUnmarked = false;
    for (const { side, inbox, mark } of deliveries.sort((a, b) => a.mark.turn - b.mark.turn)) {
      const length = mark.end - inbox.offset;
      session.data(side, inbox.buffer, inbox.start, inbox.start + length, mark.stamp);
      inbox.consume(length);
    }
    for (const side of SIDES) if (this.ended[side]) session.end(side);
  }

  private detectedBy(reading: Reading): DetectedBy {
    if (this.context.registry.forcedOn(this.stream)) return 'forced';
    return reading.hinted ? 'port' : 'content';
  }
}

function describeAssumption({ endpoints, origin }: Stream, client: Side): string {
  const fact = 'the bytes read as well in either direction';
  if (origin === 'dump') return `${fact}, and the first are taken as the client's; --from settles it`;
  return `${fact}, and port ${endpoints?.[otherSide(client)].port} is taken as the server's; -d settles it`;
}
