import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { checkServerIdentity, connect, createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import { InputError, reasonOf } from '../../base/errors.js';
import { type ClientHello, parseClientHello } from './client-hello.js';
import { eventOf, type Leg } from './leg.js';

/** Paths of PEM files. */
export interface TlsFiles {
  readonly cert?: string;
  readonly key?: string;
  readonly ca?: string;
}

/** The reason in one of OpenSSL's errors, without its codes and source lines. */
export function tlsReason(error: unknown): string {
  if (error instanceof Error && 'library' in error && 'reason' in error) return String(error.reason);
  // Node 24 adds advice on a flag of its own, which our user cannot pass.
  return reasonOf(error).replace(/;[^;]*--use-system-ca/, '');
}

/** Does the handshakes on both legs. */
export class RelayTls {
  private readonly asServer: SecureContext | undefined;
  private readonly asClient: SecureContext;

  /** Throws InputError. */
  constructor({ cert, key = cert, ca }: TlsFiles) {
    if (cert !== undefined && key !== undefined) {
      const pair = { cert: readPem(cert), key: readPem(key) };
      this.asServer = using(`the certificate in ${cert} with the key in ${key}`, () => createSecureContext(pair));
    }
    const roots = ca === undefined ? undefined : readPem(ca);
    // Node ignores a file of roots that holds none, and every target would then be blamed.
    if (roots) using(`${ca} as PEM certificates`, () => new X509Certificate(roots.toString()));
    this.asClient = createSecureContext({ ca: roots });
  }

  /** Reads the client's hello and puts it back. It rejects with null if the client leaves without sending anything. */
  async peekHello({ socket }: Leg): Promise<ClientHello> {
    let bytes = Buffer.alloc(0);
    const leave = (): void => void socket.destroy(bytes.length > 0 ? new Error('it left during its hello') : undefined);
    socket.once('end', leave);
    for (;;) {
      await eventOf(socket, 'readable').catch((error) => Promise.reject(bytes.length > 0 ? error : null));
      const more: Buffer | null = socket.read();
      if (more === null) continue;
      bytes = Buffer.concat([bytes, more]);
      const hello = parseClientHello(bytes);
      if (hello === null) throw new Error('its first bytes are not a TLS hello');
      if (hello === 'more') continue;
      socket.off('end', leave).unshift(bytes);
      return hello;
    }
  }

  /** Verifies the target, and gives the ALPN protocol that it chose. */
  async connect(target: Leg, host: string, { serverName, protocols }: ClientHello): Promise<string | undefined> {
    const name = serverName ?? host;
    const stream = connect({
      socket: target.socket,
      secureContext: this.asClient,
      servername: isIP(name) ? undefined : name,
      ALPNProtocols: protocols,
      rejectUnauthorized: true,
      // The name that the client asked for is the one that it would have verified without the relay.
      checkServerIdentity: (_, certificate) =>
        checkServerIdentity(name, certificate) && checkServerIdentity(host, certificate),
    });
    target.useTls(stream);
    await eventOf(stream, 'secureConnect');
    return stream.alpnProtocol || undefined;
  }

  async accept(client: Leg, protocol: string | undefined): Promise<void> {
    const stream = new TLSSocket(client.socket, {
      isServer: true,
      secureContext: this.asServer,
      ALPNProtocols: protocol === undefined ? undefined : [protocol],
    });
    client.useTls(stream);
    const leave = (): void => void stream.destroy();
    stream.once('end', leave);
    await eventOf(stream, 'secure').catch((error) => {
      throw error ?? new Error('it left during the handshake; it may not trust --relay-cert');
    });
    stream.off('end', leave);
  }
}

function readPem(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}

function using<T>(what: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`cannot use ${what}: ${tlsReason(error)}`);
  }
}
