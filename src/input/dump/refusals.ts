import { DumpError, type Line } from './lines.js';
import { LONGEST_LABEL } from './prose.js';

/** Text that may pass for a dump and is none. */
interface Refusal {
  readonly pattern: RegExp;
  readonly cause: string;
}

/** Its hex is secrets, which must not be shown or exported as traffic. */
export const KEY_LOG: Refusal = {
  pattern: /^(?:CLIENT_RANDOM|\w+_SECRET(?:_\d+)?) [\da-f]{64} /i,
  cause: 'this is a TLS key log; give it with --keylog, along with the capture',
};

/** `tshark -T json`, `ek` or `pdml`, with no `-e`. */
export const DISSECTION: Refusal = {
  pattern: /"frame(?:\.|_frame_)(?:encap_type|section_number|interface_id)"|^<pdml /,
  cause:
    "this is tshark's dissection of packets, with the same bytes in many fields; give the capture itself, or print it with tshark -x",
};

/** How tcpdump, tshark and tshark -V describe a TCP packet. */
export const PACKET_SUMMARY: Refusal = {
  pattern:
    /\.\w+ > \S+: (?:Flags \[|tcp \d)|(?:proto|next-header) TCP \(6\)|\sTCP \d+ \d+ (?:→|->) \d+ \[|^Frame \d+: \d+ bytes on wire/,
  cause:
    'this describes a packet but does not give its bytes; give the capture itself (-w), or print it with tcpdump -XX or tshark -x',
};

/** Ways to print bytes that lose some. The first line of a dump is enough to tell them by. */
const LOSSY: readonly Refusal[] = [
  {
    pattern: /^(?=.* nul)(?:[\da-f]{6,7})?(?: (?:[a-z]{2}[a-z\d]| [a-z]{2}| {2}\S))+$/,
    cause: 'od -a leaves out the top bit of every byte; use od -tx1',
  },
  {
    pattern: /\^@(?:M-)?\^[@-_]|\^[@-_]\^@/,
    cause:
      'cat -v and less print some bytes just as they print text such as "^@" and "M-"; use xxd, or give the file itself',
  },
];

/** PHP's var_dump writes the bytes of a string as they are, and a terminal leaves out the zeros. */
export const VAR_DUMP_STRING: Refusal = {
  pattern: /^string\(\d+\) "/,
  cause: "PHP's var_dump does not escape the bytes of a string; print bin2hex($bytes)",
};

export function refuseLossy(lines: readonly Line[]): void {
  for (const refusal of LOSSY) refuse(lines, refusal);
}

export function findLine(lines: readonly Line[], pattern: RegExp): Line | undefined {
  return lines.find(({ text }) => pattern.test(text.slice(0, LONGEST_LABEL)));
}

export function refuse(lines: readonly Line[], { pattern, cause }: Refusal): void {
  const line = findLine(lines, pattern);
  if (line) throw new DumpError(line, 0, cause);
}

/** pcap in both byte orders and resolutions, and pcapng. */
const CAPTURE_MAGIC = /^(?:d4c3b2a1|a1b2c3d4|4d3cb2a1|a1b23c4d|0a0d0d0a.{8}(?:4d3c2b1a|1a2b3c4d))/;
/** Wireshark writes this into a followed stream as if it were data. */
const FOLLOW_GAP = /^\[(\d+) bytes missing in capture file\]/;

/** Throws if a block of bytes shows that it is no part of a stream. */
export function refuseBytes(line: Line, bytes: Buffer, isFirst: boolean): void {
  if (isFirst && CAPTURE_MAGIC.test(bytes.toString('hex', 0, 12)))
    throw new DumpError(
      line,
      0,
      'this is a dump of a capture file; give the file itself, which xxd -r or base64 -d gets back',
    );
  const gap = bytes[0] === 0x5b && FOLLOW_GAP.exec(bytes.toString('latin1', 0, 64));
  if (gap)
    throw new DumpError(
      line,
      0,
      `the followed stream lacks ${gap[1]} bytes here; give the capture itself, which is read past its gaps`,
    );
}
