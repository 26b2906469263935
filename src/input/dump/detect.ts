import { KIB } from '../../base/limits.js';
import type { ByteRun } from '../../model/channel.js';
import type { InputSink } from '../sink.js';
import type { Assembler } from './assembly/assembler.js';
import { checkFollowMode } from './assembly/follow.js';
import { findIp, linkLayerOf, PACKET_HEAD_BYTES } from './assembly/link-layer.js';
import { PacketAssembler } from './assembly/packet-assembler.js';
import { SOCAT_HEADER } from './assembly/socat.js';
import { StreamAssembler } from './assembly/stream-assembler.js';
import type { DumpFormat } from './formats.js';
import { DumpError, type Line, type LineReader } from './lines.js';
import { chooseNotation } from './notations/choose.js';
import { HexNotation } from './notations/hex.js';
import { NotationReader } from './notations/notation-reader.js';
import { isCommentOrPrompt } from './prose.js';
import { bestTrial, type Reading, type Trial } from './reading.js';
import { findLine, KEY_LOG, PACKET_SUMMARY, refuse, refuseLossy } from './refusals.js';
import { findRowLayout, type RowLayout } from './rows/layout.js';
import { RowReader } from './rows/row-reader.js';
import { undoSignExtension } from './sign-extension.js';
import { isTraceLine } from './strace/syntax.js';
import { TraceReader } from './strace/trace-reader.js';

const TRIAL_LINES = 1000;
const TRIAL_BYTES = 256 * KIB;
/** As tcpdump and Wireshark print them. */
const PACKET_OFFSET_DIGITS = 4;

/** How a dump writes its bytes. */
interface Style {
  /** Undefined for bytes with no offsets. */
  readonly layout?: RowLayout;
  createReader(assembler: Assembler): LineReader;
}

interface StyleTrial extends Trial {
  readonly style?: Style;
  readonly runs: readonly ByteRun[];
  /** Why no style was found. */
  readonly error?: DumpError;
}

function findStyle(lines: readonly Line[], format: DumpFormat | undefined, reading: Reading): Style | undefined {
  if (findLine(lines, SOCAT_HEADER))
    return { createReader: (assembler) => new NotationReader([new HexNotation(reading)], assembler) };
  const layout = format === 'base64' || format === 'escaped' ? undefined : findRowLayout(lines, format, reading);
  if (layout) return { layout, createReader: (assembler) => new RowReader(layout, assembler) };
  if (format === undefined) refuse(lines, PACKET_SUMMARY);
  const createReader = chooseNotation(lines, format, reading);
  return createReader && { createReader };
}

/** Reads the start of a dump in one way, and passes nothing on. */
function attempt(
  sample: readonly Line[],
  sink: InputSink,
  format: DumpFormat | undefined,
  reading: Reading,
): StyleTrial {
  const lines = sample.map(undoSignExtension(reading));
  const runs: ByteRun[] = [];
  let kept = 0;
  const run = (each: ByteRun): void => {
    if (kept < TRIAL_BYTES) runs.push({ ...each, bytes: Buffer.from(each.bytes) });
    kept += each.bytes.length;
  };
  const trial = { reading, runs, share: () => sink.judge?.(runs) ?? 0 };
  const assembler = new StreamAssembler({ run, close: () => {}, report: () => {}, from: sink.from }, reading);
  let style: Style | undefined;
  try {
    style = findStyle(lines, format, reading);
    const reader = style?.createReader(assembler);
    for (const line of lines.slice(0, TRIAL_LINES)) reader?.line(line);
    reader?.end();
  } catch (error) {
    if (!(error instanceof DumpError)) throw error;
    // The real reader meets an error in a line again, in its turn.
    if (!style) return { ...trial, error };
    if (assembler.bytes.length > 0) assembler.pass();
  }
  return { ...trial, style };
}

function holdsPackets(heads: readonly Buffer[], layout: RowLayout | undefined, lines: readonly Line[]): boolean {
  // Hex with no offsets is taken for packets only by its first bytes, while rows can start with one that is not IP.
  if (!layout) return linkLayerOf(Buffer.concat(heads.slice(0, PACKET_HEAD_BYTES))) !== undefined;
  if (heads.some((head) => linkLayerOf(head))) return true;
  if (heads.length === 0 || layout.shape.digits !== PACKET_OFFSET_DIGITS) return false;
  const fromTcpdump = layout.shape.marks === '0x:';
  if (fromTcpdump && findLine(lines, PACKET_SUMMARY.pattern)) return true;
  return heads.filter((head) => (findIp(head) ?? -1) >= (fromTcpdump ? 0 : 1)).length * 2 > heads.length;
}

/** One or two full rows are too few to tell a packet by. */
function mayBecomePacket([head, ...others]: readonly Buffer[], layout: RowLayout | undefined): boolean {
  return layout?.shape.digits === PACKET_OFFSET_DIGITS && others.length === 0 && [16, 32].includes(head?.length);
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
  lines.forEach(checkFollowMode);
  refuse(lines, KEY_LOG);
  const first = lines.find(({ text }) => text.trim() !== '' && !isCommentOrPrompt(text));
  if (first && format === undefined) refuseLossy([first]);

  const { style, reading, runs, error } = bestTrial((each) => attempt(lines, sink, format, each));
  if (error) throw error;
  if (!style) return undefined;
  const heads = runs.map(({ bytes }) => bytes.subarray(0, PACKET_HEAD_BYTES));
  const packets = format === 'packets' || (format !== 'hex' && holdsPackets(heads, style.layout, lines));
  if (!packets && format === undefined) {
    refuse(lines, PACKET_SUMMARY);
    if (paused && mayBecomePacket(heads, style.layout)) return undefined;
  }
  reading.adopt((kind, text) => sink.report(kind, text));
  const reader = style.createReader(
    packets ? new PacketAssembler(sink, !style.layout) : new StreamAssembler(sink, reading),
  );
  const mend = undoSignExtension(reading);
  return {
    line: (line) => reader.line(mend(line)),
    idle: () => reader.idle(),
    end: () => reader.end(),
    salvage: () => reader.salvage(),
  };
}
