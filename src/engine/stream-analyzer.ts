import { plural } from '../base/words.js';
import { DIRECTION_ASSUMED, DISSECTOR_FAILED, TCP_GAP } from '../kit/findings.js';
import { otherSide, SIDES, type Side } from '../model/endpoint.js';
import { likelyClient, type Stream, type StreamSink } from '../model/stream.js';
import type { DetectedBy, StreamSummary } from '../model/stream-summary.js';
import type { Stamp } from '../model/time.js';
import type { Context } from './context.js';
import type { Candidate } from './detect/candidate.js';
import { type Detection, ProtocolDetector } from './detect/protocol-detector.js';
import { DissectorFailure } from './failure.js';
import { Session } from './session.js';
import { SessionState } from './session-state.js';

/** One stream: finds its protocol and its client, and then has it decoded from as early as can be. */
export class StreamAnalyzer implements StreamSink {
  /** @deprecated The stream tells. */
  tls: StreamSummary['tls'] = null;
  private session: Session | null = null;
  private chosen: Candidate | null = null;
  /** Null once the protocol is found, or given up on. */
  private detectors: [ProtocolDetector | null, ProtocolDetector | null] | null = [null, null];
  private candidates: readonly Candidate[] | null = null;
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
    const detector = this.session ? null : this.detectorOf(side);
    if (!detector) {
      this.session?.data(side, bytes, start, end, stamp);
      return;
    }
    detector.received.append(bytes, start, end, stamp);
    this.actOn(detector, detector.detect(end - start, false));
  }

  gap(side: Side, length: number): void {
    this.missing[side] += length;
    const detector = this.session ? null : this.detectorOf(side);
    if (detector) this.actOn(detector, detector.detect(0, true));
    if (this.session) this.session.gap(side, length);
    else if (this.detectors) detector?.gap(length);
  }

  end(side: Side): void {
    const detector = this.detectors?.[side];
    if (detector) this.actOn(detector, detector.detect(0, true));
    this.ended[side] = true;
    this.session?.end(side);
  }

  close(): void {
    if (this.detectors?.some(Boolean)) this.giveUp();
    this.session?.close();
    const { stream, chosen, session } = this;
    const client = chosen?.client ?? stream.client ?? likelyClient(stream);
    const server = otherSide(client);
    for (const side of session ? [] : SIDES) {
      if (this.missing[side] === 0) continue;
      const from = side === client ? 'client' : 'server';
      stream.report(TCP_GAP, `the capture lacks ${plural(this.missing[side], 'byte')} from the ${from}`);
    }
    const firstClose = stream.closes.at(0);
    this.context.listener.streamEnded({
      stream: stream.number,
      clientSide: client,
      client: stream.endpoints?.[client] ?? null,
      server: stream.endpoints?.[server] ?? null,
      label: stream.label,
      protocol: chosen?.protocol.name ?? null,
      detectedBy: chosen && this.detectedBy(chosen),
      tls: stream.layers.includes('tls') ? (stream.encrypted ? 'encrypted' : 'decrypted') : null,
      layers: stream.layers,
      originalClient: stream.originalClient,
      target: stream.target,
      closedBy: firstClose ? (firstClose.side === client ? 'client' : 'server') : null,
      close: firstClose?.how ?? null,
      tcp: stream.tcp,
      messages: session?.shared.messages ?? 0,
      clientBytes: this.bytes[client],
      serverBytes: this.bytes[server],
    });
  }

  stopWaiting(): void {
    for (const side of SIDES) {
      const detector = this.detectors?.[side];
      if (detector?.undecided) this.actOn(detector, detector.detect(0, false, true));
    }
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
    this.detectors[side] ??= new ProtocolDetector(stream, side, this.candidates, context);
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
    this.chosen = candidate;
    if (tied) stream.report(DIRECTION_ASSUMED, describeAssumption(stream, candidate.client));
    this.replay(this.session, isUnconfirmed && stream.tells.boundaries);
    this.stopDetecting();
  }

  /** Hands the session the bytes that the detectors kept, in the order in which they came. */
  private replay(session: Session, fromFirstByte: boolean): void {
    const deliveries = SIDES.flatMap((side) => {
      const detector = this.detectors?.[side];
      if (!detector) return [];
      const { missing, skipped, received } = detector;
      const hasStart = missing + skipped === 0 && (fromFirstByte || this.stream.seenFromStart(side));
      if (detector.isLate && !hasStart) session.startLate(side, missing, skipped);
      return received.deliveries.map((mark) => ({ side, received, mark }));
    });
    if (this.detectors?.[1]) session.shared.isUnmarked = false;
    for (const { side, received, mark } of deliveries.sort((a, b) => a.mark.order - b.mark.order)) {
      const length = mark.end - received.offset;
      session.data(side, received.buffer, received.start, received.start + length, mark.stamp);
      received.consume(length);
    }
    for (const side of SIDES) if (this.ended[side]) session.end(side);
  }

  private detectedBy(candidate: Candidate): DetectedBy {
    if (this.context.registry.forcedOn(this.stream)) return 'forced';
    return candidate.hinted ? 'port' : 'content';
  }
}

function describeAssumption({ endpoints, tells }: Stream, client: Side): string {
  const fact = 'the bytes read as well in either direction';
  const port = endpoints?.[otherSide(client)].port;
  if (tells.boundaries || port === undefined)
    return `${fact}, and the first are taken as the client's; use --from to name their sender`;
  return `${fact}, and port ${port} is taken as the server's; use -d tcp.port==N,PROTOCOL to name the server's port`;
}
