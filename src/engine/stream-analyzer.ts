import { DIRECTION_ASSUMED, DISSECTOR_FAILED } from '../kit/findings.js';
import { otherSide, SIDES, type Side } from '../model/endpoint.js';
import { likelyClient, type Stream, type StreamSink } from '../model/stream.js';
import type { DetectedBy } from '../model/stream-summary.js';
import type { Stamp } from '../model/time.js';
import type { Context } from './context.js';
import type { Candidate } from './detect/candidate.js';
import { type Detection, ProtocolDetector } from './detect/protocol-detector.js';
import { DissectorFailure } from './failure.js';
import type { Protocol } from './protocol.js';
import { drain } from './receive-buffer.js';
import { SenderSorter } from './sender-sorter.js';
import { Session } from './session.js';
import { SessionState } from './session-state.js';
import { UndecodedStream } from './undecoded/undecoded-stream.js';

const NO_SIDES: readonly Side[] = [];

/** One stream: finds its protocol and its client, and then has it decoded from as early as can be. */
export class StreamAnalyzer implements StreamSink {
  private session: Session | null = null;
  private detectedBy: DetectedBy | null = null;
  /** Null once the protocol is found, or given up on. */
  private detectors: [ProtocolDetector | null, ProtocolDetector | null] | null = [null, null];
  private candidates: readonly Candidate[] | null = null;
  /** Set from the first bytes that leave the protocol unknown, until it is found. */
  private undecoded: UndecodedStream | null = null;
  /** Takes the stream's events from where a dissector says that TLS starts. */
  private tlsSink: StreamSink | null = null;
  /** How many bytes each side has delivered. A run may hold very many streams, so these are not arrays. */
  private bytes0 = 0;
  private bytes1 = 0;
  private ended: readonly Side[] = NO_SIDES;
  private stream: Stream;
  private readonly context: Context;
  /** For a dump that may hold both directions on one side. */
  private readonly senders: SenderSorter | null = null;

  constructor(stream: Stream, context: Context) {
    this.stream = stream;
    this.context = context;
    if (stream.tells.directions || stream.client !== null) return;
    const { listener } = context;
    this.senders = new SenderSorter(listener.streamBytes?.bind(listener, stream.number));
  }

  data(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    if (this.tlsSink) this.tlsSink.data(side, bytes, start, end, stamp);
    else this.takeData(side, bytes, start, end, stamp);
    this.startTlsIfDue();
  }

  gap(side: Side, length: number, stamp: Stamp): void {
    this.startTlsIfDue();
    if (this.tlsSink) this.tlsSink.gap(side, length, stamp);
    else this.takeGap(side, length, stamp);
  }

  end(side: Side): void {
    if (this.tlsSink) this.tlsSink.end(side);
    else this.takeEnd(side);
    this.startTlsIfDue();
  }

  close(): void {
    if (this.detectors?.some(Boolean)) this.giveUp();
    this.session?.stopWaiting();
    this.startTlsIfDue();
    if (this.tlsSink) this.tlsSink.close();
    else this.finish();
  }

  stopWaiting(): void {
    for (const side of SIDES) {
      const detector = this.detectors?.[side];
      if (detector?.undecided) this.actOn(detector, detector.detect(0, false, true));
    }
  }

  /** Settles the protocol without detection. It has no effect once a protocol has been found. */
  decodeAs(protocol: Protocol, detectedBy: DetectedBy): void {
    if (this.session) return;
    this.startSession({ candidate: { protocol, client: this.stream.client ?? 0, hinted: false }, tied: false });
    this.detectedBy = detectedBy;
  }

