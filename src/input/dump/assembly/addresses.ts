import { LIMITS } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import type { Endpoint, Side } from '../../../model/endpoint.js';
import type { Channel } from '../../sink.js';

const ENDPOINT = String.raw`(?:(\d{1,3}(?:\.\d{1,3}){3})|\[([\da-f:.]{2,45})\])[:.](\d{1,5})`;
/** `10.0.0.1:5000 -> 10.0.0.2:9009`, with an arrow either way. */
export const ADDRESS_PAIR = new RegExp(
  String.raw`(?<![\d.])${ENDPOINT} ?(?:[-=]{0,2}>|→|(<[-=]{0,2}|←)) ?${ENDPOINT}`,
  'i',
);

function keyOf(endpoints: readonly Endpoint[]): string {
  return endpoints.map(({ address, port }) => `${address} ${port}`).join();
}

/** The conversations of a log that names the sender and receiver of each message. */
export class AddressBook {
  private readonly channels = new RecentMap<string, Channel>(2 * LIMITS.openStreams);

  find([, ipv4, ipv6, port, leftwards, otherIpv4, otherIpv6, otherPort]: RegExpExecArray): {
    channel: Channel;
    side: Side;
  } {
    const left = { address: ipv4 ?? ipv6.toLowerCase(), port: Number(port) };
    const right = { address: otherIpv4 ?? otherIpv6.toLowerCase(), port: Number(otherPort) };
    const endpoints = leftwards ? ([right, left] as const) : ([left, right] as const);
    const reverse = this.channels.get(keyOf(endpoints.toReversed()));
    if (reverse) return { channel: reverse, side: 1 };
    const channel = this.channels.get(keyOf(endpoints)) ?? { endpoints };
    this.channels.set(keyOf(endpoints), channel);
    return { channel, side: 0 };
  }
}
