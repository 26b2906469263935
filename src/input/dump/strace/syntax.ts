import type { Endpoint } from '../../../model/endpoint.js';
import { ByteBuffer } from '../byte-buffer.js';
import { readString } from '../escapes.js';
import type { Line } from '../lines.js';
import { LONGEST_LABEL } from '../prose.js';

/** The start of a line of strace: a call, or the rest of one that another process interrupted. */
export interface CallStart {
  /** Empty while only one process is traced. */
  readonly pid: string;
  /** What stands between the process and the call, such as the time. */
  readonly stamp: string;
  readonly name: string;
  readonly resumed: boolean;
  /** Where the arguments start. */
  readonly index: number;
}

/** After the process come the options' columns: -t, -r, -n and -i. */
const START =
  /^\s*(?!\s)(?:\[pid +(\d+)(?:<[^>]*>)?\] |(\d+)(?:<[^>]*>)? +(?=\S))?([\d:. ]*(?:\(\+ *[\d.]+\) )?(?:\[[ \da-f?]+\] ){0,2})(?:([a-z_]\w*)\(|<\.\.\. (\w+) resumed> ?)/i;
const EXIT = /^\s*(?:\[pid +)?(\d+)[^+]*(?:\(\+[^+]*)?\+\+\+ (?:exited|killed) /i;
const TELLING_CALL =
  /^(?:(?:read|write|send|recv)(?:v|to|from|m?msg)?|execve|openat|socket|connect|accept4?|mmap|futex|epoll_p?wait|p?poll)$/i;
const RESULT = /\)\s+= (-?\d+|\?|0x[\da-f]+)(?:<(.*?)>(?=\s|$))?[^"]*$/i;
export const UNFINISHED = / ?<(?:unfinished|detached) \.\.\.>\s*$/i;
const DESCRIPTOR = /^(\d+)(?:<(.*?)>(?=[,) ]|$))?/;
const C_STRING = { quote: '"', octal: true };

export function callStart(text: string): CallStart | undefined {
  const match = START.exec(text.slice(0, LONGEST_LABEL));
  if (!match) return undefined;
  const [whole, bracketed, bare, stamp, name, resumed] = match;
  return {
    pid: bracketed ?? bare ?? '',
    stamp,
    name: (name ?? resumed).toLowerCase(),
    resumed: resumed !== undefined,
    index: whole.length,
  };
}

/** The process whose end this line tells. */
export function exitedIn(text: string): string | undefined {
  return EXIT.exec(text.slice(0, LONGEST_LABEL))?.[1];
}

/** What a finished call returned, with the path or addresses that -y adds to a descriptor. */
export function resultOf(text: string): { value: number; about: string | undefined } | undefined {
  const match = RESULT.exec(text.slice(-2 * LONGEST_LABEL));
  return match ? { value: Number(match[1]), about: match[2] } : undefined;
}

export function isTraceLine({ text, column, more }: Line): boolean {
  const start = column === 0 ? callStart(text) : undefined;
  if (!start || !TELLING_CALL.test(start.name)) return false;
  return more || resultOf(text) !== undefined || UNFINISHED.test(text.slice(-LONGEST_LABEL));
}

/** The descriptor that is a call's first argument, and the index after it. */
export function descriptorOf(args: string): { fd: number; about: string | undefined; end: number } | undefined {
  const match = DESCRIPTOR.exec(args.slice(0, 8 * LONGEST_LABEL));
  return match ? { fd: Number(match[1]), about: match[2], end: match[0].length } : undefined;
}

/** Text that -xx has escaped, such as a path. */
function plainText(line: Line, text: string): string {
  const bytes = new ByteBuffer();
  readString({ ...line, text }, 0, text.length, { quote: '', octal: true }, bytes);
  return bytes.view().toString();
}

export interface Buffers {
  /** The bytes as far as the first string that is cut. */
  readonly bytes: ByteBuffer;
  /** The arguments without their strings. */
  readonly rest: string;
  /** Where in the arguments the last string that was read ends. */
  readonly end: number;
}

/** The data of a read or write: its one string, or those of its iovecs. */
export function buffersOf(line: Line, args: string, vectored: boolean): Buffers {
  const bytes = new ByteBuffer();
  const source = { ...line, text: args };
  let at = descriptorOf(args)?.end ?? 0;
  let rest = '';
  let end = at;
  let reading = true;
  for (let open = args.indexOf('"', at); open >= 0; open = args.indexOf('"', at)) {
    const before = args.slice(at, open);
    const length = bytes.length;
    rest += before;
    at = readString(source, open + 1, args.length, C_STRING, bytes) + 1;
    if (reading && (!vectored || /(?:iov_base=|\{)$/i.test(before.slice(-9)))) {
      end = at;
      reading = vectored && !args.startsWith('...', at);
    } else bytes.length = length;
  }
  return { bytes, rest: rest + args.slice(at), end };
}

/** The address in a `struct sockaddr`. */
export function socketAddress(line: Line, args: string): Endpoint | string | undefined {
  const port = /sin6?_port=htons\((\d+)\)/i.exec(args);
  const address = /(?:inet_addr\(|AF_INET6, |sun_path=@?)"([^"]*)"/i.exec(args);
  if (!address) return undefined;
  const text = plainText(line, address[1]);
  return port ? { address: text, port: Number(port[1]) } : text;
}

/** The two ends that -yy prints for a TCP socket: the traced process's, then its peer's. */
export function endpointsOf(about: string): [Endpoint, Endpoint] | undefined {
  const match = /^TCP(?:v6)?:\[\[?([\da-f.:]+?)\]?:(\d+)->\[?([\da-f.:]+?)\]?:(\d+)\]$/i.exec(about);
  if (!match) return undefined;
  return [
    { address: match[1], port: Number(match[2]) },
    { address: match[3], port: Number(match[4]) },
  ];
}