  private takeData(side: Side, bytes: Buffer, start: number, end: number, stamp: Stamp): void {
    const { stream } = this;
    this.count(side, end - start);
    if (this.senders) this.senders.data(side, bytes.subarray(start, end));
    else this.context.listener.streamBytes?.(stream.number, side, bytes.subarray(start, end));
    const detector = this.session ? null : this.detectorOf(side);
    if (detector) {
      detector.received.append(bytes, start, end, stamp);
      this.actOn(detector, detector.detect(end - start, false));
    } else if (!stream.encrypted) this.session?.data(side, bytes, start, end, stamp);
    if (!this.session && !this.context.isTrial) this.watchUndecoded().data(side, bytes, start, end);
  }

  private takeGap(side: Side, length: number, stamp: Stamp): void {
    const detector = this.session ? null : this.detectorOf(side);
    if (detector) this.actOn(detector, detector.detect(0, true));
    // What was kept may have ended in the start of TLS, and the gap then lies inside that.
    if (this.session?.shared.isSuspended) {
      this.gap(side, length, stamp);
      return;
    }
    this.senders?.flush();
    this.context.listener.streamGap?.(this.stream.number, side, length);
    if (this.session) this.session.gap(side, length);
    else this.watchUndecoded().gap(side, length);
    if (this.detectors) detector?.gap(length);
  }

  private takeEnd(side: Side): void {
    const detector = this.detectors?.[side];
    if (detector) this.actOn(detector, detector.detect(0, true));
    this.ended = [...this.ended, side];
    if (!this.session?.shared.isSuspended) this.session?.end(side);
  }

  private finish(): void {
    const { stream, session, senders } = this;
    session?.close();
    senders?.flush();
    const moved = senders?.moved ?? 0;
    const bytes = [this.bytes0 - moved, this.bytes1 + moved];
    const client = session?.shared.clientSide ?? stream.client ?? likelyClient(stream);
    const server = otherSide(client);
    const undecoded = this.undecoded?.finish(client, bytes[0] + bytes[1]) ?? null;
    this.undecoded?.release();
    const firstClose = stream.closes.at(0);
    this.context.listener.streamEnded({
      stream: stream.number,
      clientSide: client,
      client: stream.endpoints?.[client] ?? null,
      server: stream.endpoints?.[server] ?? null,
      label: stream.label,
      protocol: session?.shared.protocol.name ?? null,
      detectedBy: this.detectedBy,
      tls: stream.layers.includes('tls') ? (stream.encrypted ? 'encrypted' : 'decrypted') : null,
      layers: stream.layers,
      originalClient: stream.originalClient,
      target: stream.target,
      closedBy: firstClose ? (firstClose.side === client ? 'client' : 'server') : null,
      close: firstClose?.how ?? null,
      tcp: stream.tcp,
      undecoded,
      messages: session?.shared.messages ?? 0,
      clientBytes: bytes[client],
      serverBytes: bytes[server],
    });
  }

  /** After the message that starts TLS, the stream goes through that carrier, and what it holds to the same session. */
  private startTlsIfDue(): void {
    const { session } = this;
    if (!session?.shared.isSuspended) return;
    const { ended } = this;
    const sink = this.context.carriers.startTls(this.stream, (inner) => {
      this.stream = session.shared.innermost = inner;
      if (inner.encrypted) session.loseRest();
      return {
        data: (side, bytes, start, end, stamp) => this.takeData(side, bytes, start, end, stamp),
        gap: (side, length, stamp) => this.takeGap(side, length, stamp),
        end: (side) => this.takeEnd(side),
        close: () => this.finish(),
      };
    });
    this.tlsSink = sink;
    for (const { side, bytes, stamp } of session.takeSuspended()) {
      this.count(side, -bytes.length);
      sink.data(side, bytes, 0, bytes.length, stamp);
    }
    for (const side of ended) sink.end(side);
  }

  private count(side: Side, bytes: number): void {
    if (side === 0) this.bytes0 += bytes;
    else this.bytes1 += bytes;
  }

  private watchUndecoded(): UndecodedStream {
    this.undecoded ??= new UndecodedStream(this.stream, this.context);
    return this.undecoded;
  }

