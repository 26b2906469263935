/** What a client asks of a TLS server, and the relay asks of the target in turn. */
export interface ClientHello {
  readonly serverName?: string;
  /** The ALPN list as it is on the wire: each name after a byte with its length. */
  readonly protocols?: Buffer;
}

const HANDSHAKE_RECORD = 22;
const RECORD_HEADER_BYTES = 5;
const EXTENSION = { serverName: 0, alpn: 16 } as const;
/** The handshake header, the version and the random come before the first field of variable length. */
const FIXED_BYTES = 4 + 2 + 32;
const LONGEST_HELLO = 65_536;

/** Reads a connection's first bytes. The result is `more` until the hello is whole, and null if they are no hello. */
export function parseClientHello(bytes: Buffer): ClientHello | 'more' | null {
  if (bytes[0] !== HANDSHAKE_RECORD) return null;
  // A hello may span records, and others, such as early data, may follow it.
  const fragments: Buffer[] = [];
  for (let at = 0; at + RECORD_HEADER_BYTES <= bytes.length && bytes[at] === HANDSHAKE_RECORD; ) {
    const end = at + RECORD_HEADER_BYTES + bytes.readUInt16BE(at + 3);
    fragments.push(bytes.subarray(at + RECORD_HEADER_BYTES, end));
    at = end;
  }
  const message = Buffer.concat(fragments);
  const length = message.length < 4 ? Number.POSITIVE_INFINITY : 4 + message.readUIntBE(1, 3);
  if (message.length < length) return bytes.length > LONGEST_HELLO ? null : 'more';
  try {
    return readExtensions(message.subarray(0, length));
  } catch {
    // A length points past the message.
    return null;
  }
}

function readExtensions(message: Buffer): ClientHello {
  let at = FIXED_BYTES;
  // The session id, the cipher suites and the compression methods are skipped.
  for (const lengthBytes of [1, 2, 1]) at += lengthBytes + message.readUIntBE(at, lengthBytes);
  const extensions = new Map<number, Buffer>();
  for (at += 2; at < message.length; ) {
    const end = at + 4 + message.readUInt16BE(at + 2);
    extensions.set(message.readUInt16BE(at), message.subarray(at + 4, end));
    at = end;
  }
  const names = extensions.get(EXTENSION.serverName);
  return {
    serverName: names?.toString('latin1', 5, 5 + names.readUInt16BE(3)),
    protocols: extensions.get(EXTENSION.alpn)?.subarray(2),
  };
}
