// SOCKS5 (RFC 1928), with user name and password (RFC 1929).
import { type Endpoint, endpointText, otherSide, type Peer } from '../../model/endpoint.js';
import { addressText } from '../../network/index.js';
import { type Carrier, hostText, type Link } from './carrier.js';
import { MALFORMED, REFUSED, UNREAD } from './findings.js';
import { Preamble, type PreambleReader, type Step } from './preamble.js';

const VERSION = 5;
const LOGIN_VERSION = 1;
const NO_LOGIN = 0;
const PASSWORD = 2;
const NO_METHOD = 0xff;
const CONNECT = 1;
const LAST_COMMAND = 3;
const IPV4 = 1;
const HOST_NAME = 3;
const IPV6 = 4;
/** By reply code, from 1. */
const FAILURES = [
  'general failure',
  'not allowed by its rules',
  'network unreachable',
  'host unreachable',
  'connection refused',
  'TTL expired',
  'command not supported',
  'address type not supported',
];

/** The length of a message at the front of some bytes, `more` if it is not all there, or null if they are not one. */
type Extent = number | 'more' | null;

function whole(bytes: Buffer, length: number): Extent {
  return bytes.length >= length ? length : 'more';
}

function greetingLength(bytes: Buffer): Extent {
  if (bytes[0] !== VERSION || bytes[1] === 0) return null;
  const methods = bytes.subarray(2, 2 + (bytes[1] ?? 0));
  return new Set(methods).size < methods.length ? null : whole(bytes, 2 + (bytes[1] ?? 1));
}

function loginLength(bytes: Buffer): Extent {
  if (bytes[0] !== LOGIN_VERSION) return null;
  const passwordAt = 2 + (bytes[1] ?? 0);
  return whole(bytes, passwordAt + 1 + (bytes[passwordAt] ?? 0));
}

/** A request or a reply: a code, a reserved zero, an address and a port. */
function addressedLength(bytes: Buffer): Extent {
  if (bytes[0] !== VERSION || (bytes[2] ?? 0) !== 0) return null;
  const type = bytes[3] ?? HOST_NAME;
  if (type === HOST_NAME) return whole(bytes, 7 + (bytes[4] ?? 0));
  return type === IPV4 || type === IPV6 ? whole(bytes, type === IPV4 ? 10 : 22) : null;
}

class Socks5Handshake implements PreambleReader {
  readonly layer = 'socks5';
  readonly title = 'SOCKS5 handshake';
  readonly facts: { target?: Endpoint } = {};
  private readonly link: Link;
  private hasGreeted = false;
  /** What the server chose, and `lost` if that is not in the capture. */
  private method: number | 'lost' | null = null;
  private isLoggingIn = false;

  constructor(link: Link) {
    this.link = link;
  }

  read(from: Peer, bytes: Buffer, followsGap: boolean): Step {
    if (typeof this.method === 'number' && ![NO_LOGIN, PASSWORD, NO_METHOD].includes(this.method)) {
      return { kind: UNREAD, text: `authentication method ${this.method} is not supported` };
    }
    const step = from === 'client' ? this.readClient(bytes, followsGap) : this.readServer(bytes, followsGap);
    if (step !== null) return step;
    if (!followsGap) return { kind: MALFORMED, text: `the ${from} sent something other than a message of SOCKS5` };
    // What follows a gap in the login may be the rest of a password.
    return from === 'client' && this.isLoggingIn ? { length: bytes.length, isLast: false } : 'inner';
  }

  private readClient(bytes: Buffer, followsGap: boolean): Step | null {
    const isGreeting = !this.hasGreeted && !followsGap;
    const isRequest = !isGreeting && bytes[0] === VERSION;
    const length = isGreeting
      ? greetingLength(bytes)
      : isRequest
        ? addressedLength(bytes)
        : this.login(bytes, followsGap);
    if (typeof length !== 'number') return length;
    this.hasGreeted = true;
    if (!isRequest) return { length, isLast: false };
    if (bytes[1] !== CONNECT) return { kind: UNREAD, text: 'only the command CONNECT is supported' };
    const address = bytes.subarray(bytes[3] === HOST_NAME ? 5 : 4, length - 2);
    this.facts.target = {
      address: bytes[3] === HOST_NAME ? hostText(address.toString('latin1')) : addressText(address),
      port: bytes.readUInt16BE(length - 2),
    };
    return { length, isLast: true };
  }

  /** After a gap, a first byte of 1 is too little to go by. */
  private login(bytes: Buffer, followsGap: boolean): Extent {
    const length = loginLength(bytes);
    return followsGap && length !== bytes.length ? null : length;
  }

  private readServer(bytes: Buffer, followsGap: boolean): Step | null {
    if (followsGap) this.method ??= 'lost';
    if (this.method !== null && bytes[0] === VERSION) return this.readReply(bytes);
    if (bytes[0] !== (this.method === null ? VERSION : LOGIN_VERSION) || (followsGap && bytes.length !== 2))
      return null;
    if (bytes.length < 2) return 'more';
    if (this.method !== null && bytes[1] !== 0) this.refuse('the user name or password');
    else if (bytes[1] === NO_METHOD) this.refuse('every authentication method that the client offered');
    this.isLoggingIn = this.method === null && bytes[1] === PASSWORD;
    this.method ??= bytes[1];
    return { length: 2, isLast: false };
  }

  private readReply(bytes: Buffer): Step | null {
    const length = addressedLength(bytes);
    if (typeof length !== 'number') return length;
    this.isLoggingIn = false;
    const { target } = this.facts;
    const reason = FAILURES[bytes[1] - 1] ?? `code ${bytes[1]}`;
    if (bytes[1] !== 0) this.refuse(`to connect${target ? ` to ${endpointText(target)}` : ''}: ${reason}`);
    return { length, isLast: true };
  }

  private refuse(what: string): void {
    this.link.reportIfWanted(REFUSED, `the SOCKS5 proxy refused ${what}`);
  }
}

/** A greeting is only three bytes or so, which any binary protocol may begin with. The next message must fit too. */
function isConfirmed(greeting: Buffer, following: Buffer, answer: Buffer): boolean | 'more' {
  const methods = greeting.subarray(2);
  if (answer.length > 0 && answer[0] !== VERSION) return false;
  if (answer.length >= 2) return answer[1] === NO_METHOD || methods.includes(answer[1]);
  if (following.length === 0) return 'more';
  const isLogin = following[0] === LOGIN_VERSION && methods.includes(PASSWORD) && following[1] !== 0;
  const command = following[1] ?? CONNECT;
  if (!isLogin && (command < CONNECT || command > LAST_COMMAND)) return false;
  const length = isLogin ? loginLength(following) : addressedLength(following);
  if (typeof length !== 'number') return length ?? false;
  return !isLogin || (following[length] ?? VERSION) === VERSION;
}

export const socks5: Carrier = ({ bytes, first }) => {
  const own = bytes[first];
  const answer = bytes[otherSide(first)];
  const length = greetingLength(own);
  if (typeof length !== 'number') return length === 'more' && answer.length === 0 ? 'maybe' : 'no';
  const confirmed = isConfirmed(own.subarray(0, length), own.subarray(length), answer);
  if (confirmed === 'more') return 'maybe';
  return confirmed ? (link) => new Preamble(link, first, new Socks5Handshake(link)) : 'no';
};
