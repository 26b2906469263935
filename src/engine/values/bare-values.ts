import { MIB } from '../../base/limits.js';
import { byteSize } from '../../base/words.js';
import { SIDES, type Side } from '../../model/endpoint.js';
import { LIMIT_EXCEEDED, MEMORY_EXCEEDED } from '../../model/finding.js';
import type { Stream, StreamSink } from '../../model/stream.js';
import type { Stamp } from '../../model/time.js';
import type { Context } from '../context.js';
import type { Holder } from '../held-memory.js';
import { drain, ReceiveBuffer } from '../receive-buffer.js';
import { StreamAnalyzer } from '../stream-analyzer.js';
import type { NamedType } from './type-catalog.js';
import { ValueProtocol } from './value-protocol.js';

/** The complete values in a long input are handed over each time that so much is held. */
const BATCH_BYTES = MIB / 4;
/** After a broken value, the next one is looked for at so many line ends. */
const MOST_LINES_TRIED = 256;

const protocols = new WeakMap<NamedType, ValueProtocol>();

function protocolOf(type: NamedType): ValueProtocol {
  const protocol = protocols.get(type) ?? new ValueProtocol(type);
  protocols.set(type, protocol);
  return protocol;
}

/** What takes a stream's bytes: its analyzer, behind a search for bare values if the stream may hold any. */
export function analyzeStream(stream: Stream, context: Context): StreamSink {
  const { registry } = context;
  const analyzer = new StreamAnalyzer(stream, context);
  if (stream.encrypted) return analyzer;
  if (registry.valueType) return new BareValues(stream, context, analyzer, [registry.valueType], true);
  const isPasted = stream.tells.boundaries && !stream.endpoints && !registry.forcedOn(stream);
  return isPasted ? new BareValues(stream, context, analyzer, registry.types.recognisable, false) : analyzer;
}

/**
 * A bare value has no framing, so this holds a side's bytes until they end, and gives them to the analyzer as one
 * message. Where a value ends together with a line of a dump, the next line begins another. Bytes that turn out to be no
 * value go to the analyzer as they came.
 */
class BareValues implements StreamSink, Holder {
  private readonly held: readonly [ReceiveBuffer, ReceiveBuffer];
  /** The types that the bytes may still be of. With none, all is passed on. */
  private candidates: readonly ValueProtocol[];
  /** The user has named the type, or a value of it has been found. */
  private isCertain: boolean;
  private nextBatch = BATCH_BYTES;
  private readonly isForced: boolean;
  private readonly stream: Stream;
  private readonly context: Context;
  private readonly analyzer: StreamAnalyzer;

  constructor(
    stream: Stream,
    context: Context,
    analyzer: StreamAnalyzer,
    types: readonly NamedType[],
    isForced: boolean,
  ) {
    this.stream = stream;
    this.context = context;
    this.analyzer = analyzer;
    this.candidates = types.map(protocolOf);
    this.isCertain = this.isForced = isForced;
    this.held = [new ReceiveBuffer(context, this), new ReceiveBuffer(context, this)];
  }

  get heldBytes(): number {
    return this.held[0].length + this.held[1].length;
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.candidates.length === 0) {
      this.analyzer.data(side, bytes, start, end, stamp);
      return;
    }
    const held = this.held[side];
    held.append(bytes, start, end, stamp);
    if (!this.isCertain) {
      // A peer that answers shows a conversation, which a bare value is not.
      const isAlone = held.length === this.heldBytes;
      this.candidates = this.candidates.filter(
        (type) => isAlone && type.recognises(held.buffer, held.start, held.end) !== false,
      );
    }
    const { messageLimit, waiting } = this.context;
    if (held.length >= Math.min(this.nextBatch, messageLimit + 1)) {
      this.handOver(side, false);
      this.nextBatch = BATCH_BYTES + 2 * held.length;
    }
    if (held.length > messageLimit && this.isCertain) {
      this.stream.report(
        LIMIT_EXCEEDED,
        `a value is longer than the limit of ${byteSize(messageLimit)}, and is not decoded`,
      );
    }
    if (this.candidates.length === 0 || held.length > messageLimit) this.passOn();
    else waiting.add(this);
    held.keep();
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.handOver(side, true);
    this.passOn();
    this.analyzer.gap(side, length, stamp);
  }

  end(side: Side): void {
    this.handOver(side, true);
    if (this.held[side].length > 0) this.passOn();
    this.analyzer.end(side);
  }

  close(): void {
    this.context.waiting.delete(this);
    this.analyzer.close();
  }

  stopWaiting(): void {
    for (const side of SIDES) this.handOver(side, false);
    if (this.isCertain) return;
    // The bytes may be a message, which a live input must show at once.
    const { buffer, start, end } = this.held.find((held) => held.length > 0) ?? this.held[0];
    if (end > start && !this.candidates.some((type) => type.recognises(buffer, start, end))) {
      this.passOn();
      this.analyzer.stopWaiting();
    }
  }

  shed(): void {
    if (this.isCertain) this.stream.report(MEMORY_EXCEEDED, 'a value does not fit in --max-memory, and is not decoded');
    this.passOn();
  }

  private passOn(): void {
    this.candidates = [];
    this.context.waiting.delete(this);
    drain(this.held, (...delivery) => this.analyzer.data(...delivery));
  }

  /** Until the last bytes have come, only what is known to be a whole value is handed over. */
  private handOver(side: Side, isLast: boolean): void {
    const held = this.held[side];
    if (!this.isCertain && held.length > 0) this.confirm(held, isLast);
    const [type] = this.candidates;
    while (type && this.isCertain && held.length > 0) {
      const length = this.lengthOfNext(type, held, isLast);
      if (length === 0) return;
      this.analyzer.decodeAs(type, this.isForced ? 'forced' : 'content');
      this.analyzer.data(side, held.buffer, held.start, held.start + length, held.markAt(length).stamp);
      held.consume(length);
    }
  }

  private confirm(held: ReceiveBuffer, isLast: boolean): void {
    const found = this.candidates.find(
      (type) => type.recognises(held.buffer, held.start, held.end) && wholeValueAt(type, held, 0, isLast) > 0,
    );
    if (found) this.candidates = [found];
    this.isCertain = found !== undefined;
  }

  private lengthOfNext(type: ValueProtocol, held: ReceiveBuffer, isLast: boolean): number {
    const whole = wholeValueAt(type, held, 0, isLast);
    if (whole > 0 || !isLast) return whole;
    for (let at = held.deliveryEnd(0), tried = 0; at < held.length && tried < MOST_LINES_TRIED; tried++) {
      if (wholeValueAt(type, held, at, true) > 0) return at;
      at = held.deliveryEnd(at);
    }
    return held.length;
  }
}

/** The length of a value that begins here and ends with a delivery, or 0. */
function wholeValueAt(type: ValueProtocol, held: ReceiveBuffer, at: number, isLast: boolean): number {
  const length = type.measure(held.buffer, held.start + at, held.end, isLast);
  return length > 0 && held.isDeliveryEdge(at + length) ? length : 0;
}
