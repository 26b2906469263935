import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import type { Side } from '../../../../src/model/endpoint.js';
import { CLIENT, type Recording, SERVER, type Segment, wireOf } from './harness.js';

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const size = body.length;
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

/** A self-signed certificate, made here so that the repository holds no private key. */
function createIdentity() {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const ecdsaWithSha256 = Buffer.from('300a06082a8648ce3d040302', 'hex');
  const name = der(0x30, der(0x31, der(0x30, Buffer.from('0603550403', 'hex'), der(0x0c, Buffer.from('localhost')))));
  const validity = der(0x30, der(0x17, Buffer.from('200101000000Z')), der(0x17, Buffer.from('491231000000Z')));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const signed = der(0x30, der(0x02, Buffer.of(1)), ecdsaWithSha256, name, validity, name, subjectKey);
  const certificate = der(0x30, signed, ecdsaWithSha256, der(0x03, Buffer.of(0), sign('sha256', signed, privateKey)));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: `-----BEGIN CERTIFICATE-----\n${certificate.toString('base64')}\n-----END CERTIFICATE-----\n`,
  };
}

export const IDENTITY = createIdentity();

export const TLS_12 = { maxVersion: 'TLSv1.2' } as const;
export const TLS_13 = { minVersion: 'TLSv1.3' } as const;
export const VERSIONS = [
  ['1.2', TLS_12],
  ['1.3', TLS_13],
] as const;

/** Text in which every place looks different, with no zero byte. */
export function filler(length: number, mark: string): Buffer {
  return Buffer.from(Array.from({ length: length / 3 + 1 }, (_, i) => `${mark}${i} `).join('')).subarray(0, length);
}

export interface Peers {
  client: tls.TLSSocket;
  server: tls.TLSSocket;
  /** Resolves when the other peer has read it all. */
  send(side: Side, bytes: Buffer): Promise<void>;
}

export async function converse({ send }: Peers): Promise<void> {
  await send(CLIENT, filler(40, 'a'));
  await send(SERVER, filler(20_000, 'b'));
  await send(CLIENT, filler(1, 'c'));
  await send(SERVER, filler(300, 'd'));
}

export function createServer(options: tls.TlsOptions = {}): tls.Server {
  return tls.createServer({ ...IDENTITY, ...options });
}

/** Runs a connection between two of Node's TLS peers in memory. It ends early if the handshake fails. */
export async function record(
  options: tls.ConnectionOptions,
  listener = createServer(),
  script = converse,
): Promise<Recording & { session?: Buffer; resumed: boolean }> {
  const segments: Segment[] = [];
  const read: Segment[] = [];
  const ends = ([CLIENT, SERVER] as const).map(
    (side) =>
      new Duplex({
        read() {},
        write(bytes, _, done) {
          segments.push({ side, bytes: Buffer.from(bytes) });
          setImmediate(() => {
            ends[1 - side].push(bytes);
            done();
          });
        },
        final(done) {
          ends[1 - side].push(null);
          done();
        },
      }),
  );
  let keyLog = '';
  let session: Buffer | undefined;
  const accepted = once(listener, 'secureConnection');
  listener.emit('connection', ends[SERVER]);
  const client = tls.connect({ socket: ends[CLIENT], rejectUnauthorized: false, ...options });
  client.on('keylog', (line) => (keyLog += line)).on('session', (ticket) => (session = ticket));
  const failed = once(client, 'error').then(() => undefined);
  const connected = await Promise.race([failed, Promise.all([accepted, once(client, 'secureConnect')])]).catch(
    () => undefined,
  );
  const resumed = client.isSessionReused();
  if (connected) {
    const server = connected[0][0] as tls.TLSSocket;
    const sockets = [client, server];
    const unread = [0, 0];
    for (const side of [CLIENT, SERVER] as const) {
      sockets[1 - side].on('data', (bytes) => {
        read.push({ side, bytes });
        unread[side] -= bytes.length;
      });
    }
    const send = async (side: Side, bytes: Buffer) => {
      unread[side] += bytes.length;
      sockets[side].write(bytes);
      while (unread[side] > 0) await once(sockets[1 - side], 'data');
    };
    await script({ client, server, send });
    client.end();
    await once(server, 'end');
    server.end();
    await once(client, 'end');
  }
  return { segments, keyLog, sent: wireOf(read), session, resumed };
}
