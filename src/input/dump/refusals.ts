import { DumpError, type Line } from './lines.js';
import { LONGEST_LABEL } from './prose.js';

/** Text that may pass for a dump and is none. */
interface Refusal {
  readonly pattern: RegExp;
  readonly cause: string;
}

/** These are refused even beside bytes that could be read. */
export const NEVER_DUMPS: readonly Refusal[] = [
  // Its hex is secrets, which must not be shown or exported as traffic.
  {
    pattern: /^(?:CLIENT_RANDOM|\w+_SECRET(?:_\d+)?) [\da-f]{64} /i,
    cause: 'this is a TLS key log; give it with --keylog, along with the capture',
  },
  {
    pattern: /"frame(?:\.|_frame_)(?:encap_type|section_number|interface_id)"|^<pdml /,
    cause:
      "this is tshark's dissection of packets, with the same bytes in many fields; give the capture itself, or print it with tshark -x",
  },
];

/** How tcpdump, tshark and tshark -V describe a TCP packet. */
export const PACKET_SUMMARY: Refusal = {
  pattern:
    /\.\w+ > \S+: (?:Flags \[|tcp \d)|(?:proto|next-header) TCP \(6\)|\sTCP \d+ \d+ (?:→|->) \d+ \[|^Frame \d+: \d+ bytes on wire/,
  cause:
    'this describes a packet but does not give its bytes; give the capture itself (-w), or print it with tcpdump -XX or tshark -x',
};

export function findLine(lines: readonly Line[], pattern: RegExp): Line | undefined {
  return lines.find(({ text }) => pattern.test(text.slice(0, LONGEST_LABEL)));
}

export function refuse(lines: readonly Line[], ...refusals: readonly Refusal[]): void {
  for (const { pattern, cause } of refusals) {
    const line = findLine(lines, pattern);
    if (line) throw new DumpError(line, 0, cause);
  }
}
