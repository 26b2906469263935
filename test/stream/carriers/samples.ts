// Handshakes and frames as RFC 1928, 1929, 6455, 9110 and HAProxy's proxy-protocol.txt lay them out.
import { join, u8, u16, u32 } from '../../support/packets.js';
import { CLIENT, keysOf, type Options, Run, SERVER, type Segment } from './tls/harness.js';

type Part = Uint8Array | string;

export const text = (content: string) => Buffer.from(content, 'latin1');
/** A string is hex digits. */
export const client = (...parts: Part[]): Segment => ({ side: CLIENT, bytes: join(...parts) });
export const server = (...parts: Part[]): Segment => ({ side: SERVER, bytes: join(...parts) });
export const lost = (segment: Segment): Segment => ({ ...segment, missing: true });

export const PASSWORD = 'hunter2';
export const BASIC = Buffer.from(`alice:${PASSWORD}`).toString('base64');
export const V2 = '0d0a0d0a000d0a515549540a';

export const PROXY_V1 = [client(text('PROXY TCP4 192.0.2.7 10.1.0.9 50111 443\r\n'))];
export const PROXY_V2 = [client(V2, '21 11 0013 c0000207 0a010009 c3bf 01bb 04 0004 00000000')];
export const SOCKS = [
  client('05 02 00 02'),
  server('05 02'),
  client('01 05', text('alice'), u8(PASSWORD.length), text(PASSWORD)),
  server('01 00'),
  client('05 01 00 03 0a', text('db.example'), '2331'),
  server('05 00 00 01 00000000 0000'),
];
export const connectRequest = (header = '') =>
  client(text(`CONNECT db.example:9009 HTTP/1.1\r\nHost: db\r\n${header}\r\n`));
export const CONNECT = [
  connectRequest(`Proxy-Authorization: Basic ${BASIC}\r\n`),
  server(text('HTTP/1.1 200 Connection established\r\n\r\n')),
];
export const UPGRADE = [
  client(
    text(`GET /chat HTTP/1.1\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nAuthorization: Basic ${BASIC}\r\n\r\n`),
  ),
  server(text('HTTP/1.1 101 Switching Protocols\r\nupgrade: WebSocket\r\nConnection: Upgrade\r\n\r\n')),
];

/** `first` is the frame's first byte. A client's is masked. */
export function frame(side: Segment['side'], payload: Buffer, first = 0x82): Segment {
  const key = side === CLIENT ? join('37fa213d') : Buffer.alloc(0);
  const bit = key.length > 0 ? 0x80 : 0;
  const { length } = payload;
  const size =
    length < 126
      ? u8(bit | length)
      : length < 65536
        ? join(u8(bit | 126), u16(length))
        : join(u8(bit | 127), u32(0), u32(length));
  return {
    side,
    bytes: join(
      u8(first),
      size,
      key,
      payload.map((byte, at) => byte ^ (key[at % 4] ?? 0)),
    ),
  };
}

/** By name: the carrier's layer, and what it makes of a conversation. */
export const WRAPPERS: Record<string, [string, (inner: Segment[]) => Segment[]]> = {
  'PROXY v1': ['proxy', (inner) => [...PROXY_V1, ...inner]],
  'PROXY v2': ['proxy', (inner) => [...PROXY_V2, ...inner]],
  SOCKS5: ['socks5', (inner) => [...SOCKS, ...inner]],
  CONNECT: ['http_connect', (inner) => [...CONNECT, ...inner]],
  WebSocket: ['websocket', (inner) => [...UPGRADE, ...inner.map(({ side, bytes }) => frame(side, bytes))]],
};

/** What comes out of the carriers: each side's text with a gap as <length>, the layers, and the findings. */
export function unwrap(segments: Segment[], options: Options & { keyLog?: string } = {}) {
  const run = new Run(keysOf(options.keyLog ?? ''), options).feed(segments).close();
  const sides = ['', ''];
  for (const { side, bytes, missing } of run.received)
    sides[side] += missing ? `<${bytes.length}>` : bytes.toString('latin1');
  return {
    sides,
    layers: run.inner?.layers,
    codes: run.codes,
    texts: run.findings.map(({ text }) => text),
    inner: run.inner,
  };
}
