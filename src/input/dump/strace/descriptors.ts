import { LIMITS } from '../../../base/limits.js';
import { RecentMap } from '../../../base/recent-map.js';
import type { Endpoint, Side } from '../../../model/endpoint.js';
import type { Channel } from '../../sink.js';
import type { DumpError } from '../lines.js';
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
  /** Made when its first bytes are passed on. */
  channel?: Channel;
  written?: boolean;
  /** Whether its data has come by recv and its kin, which a file's cannot. */
  received?: boolean;
  /** A read has returned 0. */
  ended?: boolean;
  /** Bytes that were cut from a read, which matters only if this turns out not to be a file. */
  loss?: DumpError;
}

export function channelOf(descriptor: Descriptor): Channel {
  const { fd, client, local, peer } = descriptor;
  const endpoints = local && typeof peer === 'object' ? ([local, peer] as const) : undefined;
  const place =
    typeof peer === 'object' ? `${peer.address.includes(':') ? `[${peer.address}]` : peer.address}:${peer.port}` : peer;
  descriptor.channel ??= { client, endpoints, label: place && !endpoints ? `fd ${fd}, ${place}` : `fd ${fd}` };
  return descriptor.channel;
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

type Table = RecentMap<number, Descriptor>;

const REMEMBERED = 2 * LIMITS.openStreams;

function createTable(inherited: Iterable<[number, Descriptor]> = []): Table {
  const table: Table = new RecentMap(REMEMBERED);
  for (const [fd, descriptor] of inherited) table.set(fd, descriptor);
  return table;
}

/** The descriptors of each traced process. Processes that the trace does not show being forked count as threads. */
export class Descriptors {
  /** A number was read to its end and opened again with no close between, so the trace leaves close out. */
  private closesUnseen = false;
  private readonly shared: Table = createTable();
  private readonly tables = new RecentMap<string, Table>(REMEMBERED);
  private readonly sockets = new RecentMap<string, Descriptor>(REMEMBERED);

  knows(pid: string): boolean {
    return this.tables.has(pid);
  }

  spawn(parent: string, child: string, sharesTable: boolean): void {
    const table = this.table(parent);
    if (!this.knows(child)) this.tables.set(child, sharesTable ? table : createTable(table));
  }

  open(pid: string, fd: number, kind: Kind, about?: string): Descriptor {
    const descriptor: Descriptor = { kind, fd };
    this.closesUnseen ||= about === undefined && this.table(pid).get(fd)?.ended === true;
    this.set(pid, fd, descriptor);
    if (about) this.describe(descriptor, about);
    return descriptor;
  }

  set(pid: string, fd: number, descriptor: Descriptor): void {
    this.table(pid).set(fd, descriptor);
  }

  close(pid: string, fd: number): void {
    this.table(pid).delete(fd);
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
      /^TCP/i.test(about) && descriptor?.kind === 'stream' && (identity.startsWith('socket') || !descriptor.channel);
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
    return current;
  }

  private describe(descriptor: Descriptor, about: string): void {
    descriptor.identity = identityOf(about);
    if (kindOf(about) === 'stream') this.sockets.set(descriptor.identity, descriptor);
    const endpoints = endpointsOf(about);
    if (endpoints) [descriptor.local, descriptor.peer] = endpoints;
  }

  private table(pid: string): Table {
    const table = this.tables.get(pid);
    if (!table) this.tables.set(pid, this.shared);
    return table ?? this.shared;
  }
}
