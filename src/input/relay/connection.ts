import { connect, isIP, type Socket } from 'node:net';
import { errorCode } from '../../base/errors.js';
import { type Endpoint, endpointText, otherSide, SIDES } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import type { ClientHello } from './client-hello.js';
import { CONNECT_FAILED, TLS_FAILED } from './findings.js';
import { eventOf, Leg } from './leg.js';
import type { ConnectionInfo, RelayLog } from './log.js';
import { pump } from './pump.js';
import { addressText, type Route } from './routes.js';
import { type RelayTls, tlsReason } from './tls.js';

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(?:GET_ISSUER|VERIFY_LEAF)/;

/** One client's connection, and the one to the target that it is passed on to. */
export class Connection {
  private readonly client: Leg;
  private target: Leg | undefined;
  private readonly route: Route;
  private readonly log: RelayLog;
  /** A socket forgets its addresses when it is reset, so these are read at once. */
  private readonly accepted: Ends | undefined;
  private isClosed = false;
  private isForwarding = false;

  constructor(socket: Socket, route: Route, log: RelayLog) {
    this.client = new Leg(socket, 'port' in route.listen);
    this.accepted = endsOf(socket);
    this.route = route;
    this.log = log;
  }

  get holdsBytes(): boolean {
    return this.client.stream.writableLength > 0 || Boolean(this.target?.stream.writableLength);
  }

  private get from(): string {
    return this.accepted ? endpointText(this.accepted.remote) : `a client of ${addressText(this.route.listen)}`;
  }

  /** Resolves when the connection is over. It never rejects. */
  async run(tls: RelayTls): Promise<void> {
    const { client, from } = this;
    const { listen, target: address } = this.route;
    const withClient = [TLS_FAILED, `TLS with ${from} failed`] as const;
    let step: readonly [FindingKind, string] = withClient;
    try {
      const hello: ClientHello = listen.tls ? await tls.peekHello(client) : {};
      step = [CONNECT_FAILED, `cannot connect ${from} to ${addressText(address)}`];
      const target = new Leg(connect({ ...address, allowHalfOpen: true, noDelay: true }), 'port' in address);
      this.target = target;
      await eventOf(target.socket, 'connect');
      const info = this.describe(endsOf(target.socket));
      step = [TLS_FAILED, `TLS with ${addressText(address)} failed for ${from}`];
      const protocol = address.tls ? await tls.connect(target, address.host, hello) : undefined;
      step = withClient;
      if (listen.tls) await tls.accept(client, protocol);
      await this.forward([client, target], info);
    } catch (error) {
      const advice = UNTRUSTED.test(errorCode(error) ?? '') ? '; name its issuer with --relay-ca FILE' : '';
      if (error !== null && !this.isClosed) this.recordFailure(step[0], `${step[1]}: ${tlsReason(error)}${advice}`);
      this.target?.close();
      client.reset();
    }
  }

  close(): void {
    const text = `${this.from} was still waiting for ${addressText(this.route.target)} when the run ended`;
    if (this.target && !this.isForwarding && !this.isClosed) this.recordFailure(CONNECT_FAILED, text);
    this.isClosed = true;
    this.client.close();
    this.target?.close();
  }

  /** A connection that was never passed on is a stream without bytes, as a refused one is in a capture. */
  private recordFailure(kind: FindingKind, text: string): void {
    const { target } = this.route;
    const client = this.accepted?.remote;
    const server = 'port' in target && isIP(target.host) ? { address: target.host, port: target.port } : undefined;
    const log = this.log.open(
      client && server ? { endpoints: [client, server], tls: false } : { label: addressText(target), tls: false },
    );
    log.report(kind, text);
    log.close();
  }

  /** The stream has the target's address, so that ports mean what they would in a capture without the relay. */
  private describe(connected: Ends | undefined): ConnectionInfo {
    const { accepted } = this;
    const { listen, target } = this.route;
    const tls = listen.tls || target.tls;
    const label = 'path' in target ? addressText(target) : undefined;
    if (!connected) return { endpoints: accepted && [accepted.remote, accepted.local], label, tls };
    const isSameFamily = accepted?.remote.address.includes(':') === connected.remote.address.includes(':');
    return { endpoints: [accepted && isSameFamily ? accepted.remote : connected.local, connected.remote], tls };
  }

  private async forward(legs: readonly [Leg, Leg], info: ConnectionInfo): Promise<void> {
    const log = this.log.open(info);
    this.isForwarding = true;
    let fins = 0;
    let isReset = false;
    const closed = SIDES.map((side) => {
      const [leg, other] = [legs[side], legs[otherSide(side)]];
      const passFin = (): void => {
        if (isReset) return;
        fins++;
        log.end(side, 'fin');
        other.stream.end();
      };
      const passReset = (error: unknown): void => {
        if (isReset) return;
        isReset = true;
        if (errorCode(error)?.startsWith('ERR_SSL'))
          log.report(TLS_FAILED, `TLS with the ${side === 0 ? 'client' : 'target'} failed: ${tlsReason(error)}`);
        leg.close();
        // When both have finished, the other leg closes by itself once its last bytes are written.
        if (fins === 2) return;
        log.end(side, leg.endOf(error));
        other.reset();
      };
      // A Ctrl-C that ended the peer reaches this process too. It is handled first, so that the peer is not blamed.
      const onEnd = (): void => leg.confirmFin(() => setImmediate(passFin));
      leg.stream.on('end', onEnd);
      leg.stream.on('error', (error) => setImmediate(passReset, error));
      // The target may have ended during the client's handshake.
      if (leg.stream.destroyed) return passReset(leg.stream.errored);
      if (leg.stream.readableEnded) onEnd();
      pump(leg.stream, other.stream, side, log);
      return new Promise((resolve) => leg.stream.once('close', () => setImmediate(resolve)));
    });
    await Promise.all(closed);
    log.close();
  }
}

interface Ends {
  readonly local: Endpoint;
  readonly remote: Endpoint;
}

/** A Unix socket has none. */
function endsOf({ localAddress, localPort, remoteAddress, remotePort }: Socket): Ends | undefined {
  if (!localAddress || !localPort || !remoteAddress || !remotePort) return undefined;
  const plain = (address: string): string => address.replace(/^::ffff:(?=.*\.)|%.*/g, '');
  return {
    local: { address: plain(localAddress), port: localPort },
    remote: { address: plain(remoteAddress), port: remotePort },
  };
}
