import { RecentMap } from '../../../base/recent-map.js';
import { type Endpoint, endpointText, otherSide, type Side } from '../../../model/endpoint.js';
import { type Entry, KIND } from './entry-spool.js';
import { canAddress, MadeUpTcp } from './made-up-tcp.js';
import type { Notes } from './notes.js';
import type { EventNote } from './stream-events.js';

/** These addresses are reserved for documentation. */
const MADE_UP = { client: '192.0.2.1', server: '192.0.2.2' } as const;
/** Wireshark gives these ports to no dissector of its own. */
const FIRST_CLIENT_PORT = 61_000;
const CLIENT_PORTS = 4000;
const SERVER_PORT = 40_404;
/** This is fewer than there are ports, so a free one is always found. */
const REMEMBERED_PAIRS = 32_768;

interface Connection {
  readonly tcp: MadeUpTcp;
  readonly pair: string;
  client: Side;
  needsHandshake: boolean;
  isReset: boolean;
  fins: number;
}

/** Turns the spooled events of streams that have no packets into frames. */
export class StreamFrames {
  private readonly notes: Notes<EventNote>;
  private readonly portOf: (protocol: string) => number | undefined;
  private readonly connections = new Map<number, Connection>();
  /** Whether each pair of endpoints has been seen to close, so that a new handshake may use it again. */
  private readonly pairs = new RecentMap<string, boolean>(REMEMBERED_PAIRS);
  private madeUpClients = 0;
  /** Each search for a free port goes on from the last, because a busy client has used long runs of them. */
  private sparePort = FIRST_CLIENT_PORT;

  constructor(notes: Notes<EventNote>, portOf: (protocol: string) => number | undefined) {
    this.notes = notes;
    this.portOf = portOf;
  }

  /** The handshake's frames if they are due, and the event's own, of which the first takes its comments. */
  framesOf(event: Entry): [handshake: Buffer[], own: Buffer[]] {
    const stream = event.stream as number;
    const notes = this.notes.get(event.number);
    if (event.kind === KIND.open) this.connections.set(stream, this.connect(Object.assign({}, ...notes), stream));
    const connection = this.connections.get(stream) as Connection;
    const { tcp } = connection;
    connection.client = notes.at(-1)?.client ?? connection.client;
    if (event.kind === KIND.close) {
      this.pairs.set(connection.pair, connection.isReset || connection.fins === 2);
      this.connections.delete(stream);
    }
    // A stream whose opening has no time gets its handshake with its first event.
    const isDue = connection.needsHandshake && (event.kind !== KIND.open || event.time !== null);
    if (isDue) connection.needsHandshake = false;
    const handshake = isDue ? tcp.handshake() : [];
    const from = event.source === connection.client ? 'client' : 'server';
    if (event.kind === KIND.data) return [handshake, tcp.data(from, event.bytes)];
    if (event.kind === KIND.gap) return [handshake, tcp.gap(from, event.length)];
    if (event.kind === KIND.fin) connection.fins++;
    connection.isReset ||= event.kind === KIND.rst;
    return [handshake, event.kind === KIND.fin ? tcp.fin(from) : event.kind === KIND.rst ? tcp.reset(from) : []];
  }

  private connect({ client: side, opening }: Required<EventNote>, stream: number): Connection {
    const { endpoints, protocol, start } = opening;
    const usualPort = protocol === null ? undefined : this.portOf(protocol);
    let [client, server] = endpoints ? [endpoints[side], endpoints[otherSide(side)]] : [];
    if (!client || !server || !canAddress(client, server)) {
      // The protocol's own port helps a reader of the file to recognise it.
      server = { address: MADE_UP.server, port: usualPort ?? SERVER_PORT };
      client = this.madeUpClient();
    }
    // A handshake claims that nothing came before, so an excerpt gets one only if its port would not identify it.
    const hasHandshake = start === 'connection' || (start === 'message' && server.port !== usualPort);
    // Two streams can have the same endpoints, as when two dumps are read, and would then be read back as one.
    const isFree = (pair: string): boolean =>
      this.pairs.get(pair) === undefined || (hasHandshake && this.pairs.get(pair) === true);
    if (!isFree(pairText(client, server))) client = { address: client.address, port: after(client.port) };
    while (!isFree(pairText(client, server))) {
      this.sparePort = after(this.sparePort);
      client = { address: client.address, port: this.sparePort };
    }
    const pair = pairText(client, server);
    this.pairs.set(pair, false);
    const tcp = new MadeUpTcp(client, server, stream);
    return { tcp, pair, client: side, needsHandshake: hasHandshake, isReset: false, fins: 0 };
  }

  /** When the ports run out, further clients get addresses from the range for benchmarks. */
  private madeUpClient(): Endpoint {
    const round = Math.floor(this.madeUpClients / CLIENT_PORTS);
    const address = round === 0 ? MADE_UP.client : `198.18.${(round >> 8) & 0xff}.${round & 0xff}`;
    return { address, port: FIRST_CLIENT_PORT + (this.madeUpClients++ % CLIENT_PORTS) };
  }
}

function after(port: number): number {
  return (port % 65_535) + 1;
}

function pairText(client: Endpoint, server: Endpoint): string {
  return `${endpointText(client)} ${endpointText(server)}`;
}
