import { KIB } from '../../base/limits.js';
import { plural } from '../../base/words.js';
import { TCP_GAP, UNDECODED_STREAM } from '../../kit/findings.js';
import { otherSide, type Peer, SIDES, type Side } from '../../model/endpoint.js';
import type { Diagnosis } from '../../model/finding.js';
import type { Stream } from '../../model/stream.js';
import type { UndecodedHints } from '../../model/stream-summary.js';
import type { Context } from '../context.js';
import type { Candidate } from '../detect/candidate.js';
import { explainUndecoded } from '../diagnose/index.js';
import { knownProtocolOf, TELLING_BYTES } from './known-protocols.js';
import { LengthFieldFinder } from './length-field.js';
import { explainRejection } from './rejection.js';

/** So much of each side is kept to say why a likely dissector turned it down. */
const OPENING_BYTES = 4 * KIB;
/** A stream that began before the capture may show a known protocol at the start of any of so many segments. */
const TELLING_DELIVERIES = 64;
/** The ports below this are servers'. */
const FIRST_CLIENT_PORT = 1024;
/** What watching a stream takes, with its detectors, besides the bytes that are kept. */
const WATCH_BYTES = 2000;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** The first bytes of one side, up to any gap. */
interface Opening {
  bytes: Buffer;
  readonly firstWrite: number;
  /** How many of the side's bytes the capture lacks. */
  missing: number;
}

/** Watches a stream that no protocol has taken so far, so as to say at its end what it was, or what is wrong with it. */
export class UndecodedStream {
  private readonly openings: [Opening | null, Opening | null] = [null, null];
  private knownAs: string | null = null;
  private deliveries = 0;
  private finder: LengthFieldFinder | null = null;
  /** Those that the user has reason to expect. */
  private readonly likely: readonly Candidate[];
  private readonly stream: Stream;
  private readonly context: Context;

  constructor(stream: Stream, context: Context) {
    this.stream = stream;
    this.context = context;
    context.memory.charge(WATCH_BYTES);
    this.likely = context.registry
      .candidatesFor(stream)
      .filter((candidate) => this.isOnPort(candidate) || candidate.protocol.isOwn || stream.tells.boundaries);
  }

  data(side: Side, bytes: Buffer, start: number, end: number): void {
    const { stream } = this;
    if (stream.encrypted) return;
    const isFirst = this.deliveries++ === 0;
    const mayTell = isFirst || (!stream.seenFromStart(side) && this.deliveries <= TELLING_DELIVERIES);
    if (mayTell) this.knownAs ??= knownProtocolOf(bytes, start, end);
    if (isFirst && !this.knownAs && this.context.undecodedEffort.maySeekLengthField(stream))
      this.finder = new LengthFieldFinder();
    this.finder?.data(side, bytes.subarray(start, end));

    this.openings[side] ??= { bytes: NO_BYTES, firstWrite: end - start, missing: 0 };
    const opening = this.openings[side];
    const room = (this.likely.length > 0 && !this.knownAs ? OPENING_BYTES : TELLING_BYTES) - opening.bytes.length;
    if (room <= 0 || opening.missing > 0) return;
    const added = bytes.subarray(start, Math.min(end, start + room));
    opening.bytes = Buffer.concat([opening.bytes, added]);
    this.context.memory.charge(added.length);
  }

  /** Gives its memory back to the budget, when the stream has ended or has found its protocol. */
  release(): void {
    const kept = this.openings.reduce((sum, opening) => sum + (opening?.bytes.length ?? 0), 0);
    this.context.memory.charge(-WATCH_BYTES - kept);
  }

  gap(side: Side, length: number): void {
    this.openings[side] ??= { bytes: NO_BYTES, firstWrite: 0, missing: 0 };
    this.openings[side].missing += length;
    this.finder = null;
  }

