import type { InputSink } from '../sink.js';
import type { Assembler } from './assembly/assembler.js';
import { checkFollowMode } from './assembly/follow.js';
import { findIp, linkLayerOf, PACKET_HEAD_BYTES } from './assembly/link-layer.js';
import { PacketAssembler } from './assembly/packet-assembler.js';
import { SOCAT_HEADER } from './assembly/socat.js';
import { StreamAssembler } from './assembly/stream-assembler.js';
import type { DumpFormat } from './formats.js';
import { DumpError, type Line, type LineReader } from './lines.js';
import { chooseNotation, type ReaderFactory } from './notations/choose.js';
import { HexNotation } from './notations/hex.js';
import { NotationReader } from './notations/notation-reader.js';
import { LONGEST_LABEL } from './prose.js';
import { findRowLayout, type RowLayout } from './rows/layout.js';
import { RowReader } from './rows/row-reader.js';
import { isTraceLine } from './strace/syntax.js';
import { TraceReader } from './strace/trace-reader.js';

const LINES_PROBED = 1000;
/** As tcpdump and Wireshark print them. */
const PACKET_OFFSET_DIGITS = 4;

/** How tcpdump, tshark and tshark -V describe a TCP packet. */
const PACKET_SUMMARY =
  /\.\w+ > \S+: (?:Flags \[|tcp \d)|(?:proto|next-header) TCP \(6\)|\sTCP \d+ \d+ (?:→|->) \d+ \[|^Frame \d+: \d+ bytes on wire/;

const KEY_LOG_LINE = /^(?:CLIENT_RANDOM|\w+_SECRET(?:_\d+)?) [\da-f]{64} /i;

type CreateReader = (assembler: Assembler) => LineReader;

/** The first bytes of each block that a reader gets from the sample. */
function blockHeads(sample: readonly Line[], createReader: CreateReader): Buffer[] {
  const heads: Buffer[] = [];
  const reader = createReader(
    new StreamAssembler({ run: ({ bytes }) => heads.push(Buffer.from(bytes.subarray(0, PACKET_HEAD_BYTES))) }),
  );
  try {
    for (const line of sample.slice(0, LINES_PROBED)) reader.line(line);
    reader.end();
  } catch (error) {
    // The real reading meets the fault again, in its turn.
    if (!(error instanceof DumpError)) throw error;
  }
  return heads;
}

function holdsPackets(heads: readonly Buffer[], layout: RowLayout | undefined, titles: readonly Line[]): boolean {
  // Hex with no offsets is taken for packets only by its first bytes, while rows can start with one that is not IP.
  if (!layout) return linkLayerOf(Buffer.concat(heads.slice(0, PACKET_HEAD_BYTES))) !== undefined;
  if (heads.some((head) => linkLayerOf(head))) return true;
  if (heads.length === 0 || layout.shape.digits !== PACKET_OFFSET_DIGITS) return false;
  const fromTcpdump = layout.shape.marks === '0x:';
  if (fromTcpdump && titles.some(({ text }) => PACKET_SUMMARY.test(text))) return true;
  return heads.filter((head) => (findIp(head) ?? -1) >= (fromTcpdump ? 0 : 1)).length * 2 > heads.length;
}

/** Its hex is secrets, which must not be shown or exported as traffic. */
function refuseKeyLog(titles: readonly Line[]): void {
  const secret = titles.find(({ text }) => KEY_LOG_LINE.test(text));
  if (secret) throw new DumpError(secret, 0, 'this is a TLS key log; give it with --keylog, along with the capture');
}

function refuseSummary(titles: readonly Line[]): void {
  const summary = titles.find(({ text }) => PACKET_SUMMARY.test(text));
  if (!summary) return;
  throw new DumpError(
    summary,
    0,
    'this describes a packet but does not give its bytes; give the capture itself (-w), or print it with tcpdump -XX or tshark -x',
  );
}

export interface Sample {
  readonly lines: readonly Line[];
  /** The input has only paused, so what is in doubt can wait for more. */
  readonly paused: boolean;
}

/** The reader for a dump that starts with these lines, or nothing if they show no bytes. */
export function detectReader(
  { lines, paused }: Sample,
  sink: InputSink,
  format: DumpFormat | undefined,
): LineReader | undefined {
  if (format === 'strace' || (format === undefined && lines.some(isTraceLine))) return new TraceReader(sink);
  const titles = lines.filter(({ text }) => text.length <= LONGEST_LABEL);
  titles.forEach(checkFollowMode);
  refuseKeyLog(titles);
  if (titles.some(({ text }) => SOCAT_HEADER.test(text)))
    return new NotationReader([new HexNotation(false)], new StreamAssembler(sink), false);

  const layout = format === 'base64' || format === 'escaped' ? undefined : findRowLayout(lines, format);
  if (!layout && format === undefined) refuseSummary(titles);
  const createReader: ReaderFactory | undefined = layout
    ? (assembler) => new RowReader(layout, assembler)
    : chooseNotation(lines, format);
  if (!createReader) return undefined;

  const heads = format === 'hex' ? [] : blockHeads(lines, (assembler) => createReader(assembler, () => {}));
  const packets = format === 'packets' || holdsPackets(heads, layout, titles);
  if (!packets && format === undefined) {
    refuseSummary(titles);
    const mayBecomePacket =
      layout?.shape.digits === PACKET_OFFSET_DIGITS &&
      heads.length === 1 &&
      heads[0].length % 16 === 0 &&
      heads[0].length <= 32;
    if (paused && mayBecomePacket) return undefined;
  }
  return createReader(packets ? new PacketAssembler(sink, !layout) : new StreamAssembler(sink), (kind, text) =>
    sink.report(kind, text),
  );
}
