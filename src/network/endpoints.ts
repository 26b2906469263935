import type { Endpoint } from '../model/endpoint.js';
import type { Segment } from './segment.js';

type Addressed = Pick<Segment, 'ipVersion' | 'sourcePort' | 'destinationPort'> & {
  readonly addresses: Int32Array | readonly number[];
};

/** The source, then the destination. */
export function endpointsOf(segment: Addressed): [Endpoint, Endpoint] {
  return [
    { address: addressAt(segment, 0), port: segment.sourcePort },
    { address: addressAt(segment, 4), port: segment.destinationPort },
  ];
}

/** An IPv4 or IPv6 address from its 4 or 16 bytes. */
export function addressText(bytes: Buffer): string {
  const words = Int32Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readInt32BE(4 * index));
  return words.length === 1 ? dotted(words[0]) : ipv6Text(words);
}

function addressAt({ ipVersion, addresses }: Addressed, index: number): string {
  return ipVersion === 4 ? dotted(addresses[index]) : ipv6Text(addresses.slice(index, index + 4));
}

function dotted(word: number): string {
  return `${word >>> 24}.${(word >>> 16) & 0xff}.${(word >>> 8) & 0xff}.${word & 0xff}`;
}

/** RFC 5952, with an embedded IPv4 address dotted where tshark dots it. */
function ipv6Text(words: Addressed['addresses']): string {
  if (words[0] === 0 && words[1] === 0) {
    if (words[2] === 0xffff) return `::ffff:${dotted(words[3])}`;
    if (words[2] === 0 && words[3] >>> 16 !== 0) return `::${dotted(words[3])}`;
  }
  const groups = [...words].flatMap((word) => [(word >>> 16).toString(16), (word & 0xffff).toString(16)]);
  let longest = 0;
  let longestEnd = 0;
  for (let index = 0, run = 0; index < groups.length; index++) {
    run = groups[index] === '0' ? run + 1 : 0;
    if (run > longest) {
      longest = run;
      longestEnd = index + 1;
    }
  }
  if (longest < 2) return groups.join(':');
  return `${groups.slice(0, longestEnd - longest).join(':')}::${groups.slice(longestEnd).join(':')}`;
}
