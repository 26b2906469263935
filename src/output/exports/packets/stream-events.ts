import { type Endpoint, otherSide, type Peer, type Side } from '../../../model/endpoint.js';
import type { Message } from '../../../model/message.js';
import type { MessageHead } from '../../../model/message-head.js';
import type { Stream, StreamSink } from '../../../model/stream.js';
import type { Time } from '../../../model/time.js';
import { type Entry, type EntrySpool, KIND, NO_BYTES } from './entry-spool.js';
import { SEGMENT_BYTES } from './made-up-tcp.js';
import type { Notes } from './notes.js';

/** A stream begins as a connection does, or at least with a whole message, or anywhere. */
type Start = 'connection' | 'message' | 'unknown';

/** What the analysis finds out about an event. */
export interface EventNote {
  /** From this event on, this side is the client. A dump may hold both directions on one side. */
  readonly client?: Side;
  /** These are on a stream's `open`. */
  readonly opening?: {
    readonly endpoints: readonly [Endpoint, Endpoint] | null;
    readonly protocol: string | null;
    readonly start: Start;
  };
}

/** How many of the latest events can be found again by a message. */
const RECENT_EVENTS = 65_536;
const FEW_MESSAGES = 3;

interface Piece {
  readonly number: number;
  /** The number of the side's previous piece. */
  readonly previous: number;
  /** The side's offset after it. */
  readonly end: number;
  readonly time: Time | null;
}

interface WatchedStream {
  readonly stream: Stream;
  readonly opening: number;
  /** By side: the number of the latest piece, and the offset after it. */
  readonly last: [number, number];
  readonly offsets: [number, number];
  /** The event that a comment on the stream belongs to. */
  latest: number;
  client: Side | null;
  /** It is null until the first message. */
  protocol: string | null;
  /** Who sent the message at the very start of an excerpt, and who sent any. */
  opener: Peer | null;
  readonly senders: Set<Peer>;
  messages: number;
  /** How many of the stream's closes have been spooled. */
  closes: number;
}

/** Spools the events of streams that have no packets, and finds the event that holds a message's end. */
export class StreamEvents {
  private readonly entries: EntrySpool;
  private readonly notes: Notes<EventNote>;
  private readonly open = new Map<number, WatchedStream>();
  private readonly recent: Piece[] = [];
  private count = 0;

  constructor(entries: EntrySpool, notes: Notes<EventNote>) {
    this.entries = entries;
    this.notes = notes;
  }

  /** Gives a sink that spools all that it passes on to `next`. */
  watch(stream: Stream, next: StreamSink): StreamSink {
    const opening = this.add(KIND.open, stream, null, stream.startTime ?? null);
    const state: WatchedStream = {
      stream,
      opening,
      last: [-1, -1],
      offsets: [0, 0],
      latest: opening,
      closes: 0,
      client: stream.client,
      protocol: null,
      opener: null,
      senders: new Set(),
      messages: 0,
    };
    this.open.set(stream.number, state);
    return {
      data: (side, bytes, start, end, stamp) => {
        for (let at = start; at < end; at += SEGMENT_BYTES)
          this.addPiece(state, side, bytes.subarray(at, Math.min(at + SEGMENT_BYTES, end)), stamp.time);
        next.data(side, bytes, start, end, stamp);
      },
      gap: (side, length, stamp) => {
        state.offsets[side] += length;
        this.add(KIND.gap, stream, side, stamp.time, NO_BYTES, length);
        next.gap(side, length, stamp);
      },
      end: (side) => {
        this.addCloses(state);
        next.end(side);
      },
      close: () => {
        this.addCloses(state);
        next.close();
        this.add(KIND.close, stream, null, null);
        const { protocol } = state;
        const client = stream.client ?? state.client ?? 0;
        this.notes.add(opening, { client, opening: { endpoints: stream.endpoints, protocol, start: startOf(state) } });
        this.open.delete(stream.number);
      },
    };
  }

  /** Learns who sent what. It must see every message, whatever the filter. */
  decoded(message: Message): void {
    const state = this.open.get(message.stream);
    if (!state) return;
    if (state.messages++ === 0 && message.offset === 0 && state.stream.tells.boundaries) state.opener = message.from;
    state.protocol = message.protocol;
    state.senders.add(message.from);
    const { side = 0 } = message;
    const client = message.from === 'client' ? side : otherSide(side);
    if (client !== state.client) this.notes.add(this.pieceWith(state, side, message.offset, null), { client });
    state.client = client;
  }

  /** The number of the event that completes the message, if its stream is one of these. */
  eventOf({ stream, from, offset, length, time }: MessageHead): number | undefined {
    const state = this.open.get(stream);
    const side = (from === 'client') === (state?.client === 0) ? 0 : 1;
    return state && this.pieceWith(state, side, offset + length - 1, time);
  }

  /** Whether the input took the stream's TLS off, as a relay does, so that its events hold plain text. */
  isPlainText(stream: number): boolean {
    return this.open.get(stream)?.stream.layers.includes('tls') === true;
  }

  latestEventOf(stream: number): number | undefined {
    return this.open.get(stream)?.latest;
  }

  /** Inside a carrier a message's offsets are too low, and its time keeps the search from going back too far. */
  private pieceWith(state: WatchedStream, side: Side, offset: number, notBefore: Time | null): number {
    let found = state.last[side];
    for (let piece = this.piece(found); piece && piece.end > offset; piece = this.piece(piece.previous)) {
      if (isBefore(piece.time, notBefore)) break;
      found = piece.number;
    }
    return found < 0 ? state.latest : found;
  }

  private piece(number: number): Piece | undefined {
    const piece = this.recent[number % RECENT_EVENTS];
    return piece?.number === number ? piece : undefined;
  }

  private addPiece(state: WatchedStream, side: Side, bytes: Buffer, time: Time | null): void {
    const number = this.add(KIND.data, state.stream, side, time, bytes);
    state.offsets[side] += bytes.length;
    this.recent[number % RECENT_EVENTS] = { number, previous: state.last[side], end: state.offsets[side], time };
    state.last[side] = state.latest = number;
  }

  private addCloses(state: WatchedStream): void {
    for (const { side, how, stamp } of state.stream.closes.slice(state.closes))
      state.latest = this.add(KIND[how], state.stream, side, stamp.time);
    state.closes = state.stream.closes.length;
  }

  private add(
    kind: Entry['kind'],
    stream: Stream,
    side: Side | null,
    time: Time | null,
    bytes = NO_BYTES,
    length = 0,
  ): number {
    const number = this.count++;
    this.entries.add({
      kind,
      number,
      stream: stream.number,
      time,
      source: side,
      linkType: 0,
      length,
      bytes,
      options: NO_BYTES,
    });
    return number;
  }
}

/**
 * An excerpt counts as a connection's start if the client begins, and either the server answers or it is too short for
 * a reader to recognise in the middle of a stream.
 */
function startOf({ stream, opener, senders, messages }: WatchedStream): Start {
  if (stream.seenFromStart(0) || (opener === 'client' && (senders.size === 2 || messages < FEW_MESSAGES)))
    return 'connection';
  return opener === null ? 'unknown' : 'message';
}

function isBefore(a: Time | null, b: Time | null): boolean {
  return a !== null && b !== null && (a.seconds - b.seconds || a.nanoseconds - b.nanoseconds) < 0;
}
