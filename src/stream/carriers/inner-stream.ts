import type { Endpoint, Side } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { Capabilities, Close, Layer, Stream, TcpFigures } from '../../model/stream.js';
import type { Stamp, Time, Timing } from '../../model/time.js';

/** What a carrier knows about the stream inside it. The rest is as for the stream around it. */
export type InnerFacts = Partial<
  Pick<Stream, 'client' | 'encrypted' | 'originalClient' | 'target' | 'seenFromStart' | 'hasHole'>
> & {
  /** The carrier's own goodbye, which tells better than TCP's who closed first. */
  readonly firstClose?: Close;
};

/** The stream inside a carrier. */
export class InnerStream implements Stream {
  readonly layers: readonly Layer[];
  private readonly outer: Stream;
  private readonly facts: InnerFacts;

  constructor(outer: Stream, layer: Layer, facts: InnerFacts) {
    this.layers = [...outer.layers, layer];
    this.outer = outer;
    this.facts = facts;
  }

  get number(): number {
    return this.outer.number;
  }

  get tells(): Capabilities {
    return this.outer.tells;
  }

  get endpoints(): readonly [Endpoint, Endpoint] | null {
    return this.outer.endpoints;
  }

  get label(): string | null {
    return this.outer.label;
  }

  get client(): Side | null {
    return this.facts.client ?? this.outer.client;
  }

  get encrypted(): boolean {
    return this.facts.encrypted ?? false;
  }

  get originalClient(): Endpoint | null {
    return this.facts.originalClient ?? this.outer.originalClient;
  }

  get target(): Endpoint | null {
    return this.facts.target ?? this.outer.target;
  }

  get closes(): readonly Close[] {
    const { closes } = this.outer;
    const first = this.facts.firstClose;
    return first ? [first, ...closes.filter(({ side, how }) => side !== first.side || how !== first.how)] : closes;
  }

  get startTime(): Time | null | undefined {
    return this.outer.startTime;
  }

  get endTime(): Time | null {
    return this.outer.endTime;
  }

  get evicted(): boolean {
    return this.outer.evicted;
  }

  get tcp(): TcpFigures | null {
    return this.outer.tcp;
  }

  seenFromStart(side: Side): boolean {
    return this.facts.seenFromStart?.(side) ?? this.outer.seenFromStart(side);
  }

  hasHole(side: Side): boolean {
    return this.facts.hasHole?.(side) || this.outer.hasHole(side);
  }

  timing(request: Stamp, firstByte: Stamp, lastByte: Stamp): Timing | null {
    return this.outer.timing(request, firstByte, lastByte);
  }

  claim(): void {
    this.outer.claim();
  }

  report(kind: FindingKind, text: string): void {
    this.outer.report(kind, text);
  }
}
