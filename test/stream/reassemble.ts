import { MemoryBudget } from '../../src/base/memory-budget.js';
import type { Side } from '../../src/model/endpoint.js';
import type { Stream } from '../../src/model/stream.js';
import type { Stamp, Time } from '../../src/model/time.js';
import { PacketDecoder } from '../../src/network/index.js';
import { Reassembler } from '../../src/stream/tcp/index.js';
import type { CapturedPacket } from '../support/packets.js';

export const text = (content: string) => Buffer.from(content);

export function timeAt(milliseconds: number): Time {
  const nanoseconds = Math.round(milliseconds * 1e6);
  return { seconds: 1_700_000_000 + Math.floor(nanoseconds / 1e9), nanoseconds: nanoseconds % 1e9 };
}

export interface Reassembled {
  number: number;
  stream: Stream;
  /** Each side's bytes, with a gap as <length>. */
  sides: [string, string];
  /** Both sides' bytes in the order of delivery. */
  deliveries: { text: string; stamp: Stamp }[];
  closed: boolean;
}

/** Runs packets through TCP alone. A stream counts as decoded unless its bytes begin with `?`. */
export function reassemble(packets: (Buffer | CapturedPacket)[], { finish = true, maxMemory = 2 ** 30 } = {}) {
  const streams: Reassembled[] = [];
  const findings: string[] = [];
  const texts: string[] = [];
  const memory = new MemoryBudget(maxMemory);
  let count = 0;
  const tcp = new Reassembler(
    {
      nextNumber: () => count++,
      report(kind, text) {
        findings.push(kind.code);
        texts.push(text);
      },
      open(stream) {
        const seen: Reassembled = { number: stream.number, stream, sides: ['', ''], deliveries: [], closed: false };
        const ended = new Set<Side>();
        const check = (holds: boolean) => {
          if (!holds || seen.closed) throw new Error(`stream ${seen.number} breaks the order of a sink's calls`);
        };
        streams.push(seen);
        return {
          data(side, bytes, start, end, stamp) {
            check(end > start && !ended.has(side));
            const text = bytes.toString('latin1', start, end);
            if (seen.deliveries.length === 0 && !text.startsWith('?')) stream.claim();
            seen.sides[side] += text;
            seen.deliveries.push({ text, stamp });
          },
          gap(side, length) {
            check(length > 0 && !ended.has(side));
            seen.sides[side] += `<${length}>`;
          },
          end(side) {
            check(!ended.has(side));
            ended.add(side);
          },
          close() {
            check(ended.size === 2);
            seen.closed = true;
          },
        };
      },
    },
    memory,
  );
  const layers = new PacketDecoder(() => {});
  const numbers = packets.map((packet, index) => {
    const given: CapturedPacket = Buffer.isBuffer(packet) ? { bytes: packet } : packet;
    const { bytes, wireLength = bytes.length, time = null, linkType = 1 } = given;
    const segment = layers.decode({ bytes, start: 0, end: bytes.length, wireLength, linkType, time }, index + 1);
    const number = segment && tcp.push(segment, { packet: index + 1, time });
    memory.enforce();
    return number;
  });
  if (finish) tcp.finish();
  else tcp.flush();
  return { streams, findings, texts, numbers, memory, sent: streams[0]?.sides[0] };
}

export function contents({ streams }: { streams: Reassembled[] }): string[] {
  return streams.map(({ number, sides }) => `${number} ${sides.join('')}`);
}
