import type { Readable, Writable } from 'node:stream';
import type { Side } from '../../model/endpoint.js';
import type { ConnectionLog } from './log.js';

/** Copies one direction's bytes and logs them. It reads no faster than `to` takes, and leaves the end to the caller. */
export function pump(from: Readable, to: Writable, side: Side, log: ConnectionLog): void {
  from.on('data', (bytes: Buffer) => {
    log.data(side, bytes);
    if (to.writable && !to.write(bytes) && to.writableLength > 0) from.pause();
  });
  to.on('drain', () => from.resume());
  from.resume();
}
