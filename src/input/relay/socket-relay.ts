import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { errorCode, InputError, reasonOf } from '../../base/errors.js';
import { Connection } from './connection.js';
import { CONNECT_FAILED } from './findings.js';
import type { Forwarder, RelayLog } from './log.js';
import { type Address, addressText, type Route } from './routes.js';
import { RelayTls, type TlsFiles } from './tls.js';

/** The system lowers this to its own maximum. */
const BACKLOG = 65_535;

/** Listens, and passes every connection on to its route's target. */
export class SocketRelay implements Forwarder {
  private readonly servers: Server[] = [];
  private readonly connections = new Set<Connection>();
  private readonly tls: RelayTls;
  private readonly log: RelayLog;

  /** Throws InputError. */
  constructor(files: TlsFiles, log: RelayLog) {
    this.tls = new RelayTls(files);
    this.log = log;
  }

  get isIdle(): boolean {
    return this.connections.size === 0;
  }

  get holdsBytes(): boolean {
    return [...this.connections].some((connection) => connection.holdsBytes);
  }

  /** Gives the address that it listens on, which for port 0 has the port that the system chose. Throws InputError. */
  async listen(route: Route): Promise<Address> {
    const { listen } = route;
    const server = createServer({ allowHalfOpen: true, pauseOnConnect: true, noDelay: true }, (socket) => {
      const connection = new Connection(socket, route, this.log);
      this.connections.add(connection);
      connection.run(this.tls).then(() => this.connections.delete(connection));
    });
    this.servers.push(server);
    await once(server.listen({ ...listen, backlog: BACKLOG }), 'listening').catch((error) => {
      const isFile = 'path' in listen && errorCode(error) === 'EADDRINUSE';
      const advice = isFile ? '; remove the file if nothing listens there' : '';
      throw new InputError(`cannot listen on ${addressText(listen)}: ${reasonOf(error)}${advice}`);
    });
    server.on('error', (error) =>
      this.log.report(CONNECT_FAILED, `cannot accept a connection on ${addressText(listen)}: ${reasonOf(error)}`),
    );
    const bound = server.address();
    return 'port' in listen && bound && typeof bound === 'object' ? { ...listen, port: bound.port } : listen;
  }

  close(): void {
    for (const server of this.servers) server.close();
    for (const connection of this.connections) connection.close();
  }
}
