import { type InputFormat, readInput } from '../../src/input/index.js';
import type { InputSink } from '../../src/input/sink.js';
import type { ChannelSink } from '../../src/model/channel.js';
import type { CapturedPacket } from '../support/packets.js';

/** A sink that keeps a copy of everything. */
export function collector() {
  const seen = {
    packets: [] as Required<CapturedPacket>[],
    /** Each packet's frame number. */
    numbers: [] as number[],
    runs: [] as Buffer[],
    secrets: [] as string[],
    findings: [] as string[],
  };
  let frames = 0;
  const sink: InputSink & ChannelSink = {
    packet: ({ bytes, start, end, time, wireLength, linkType }) => {
      seen.packets.push({ bytes: Buffer.from(bytes.subarray(start, end)), time, wireLength, linkType });
      seen.numbers.push(++frames);
    },
    otherFrame: () => frames++,
    run: ({ bytes }) => seen.runs.push(Buffer.from(bytes)),
    open: () => {},
    gap: () => {},
    end: () => {},
    close: () => {},
    secrets: (keyLog) => seen.secrets.push(keyLog.toString()),
    report: (kind, text) => seen.findings.push(`${kind.code}: ${text}`),
  };
  return { seen, sink };
}

/** Chunks in one buffer that is wiped after each, so that a reader which keeps one is found out. */
export async function* chunksOf(file: Buffer, size: number) {
  const buffer = Buffer.alloc(Math.min(size, file.length));
  for (let at = 0; at < file.length; at += size) {
    yield buffer.subarray(0, file.copy(buffer, 0, at, at + size));
    buffer.fill(0xee);
  }
}

/** All that a file gives, and the message of the InputError that ended it, if any. */
export async function read(
  file: Buffer,
  { size = 65536, name = 'in.cap', format = undefined as InputFormat | undefined } = {},
) {
  const { seen, sink } = collector();
  try {
    for await (const _ of readInput(name, chunksOf(file, size), sink, format));
    return { ...seen, error: undefined };
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'InputError') throw error;
    return { ...seen, error: error.message };
  }
}
