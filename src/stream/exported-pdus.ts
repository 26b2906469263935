import type { MemoryBudget } from '../base/memory-budget.js';
import { RecentMap } from '../base/recent-map.js';
import type { Channel } from '../model/channel.js';
import { endpointText } from '../model/endpoint.js';
import type { Capabilities, Downstream } from '../model/stream.js';
import type { Stamp } from '../model/time.js';
import { endpointsOf } from '../network/index.js';
import type { Segment } from '../network/segment.js';
import { ChannelStreams } from './channel-streams.js';

const TELLS: Capabilities = { boundaries: true, directions: true, closes: false, times: true };
const REMEMBERED_CHANNELS = 262_144;

/** Makes streams of Wireshark's exported PDUs, which have addresses and ports but no handshake or sequence numbers. */
export class ExportedPdus {
  /** By the endpoints of side 0 and side 1. */
  private readonly channels = new RecentMap<string, Channel>(REMEMBERED_CHANNELS);
  private readonly streams: ChannelStreams;

  constructor(downstream: Downstream, memory: MemoryBudget) {
    this.streams = new ChannelStreams(downstream, null, memory);
  }

  /** Returns the PDU's stream number. */
  push(segment: Segment, stamp: Stamp): number | null {
    const endpoints = endpointsOf(segment);
    const [source, destination] = endpoints.map(endpointText);
    const forward = `${source} ${destination}`;
    const backward = `${destination} ${source}`;
    const side = !this.channels.has(forward) && this.channels.has(backward) ? 1 : 0;
    const key = side === 0 ? forward : backward;
    const channel = this.channels.get(key) ?? { endpoints, tells: TELLS };
    this.channels.set(key, channel);
    const number = this.streams.deliver(channel, side, segment.bytes.subarray(segment.start, segment.end), stamp);
    this.streams.gap(channel, side, segment.missing, stamp.time);
    return number;
  }

  finish(): void {
    this.streams.finish();
  }
}
