import type { Line } from '../lines.js';
import type { Descriptors } from './descriptors.js';
import { descriptorOf, socketAddress } from './syntax.js';

/** A whole call, put together from its lines. */
export interface Call {
  readonly line: Line;
  readonly pid: string;
  readonly name: string;
  /** All the text after the opening bracket. */
  readonly args: string;
  readonly result: number;
  /** What -y says of the result. */
  readonly about: string | undefined;
}

export const SPAWNS = /^(?:clone3?|v?fork)$/;
const OPENS_OTHER =
  /^(?:open(?:at2?)?|creat|eventfd2?|epoll_create1?|timerfd_create|signalfd4?|inotify_init1?|memfd_create|pidfd_open)$/;

export function sharesTable(args: string): boolean {
  return /CLONE_FILES/i.test(args);
}

/** Follows the calls that open, connect, copy and close descriptors. */
export function trackDescriptors(descriptors: Descriptors, { line, pid, name, args, result, about }: Call): void {
  const first = descriptorOf(args);
  // A connect that does not block fails with EINPROGRESS, and goes on.
  if (name === 'connect' && first) {
    const descriptor = descriptors.find(pid, first.fd, first.about);
    const fresh = descriptor.kind === 'unknown' || (descriptor.hasTraffic && result === 0);
    const socket = fresh ? descriptors.open(pid, first.fd, 'stream', first.about) : descriptor;
    socket.client = 0;
    socket.peer ??= socketAddress(line, args);
  }
  if (!(result >= 0)) return;
  if (SPAWNS.test(name)) descriptors.spawn(pid, String(result), sharesTable(args));
  else if (OPENS_OTHER.test(name)) descriptors.open(pid, result, 'other', about);
  else if (name === 'socket') descriptors.open(pid, result, /SOCK_STREAM/i.test(args) ? 'stream' : 'other', about);
  else if (/^(?:pipe2?|socketpair)$/.test(name)) {
    const pair = /\[(\d+)(?:<(.*?)>)?, (\d+)(?:<(.*?)>)?\](?=[,)])/.exec(args.slice(0, 1000));
    const kind = /SOCK_STREAM/i.test(args) ? 'stream' : 'unknown';
    if (pair)
      descriptors.openPair(
        pid,
        kind,
        [1, 3].map((at) => ({ fd: Number(pair[at]), about: pair[at + 1] })),
      );
  } else if (/^accept4?$/.test(name)) {
    const socket = descriptors.open(pid, result, 'stream', about);
    socket.client = 1;
    socket.peer ??= socketAddress(line, args);
  } else if (!first) return;
  else if (/^dup[23]?$/.test(name) || (/^fcntl/.test(name) && /F_DUPFD/i.test(args))) {
    descriptors.set(pid, result, descriptors.find(pid, first.fd, first.about));
  } else if (name === 'getsockname' || name === 'getpeername') {
    const socket = descriptors.find(pid, first.fd, first.about);
    const address = socketAddress(line, args);
    if (name === 'getpeername') socket.peer ??= address;
    else if (typeof address === 'object' && address.port !== 0) socket.local = address;
  }
}
