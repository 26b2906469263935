import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { writeFully } from '../base/write-fully.js';

/** A worker's console waits for the event loop, so a dissector's own debugging would come late, or never. */
export function writeConsoleAtOnce(): void {
  const to = (fd: number): Writable =>
    new Writable({
      write(bytes: Buffer, _, done): void {
        writeFully(fd, bytes);
        done();
      },
    });
  globalThis.console = new Console(to(1), to(2));
}
