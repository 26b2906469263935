import { readFileSync } from 'node:fs';
import type { DumpFormat } from '../../../src/input/dump/formats.js';
import { createDumpParser } from '../../../src/input/dump/index.js';
import type { InputSink, Packet } from '../../../src/input/sink.js';
import type { Channel } from '../../../src/model/channel.js';
import type { Side } from '../../../src/model/endpoint.js';
import type { Time } from '../../../src/model/time.js';

export function fixture(name: string) {
  return readFileSync(new URL(`../../../fixtures/hex/${name}`, import.meta.url));
}

/** A parser, and all that it has passed on so far. */
export function startDump(format?: DumpFormat, judge?: InputSink['judge']) {
  const runs: { channel: Channel; side: Side; bytes: Buffer; time: Time | null }[] = [];
  const packets: Packet[] = [];
  const notes: string[] = [];
  const ends: string[] = [];
  const sink: InputSink = {
    run: (run) => runs.push({ ...run, bytes: Buffer.from(run.bytes) }),
    packet: (packet) =>
      packets.push({ ...packet, bytes: Buffer.from(packet.bytes.subarray(packet.start, packet.end)) }),
    otherFrame: () => {},
    open: () => {},
    gap: () => {},
    end: (_, side, how) => ends.push(`${side} ${how}`),
    close: () => ends.push('close'),
    judge,
    secrets: () => {},
    report: (kind, text) => notes.push(`${kind.code}: ${text}`),
  };
  const channels = () => [...new Set(runs.map((run) => run.channel))];
  /** For each conversation, the hex of each side. */
  const sides = () =>
    channels().map((channel) =>
      [0, 1].map((side) =>
        Buffer.concat(
          runs.filter((run) => run.channel === channel && run.side === side).map((run) => run.bytes),
        ).toString('hex'),
      ),
    );
  return { parser: createDumpParser('dump', sink, format), runs, packets, notes, ends, channels, sides };
}

export function readDump(input: string | Buffer, format?: DumpFormat, chunkBytes = 65_536) {
  const dump = startDump(format);
  const bytes = Buffer.from(input);
  for (let at = 0; at < bytes.length; at += chunkBytes) dump.parser.write(bytes.subarray(at, at + chunkBytes));
  dump.parser.end();
  return dump;
}

const LINK_HEADER_BYTES: Record<number, number> = { 0: 4, 1: 14, 101: 0, 113: 16, 276: 20 };

/** The TCP payload from each port, for packets that are in order and have no IP options. */
export function payloads(packets: Packet[]) {
  const byPort = new Map<number, string>();
  for (const { bytes, linkType } of packets) {
    const ip = bytes.subarray(LINK_HEADER_BYTES[linkType]);
    const tcp = ip.subarray(ip[0] >> 4 === 4 ? 20 : 40);
    const port = tcp.readUInt16BE(0);
    byPort.set(port, (byPort.get(port) ?? '') + tcp.toString('hex', (tcp[12] >> 4) * 4));
  }
  return [...byPort.values()];
}

/** The hex of every direction that has bytes, whether the dump is of streams or of packets. */
export function directions(dump: ReturnType<typeof startDump>) {
  return [...dump.sides().flat(), ...payloads(dump.packets)].filter(Boolean);
}