  /** Null if there is nothing to detect, which may be because this call has started a session. */
  private detectorOf(side: Side): ProtocolDetector | null {
    const { stream, context } = this;
    if (stream.encrypted) this.stopDetecting();
    if (!this.detectors) return null;
    this.candidates ??= context.registry.candidatesFor(stream);
    if (this.candidates.length === 1 && context.registry.forcedOn(stream)) {
      this.startSession({ candidate: this.candidates[0], tied: false });
      return null;
    }
    this.detectors[side] ??= new ProtocolDetector(
      stream,
      side,
      this.candidates,
      context,
      this.detectors[otherSide(side)],
    );
    return this.detectors[side];
  }

  private actOn(detector: ProtocolDetector, detection: Detection | null): void {
    if (detection) this.startSession(detection);
    else if (this.detectors?.every((each) => each?.exhausted)) this.giveUp();
    else {
      detector.retain();
      if (detector.undecided) this.context.waiting.add(this);
    }
  }

  /** A protocol that the user named holds even where no message bears it out. */
  private giveUp(): void {
    const candidate = this.context.registry.forcedOn(this.stream) ? this.candidates?.[0] : undefined;
    if (candidate) this.startSession({ candidate, tied: (this.candidates?.length ?? 0) > 1 }, true);
    else this.stopDetecting();
  }

  private stopDetecting(): void {
    for (const detector of this.detectors ?? []) detector?.discard(detector.received.length);
    const failure = this.session ? null : this.detectors?.find((detector) => detector?.failure)?.failure;
    if (failure) this.stream.report(DISSECTOR_FAILED, `${failure}; that was on trial, so this stream is not decoded`);
    this.detectors = this.candidates = null;
    this.context.waiting.delete(this);
  }

  private startSession({ candidate, tied }: Detection, isUnconfirmed = false): void {
    const { stream } = this;
    try {
      this.session = new Session(new SessionState(stream, candidate.protocol, candidate.client, this.context));
    } catch (error) {
      if (!(error instanceof DissectorFailure)) throw error;
      stream.report(DISSECTOR_FAILED, `${error.message}; this stream is not decoded`);
      this.stopDetecting();
      return;
    }
    this.session.shared.senders = this.senders;
    stream.claim();
    this.undecoded?.release();
    this.undecoded = null;
    this.detectedBy = this.context.registry.forcedOn(stream) ? 'forced' : candidate.hinted ? 'port' : 'content';
    if (tied) stream.report(DIRECTION_ASSUMED, describeAssumption(stream, candidate.client));
    this.replay(this.session, isUnconfirmed && stream.tells.boundaries);
    this.stopDetecting();
  }

  /** Hands the session the bytes that the detectors kept, in the order in which they came. */
  private replay(session: Session, fromFirstByte: boolean): void {
    const detectors = this.detectors ?? [];
    for (const side of SIDES) {
      const detector = detectors[side];
      if (!detector) continue;
      const { missing, skipped } = detector;
      const hasStart = missing + skipped === 0 && (fromFirstByte || this.stream.seenFromStart(side));
      if (detector.isLate && !hasStart) session.startLate(side, missing, skipped);
    }
    if (detectors[1]) session.shared.isUnmarked = false;
    drain(
      detectors.map((detector) => detector?.received),
      (side, bytes, start, end, stamp) => session.data(side, bytes, start, end, stamp),
    );
    for (const side of SIDES) if (this.ended.includes(side) && !session.shared.isSuspended) session.end(side);
  }
}

function describeAssumption({ endpoints, tells }: Stream, client: Side): string {
  const fact = 'the bytes read as well in either direction';
  const port = endpoints?.[otherSide(client)].port;
  if (tells.boundaries || port === undefined)
    return `${fact}, and the first are taken as the client's; use --from to name their sender`;
  return `${fact}, and port ${port} is taken as the server's; use -d tcp.port==N,PROTOCOL to name the server's port`;
}
