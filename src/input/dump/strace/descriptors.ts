import { LIMITS } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import type { Channel } from '../../../model/channel.js';
import { type Endpoint, endpointText, type Peer, type Side } from '../../../model/endpoint.js';
import type { InputSink } from '../../sink.js';
import { type DumpError, ownCopy } from '../lines.js';
import { NameMap } from '../name-map.js';
import { type Batch, Flow } from './flows.js';
import { endpointsOf } from './syntax.js';

/** `unknown`: a pipe, or anything whose opening the trace does not show. `other`: files, datagrams, timers. */
export type Kind = 'stream' | 'unknown' | 'other';

/** What a descriptor stands for. Side 0 is the traced process. */
export interface Descriptor {
  kind: Kind;
  readonly fd: number;
  client?: Side;
  local?: Endpoint;
  /** An address, or the path of a Unix socket. */
  peer?: Endpoint | string;
  /** What -y calls it. */
  identity?: string;
  /** A pipe has one flow for both. The other end, if it is traced too, has the same flows the other way round. */
  outgoing: Flow;
  incoming: Flow;
  hasTwin?: boolean;
  /** How many numbers in all processes stand for it. */
  holders: number;
  /** The process that last moved bytes through it. */
  user?: string;
  hasTraffic?: boolean;
  /** The trace shows calls of each kind on it, if only failed ones, so neither was filtered out. */
  seenReading?: boolean;
  seenWriting?: boolean;
  written?: boolean;
  /** Whether its data has come by recv and its kin, which a file's cannot. */
  received?: boolean;
  /** A read has returned 0. */
  ended?: boolean;
  /** Bytes that were cut from a read, which matters only if this turns out not to be a file. */
  loss?: DumpError;
}

/** `from` is the role of the traced process, if the user has named it. */
export function channelOf({ fd, client, local, peer }: Descriptor, from: Peer | undefined): Channel {
  const endpoints = local && typeof peer === 'object' ? ([local, peer] as const) : undefined;
  const place = typeof peer === 'object' ? endpointText(peer) : peer;
  const label = place && !endpoints ? `fd ${fd}, ${place}` : `fd ${fd}`;
  return { client: from === undefined ? client : from === 'client' ? 0 : 1, endpoints, label };
}

function pairUp(descriptor: Descriptor, twin: Descriptor): void {
  descriptor.outgoing = twin.incoming;
  descriptor.incoming = twin.outgoing;
  descriptor.hasTwin = twin.hasTwin = true;
}

/** A server that listens on IPv6 sees an IPv4 client's address mapped. */
function connectionKey(...endpoints: readonly Endpoint[]): string {
  return endpoints.map(({ address, port }) => `${address.replace(/^::ffff:(?=\d+\.)/i, '')} ${port}`).join();
}

function kindOf(about: string): Kind {
  if (/^(?:TCP|UNIX(?!-DGRAM)|socket:|MPTCP|VSOCK)/i.test(about)) return 'stream';
  return /^pipe:/i.test(about) ? 'unknown' : 'other';
}

/** A Unix socket's description changes as it connects, but not its first inode. */
function identityOf(about: string): string {
  const inode = /^(?!pipe)[\w-]+:\[(\d+)(?:->\d+)?[,\]]/i.exec(about);
  return inode ? `socket ${inode[1]}` : about;
}

type Table = NameMap<number, Descriptor>;

const REMEMBERED = 2 * LIMITS.openStreams;

/** The descriptors of each traced process. Processes that the trace does not show being forked count as threads. */
export class Descriptors {
  /** A number was read to its end and opened again with no close between, so the trace leaves close out. */
  private closesUnseen = false;
  private readonly sink: Pick<InputSink, 'isOpen'>;
  private readonly isInUse = ({ outgoing, incoming }: Descriptor): boolean => {
    const conversation = outgoing.conversation ?? incoming.conversation;
    return conversation !== undefined && this.sink.isOpen?.(conversation.channel) === true;
  };
  private readonly shared: Table = new NameMap(this.isInUse);
  private readonly tables = new RecentMap<string, Table>(REMEMBERED);
  private readonly sockets = new NameMap<string, Descriptor>(this.isInUse, LIMITS.openStreams);
  private readonly connections = new NameMap<string, Descriptor>(this.isInUse, LIMITS.openStreams);
  private readonly pipes = new RecentMap<string, Flow>(REMEMBERED);
  /** The pipes made since the last fork or close, and those whose making the trace does not show. */
  private batch: Batch = { used: [], size: 0 };
  private readonly inherited: Batch = { used: [], size: 0 };
  private showsForks = false;

  constructor(sink: Descriptors['sink']) {
    this.sink = sink;
  }

  spawn(parent: string, child: string, sharesTable: boolean): void {
    const table = this.table(parent);
    this.showsForks = true;
    if (!sharesTable) this.endBatch();
    if (!this.tables.has(child)) this.tables.set(child, sharesTable ? table : this.inherit(table));
  }

  /** The process has ended, so its copy of its parent's table is let go. */
  exit(pid: string): void {
    this.tables.delete(pid);
  }

