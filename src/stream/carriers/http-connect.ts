// A tunnel through an HTTP proxy (RFC 9110, section 9.3.6).
import { type Endpoint, endpointText, otherSide, type Peer } from '../../model/endpoint.js';
import { asNote, type Carrier, hostText, type Link, startsWith } from './carrier.js';
import { MALFORMED, REFUSED } from './findings.js';
import { headLength, restOfHead, statusOf } from './http-head.js';
import { Preamble, type PreambleReader, type Step } from './preamble.js';

const METHOD = 'CONNECT ';
const MOST_LINE_BYTES = 1024;
/** A user name and password before the host are wrong here, but must not be shown either. */
const REQUEST_LINE = /^CONNECT (?:\S*@)?\[?([^\s@\]]*?)\]?(?::(\d{1,5}))? (?:\/ )?HTTP\/1\./;
const CREDENTIALS_WANTED = 407;

function requestLine(bytes: Buffer): RegExpExecArray | null {
  return REQUEST_LINE.exec(bytes.toString('latin1', 0, MOST_LINE_BYTES));
}

class ConnectHandshake implements PreambleReader {
  readonly layer = 'http_connect';
  readonly title = 'HTTP CONNECT handshake';
  readonly facts: { target?: Endpoint } = {};
  private readonly link: Link;
  /** The status of the latest response, until the client asks again. */
  private status: number | null = null;

  constructor(link: Link) {
    this.link = link;
  }

  read(from: Peer, bytes: Buffer, followsGap: boolean): Step {
    return from === 'client' ? this.readRequest(bytes, followsGap) : this.readResponse(bytes, followsGap);
  }

  /** A client that is refused may ask again with credentials, so only the last answer counts. */
  close(): void {
    if (!this.isRefused) return;
    const { target } = this.facts;
    const text = `the HTTP proxy refused to connect${target ? ` to ${endpointText(target)}` : ''}: status ${this.status}`;
    this.link.reportIfWanted(this.status === CREDENTIALS_WANTED ? asNote(REFUSED) : REFUSED, text);
  }

  private get isRefused(): boolean {
    return this.status !== null && this.status >= 300;
  }

  private readRequest(bytes: Buffer, followsGap: boolean): Step {
    if (this.status !== null && !this.isRefused) return 'inner';
    const isRequest = startsWith(bytes, METHOD);
    if (isRequest === undefined) return 'more';
    const length = isRequest ? headLength(bytes) || 'more' : followsGap ? restOfHead(bytes) : null;
    const [, host, port] = requestLine(bytes) ?? [];
    if (host && Number(port) <= 0xffff) this.facts.target = { address: hostText(host), port: Number(port) };
    if (length === 'more') return length;
    // A client may send its first bytes without waiting for the answer.
    if (length === null) return this.isRefused ? { length: bytes.length, isLast: false } : 'inner';
    this.status = null;
    return { length, isLast: false };
  }

  private readResponse(bytes: Buffer, followsGap: boolean): Step {
    const status = statusOf(bytes);
    // The body of a refusal lasts until the client asks again.
    if (this.isRefused && !status) return { length: bytes.length, isLast: false };
    if (status === undefined) return 'more';
    if (status === null && !followsGap) return { kind: MALFORMED, text: "the proxy's answer is not HTTP/1" };
    const length = status === null ? restOfHead(bytes) : headLength(bytes) || 'more';
    if (length === 'more') return length;
    if (status === null || status >= 200) this.status = status ?? 200;
    return length === null ? 'inner' : { length, isLast: this.status !== null && !this.isRefused };
  }
}

export const httpConnect: Carrier = ({ bytes, first }) => {
  const own = bytes[first];
  if (startsWith(own, METHOD) === false) return 'no';
  if (requestLine(own)) return (link) => new Preamble(link, first, new ConnectHandshake(link));
  return own.length >= MOST_LINE_BYTES || own.includes('\n') || bytes[otherSide(first)].length > 0 ? 'no' : 'maybe';
};