  /** Reports the gaps, and raises `undecoded_stream` if a protocol was to be expected. `byteCount` is that of both directions. */
  finish(client: Side, byteCount: number): UndecodedHints | null {
    const { stream, context } = this;
    for (const side of SIDES) {
      const missing = this.openings[side]?.missing;
      const from = side === client ? 'client' : 'server';
      if (missing) stream.report(TCP_GAP, `the capture lacks ${plural(missing, 'byte')} from the ${from}`);
    }
    // TLS has its own findings for what it could not decrypt.
    if (byteCount === 0 || stream.encrypted) return null;
    const knownAs = this.openings.reduce((name, each) => name ?? (each && knownProtocolOf(each.bytes)), this.knownAs);
    const onPort = this.likely.filter((candidate) => this.isOnPort(candidate));
    const own = this.likely.filter((candidate) => candidate.protocol.isOwn && !onPort.includes(candidate));
    const names = [...new Set(onPort.map(({ protocol }) => protocol.name))].join(' or ');
    const port =
      onPort.length > 0 ? (stream.target ?? stream.endpoints?.[otherSide(onPort[0].client)])?.port : undefined;
    const what = `${plural(byteCount, 'byte')}${port === undefined ? '' : ` on port ${port}`}`;
    const report = (severity: 'note' | 'warning', text: string, diagnosis?: Diagnosis): void => {
      const kind = severity === 'note' ? { ...UNDECODED_STREAM, severity } : UNDECODED_STREAM;
      context.listener.finding({ kind, text, stream: stream.number, ...diagnosis });
    };
    if (knownAs) {
      if (port !== undefined) report('note', `${what} are ${knownAs}, not ${names}`);
      return { knownAs, rejections: this.rejections(own), lengthField: null };
    }
    const mistake = this.findMistake(port === undefined && stream.tells.boundaries ? this.likely : onPort);
    if (mistake) {
      report('warning', `${what} are ${mistake.name} with a mistake, and are not decoded`, mistake.diagnosis);
      return null;
    }
    if (port !== undefined) report('warning', `${what} are not decoded: ${this.rejections(onPort).join('; ')}`);
    return { knownAs, rejections: this.rejections(own), lengthField: this.finder?.result() ?? null };
  }

  /** A client may by chance be given a protocol's port, which tells nothing if the other port is a server's. */
  private isOnPort({ hinted, client }: Candidate): boolean {
    const { stream } = this;
    return hinted && (stream.client !== null || (stream.endpoints?.[client].port ?? 0) >= FIRST_CLIENT_PORT);
  }

  /** The openings as the candidate reads them, the client's first. */
  private openingsFor({ client }: Candidate): { opening: Opening; from: Peer; atStart: boolean }[] {
    return [client, otherSide(client)].flatMap((side) => {
      const opening = this.openings[side];
      const from: Peer = side === client ? 'client' : 'server';
      return opening?.bytes.length ? { opening, from, atStart: this.stream.seenFromStart(side) } : [];
    });
  }

  private findMistake(candidates: readonly Candidate[]): { name: string; diagnosis: Diagnosis } | null {
    if (candidates.length === 0 || !this.context.undecodedEffort.mayDiagnose()) return null;
    for (const candidate of candidates) {
      const { protocol } = candidate;
      for (const { opening, from, atStart } of this.openingsFor(candidate)) {
        const diagnosis = explainUndecoded(protocol, opening.bytes, opening.firstWrite, { from, atStart });
        if (diagnosis) return { name: protocol.name, diagnosis };
      }
    }
    return null;
  }

  /** One line for each protocol. Where either side may be the client, it is about the reading that got further. */
  private rejections(candidates: readonly Candidate[]): string[] {
    return [...new Set(candidates.map(({ protocol }) => protocol))].flatMap((protocol) => {
      const [best] = candidates
        .filter((candidate) => candidate.protocol === protocol)
        .flatMap((candidate) => this.openingsFor(candidate).slice(0, 1))
        .map(({ opening, from, atStart }) => explainRejection(protocol, opening.bytes, from, atStart))
        .sort((a, b) => b.accepted - a.accepted);
      return `${protocol.name}: ${best?.reason ?? 'its first bytes were not captured'}`;
    });
  }
}