  open(pid: string, fd: number, kind: Kind, about?: string): Descriptor {
    const descriptor: Descriptor = { kind, fd, outgoing: new Flow(), incoming: new Flow(), holders: 0 };
    this.closesUnseen ||= about === undefined && this.table(pid).get(fd)?.ended === true;
    this.set(pid, fd, descriptor);
    if (about) this.describe(descriptor, about);
    return descriptor;
  }

  /** The two ends of a pipe or socketpair. */
  openPair(pid: string, kind: Kind, ends: readonly { fd: number; about: string | undefined }[]): void {
    const [first, second] = ends.map(({ fd, about }) => this.open(pid, fd, kind, about));
    const place = this.batch.size++;
    first.outgoing = new Flow(this.batch, place);
    first.incoming = kind === 'stream' ? new Flow(this.batch, place) : first.outgoing;
    pairUp(second, first);
    if (first.identity && kind !== 'stream') this.pipes.set(first.identity, first.outgoing);
  }

  set(pid: string, fd: number, descriptor: Descriptor): void {
    descriptor.holders++;
    this.table(pid).set(fd, descriptor);
  }

  /** Returns the descriptor if this close is known to be its last. */
  close(pid: string, fd: number, about: string | undefined): Descriptor | undefined {
    const descriptor = this.table(pid).get(fd);
    this.table(pid).delete(fd);
    if (!descriptor) return undefined;
    if (descriptor.hasTwin) this.endBatch();
    // Where forks are not shown, another process may be closing a copy of its own.
    const isOwn = this.showsForks || pid === descriptor.user;
    // A TCP socket that has lost its addresses is shown by its inode again.
    const isSame = about === undefined || /^TCP/i.test(about) || identityOf(about) === descriptor.identity;
    if (!isOwn || !isSame || --descriptor.holders > 0) return undefined;
    this.sockets.delete(descriptor.identity ?? '');
    return descriptor;
  }

  /** What -y says outranks the number, which may have been closed and reused unseen. */
  find(pid: string, fd: number, about: string | undefined): Descriptor {
    const descriptor = this.table(pid).get(fd);
    if (about === undefined) return descriptor ?? this.open(pid, fd, 'unknown');
    const identity = identityOf(about);
    if (descriptor?.identity === identity) return descriptor;
    const known = this.sockets.get(identity);
    if (known) return known;
    // A TCP socket is shown by its inode until it has addresses, and again once it has lost them.
    const renamed =
      /^TCP/i.test(about) && descriptor?.kind === 'stream' && (identity.startsWith('socket') || !descriptor.hasTraffic);
    if (!descriptor || !renamed) return this.open(pid, fd, kindOf(about), about);
    this.describe(descriptor, about);
    return descriptor;
  }

  /** The descriptor of a read or write. With no close in the trace, only the calls on a number show its reuse. */
  use(pid: string, fd: number, about: string | undefined, call: string): Descriptor {
    const descriptor = this.find(pid, fd, about);
    const onSocket = /^(?:send(?!file)|recv)/.test(call);
    const reused =
      descriptor.kind === 'unknown'
        ? descriptor.ended || (onSocket && !descriptor.written)
        : this.closesUnseen && about === undefined && call === 'read' && (descriptor.received || descriptor.ended);
    const current = reused ? this.open(pid, fd, 'unknown', about) : descriptor;
    if (onSocket && current.kind === 'unknown') current.kind = 'stream';
    if (/^re/.test(call)) current.seenReading = true;
    else current.seenWriting = true;
    // A writer that is traced from connect or accept on has written nothing unseen.
    if (current.client !== undefined) current.outgoing.isWhole = true;
    return current;
  }

  private describe(descriptor: Descriptor, text: string): void {
    const about = ownCopy(text);
    descriptor.identity = identityOf(about);
    if (kindOf(about) === 'stream') this.sockets.set(descriptor.identity, descriptor);
    const endpoints = endpointsOf(about);
    if (endpoints) [descriptor.local, descriptor.peer] = endpoints;
    if (endpoints) this.connections.set(connectionKey(...endpoints), descriptor);
    const twin = endpoints
      ? this.connections.get(connectionKey(...endpoints.toReversed()))
      : this.sockets.get(`socket ${/^UNIX[\w-]*:\[\d+->(\d+)/i.exec(about)?.[1]}`);
    if (twin && !twin.hasTwin && !descriptor.hasTraffic) pairUp(descriptor, twin);
    const inode = /^pipe:\[(\d+)/i.exec(about)?.[1];
    if (inode === undefined) return;
    descriptor.outgoing = this.pipes.getOrCreate(descriptor.identity, () => new Flow(this.inherited, Number(inode)));
    descriptor.incoming = descriptor.outgoing;
    descriptor.hasTwin = true;
  }

  private inherit(parent: Table): Table {
    const table: Table = new NameMap(this.isInUse);
    for (const [fd, descriptor] of parent) {
      table.set(fd, descriptor);
      // A child drops the parent's end of its pipes, mostly unseen as it runs another program.
      if (descriptor.kind === 'stream') descriptor.holders++;
    }
    return table;
  }

  private endBatch(): void {
    if (this.batch.size > 0) this.batch = { used: [], size: 0 };
  }

  private table(pid: string): Table {
    const table = this.tables.get(pid);
    if (!table) this.tables.set(pid, this.shared);
    return table ?? this.shared;
  }
}
