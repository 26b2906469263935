// Damages a recorded session, and compares what is decoded with what the whole recording holds.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PacketDecoder } from '../../src/network/index.js';
import { fixture } from './cli.js';
import { pcapFile, readPcap, SYN } from './packets.js';
import { alarms, report } from './report.js';
import { treeFaults } from './tree.js';

/** Each packet's payload as a range of its direction's bytes. A direction is named by its ports. */
function rangesOf(packets) {
  const decoder = new PacketDecoder(() => {});
  const starts = new Map();
  return packets.map(({ bytes, ...rest }, index) => {
    const segment = decoder.decode({ ...rest, bytes, start: 0, end: bytes.length }, index + 1);
    const direction = `${segment.sourcePort}>${segment.destinationPort}`;
    if (segment.flags & SYN) starts.set(direction, segment.sequence + 1);
    const from = (segment.sequence - starts.get(direction)) | 0;
    return { direction, from, to: from + segment.end - segment.start };
  });
}

const directionOf = ({ src, dst }) => `${src.split(':').at(-1)}>${dst.split(':').at(-1)}`;
const alarmsOfLoss = ['tcp.gap', 'truncated'];

export function testRecovery(protocol: string, options = {}): void {
  const packets = readPcap(readFileSync(fixture(`sessions/${protocol}-session.pcap`)));
  const ranges = rangesOf(packets);
  const dataPackets = ranges.flatMap((range, index) => (range.to > range.from ? [index] : []));
  const whole = report(pcapFile(packets), { tree: false, options });

  /** `cut` gives how many of a packet's last bytes to cut, or null to drop it. Returns the share that is decoded. */
  async function decodedShare(cut: (index: number) => number | null): Promise<number> {
    const lost = new Map();
    const firstByte = new Map();
    const damaged = packets.flatMap((packet, index) => {
      const { direction, from, to } = ranges[index];
      const count = cut(index);
      if (count !== 0 && to > from)
        lost.set(direction, [...(lost.get(direction) ?? []), [count === null ? from : to - count, to]]);
      if (count === null) return [];
      if (!firstByte.has(direction) && (to > from || from < 0)) firstByte.set(direction, Math.max(from, 0));
      return [{ ...packet, bytes: packet.bytes.subarray(0, packet.bytes.length - count) }];
    });
    const { messages: all } = await whole;
    const { messages, findings } = await report(pcapFile(damaged), { options });
    const byPlace = new Map(all.map((message) => [`${directionOf(message)}@${message.offset}`, message]));
    const originalOf = (message) =>
      byPlace.get(`${directionOf(message)}@${message.offset + firstByte.get(directionOf(message))}`);
    for (const message of messages) {
      const original = originalOf(message);
      const answered = message.response_to && originalOf(messages[message.response_to - 1]).number;
      const faults = [
        ...treeFaults(message),
        ...alarms(message).filter((code) => !alarms(original ?? { findings: [] }).includes(code)),
      ];
      const same =
        original?.type === message.type && original.length === message.length && original.from === message.from;
      if (
        !same ||
        (answered && answered !== original.response_to) ||
        faults.some((fault) => !alarmsOfLoss.includes(fault))
      ) {
        expect.fail(
          `invented, wrongly paired or falsely accused: ${JSON.stringify({ ...message, tree: 0, values: 0 })}`,
        );
      }
    }
    expect(
      alarms({ findings: findings.filter((finding) => finding.message === null) }).filter((code) => code !== 'tcp.gap'),
    ).toEqual([]);
    const decoded = new Set(messages.map(originalOf));
    const untouched = all.filter(
      (message) =>
        !lost
          .get(directionOf(message))
          ?.some(([from, to]) => from < message.offset + message.length && to > message.offset),
    );
    expect(untouched.length).toBeGreaterThan(all.length / 10);
    return untouched.filter((message) => decoded.has(message)).length / untouched.length;
  }

  describe(`${protocol} recovers`, { timeout: 60_000 }, () => {
    test.each([1 / 3, 0.41, 0.5])('when the first %f of the packets is missing', async (share) => {
      expect(await decodedShare((index) => (index < packets.length * share ? null : 0))).toBeGreaterThanOrEqual(0.98);
    });

    test.each([0, 77, 199])('when one data packet in 200 is missing, from number %i', async (first) => {
      const dropped = new Set(dataPackets.filter((_, position) => position % 200 === first));
      expect(await decodedShare((index) => (dropped.has(index) ? null : 0))).toBeGreaterThanOrEqual(0.9);
    });

    test('when a snaplen cuts the long packets', async () => {
      const excess = (index) => Math.max(0, ranges[index].to - ranges[index].from - 500);
      expect(await decodedShare(excess)).toBeGreaterThanOrEqual(0.9);
    });
  });
}
