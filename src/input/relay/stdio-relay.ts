import { createReadStream, createWriteStream, fstatSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';
import type { Side } from '../../model/endpoint.js';
import { CLIENT, type ConnectionLog, type Forwarder, type RelayLog, SERVER } from './log.js';
import { pump } from './pump.js';

/** Stands between two descriptors, whose peer is the client, and a command's standard input and output. */
export class StdioRelay implements Forwarder {
  private readonly input: Readable;
  private readonly output: Writable;
  private readonly log: ConnectionLog;

  constructor(inputFd: number, outputFd: number, command: { stdin: Writable; stdout: Readable }, log: RelayLog) {
    this.input = readable(inputFd);
    this.output = writable(outputFd);
    this.log = log.open({ label: 'stdio', tls: false });
    this.pass(this.input, command.stdin, CLIENT);
    this.pass(command.stdout, this.output, SERVER);
  }

  /** Once the command has ended, only its output is worth waiting for. */
  get isIdle(): boolean {
    return this.output.writableFinished || this.output.destroyed;
  }

  get holdsBytes(): boolean {
    return !this.isIdle && this.output.writableLength > 0;
  }

  close(): void {
    this.log.close();
    this.input.destroy();
    this.output.destroy();
  }

  /** Pipes end one at a time, and a writer whose reader has gone gets EPIPE, as it would without the relay. */
  private pass(from: Readable, to: Writable, side: Side): void {
    const end = (): void => {
      this.log.end(side, 'fin');
      to.end(() => to.destroy());
    };
    // A Ctrl-C that ended the peer is handled first, so that the peer is not blamed.
    from.on('end', () => setImmediate(end)).on('error', () => setImmediate(end));
    to.on('error', () => {}).on('close', () => from.destroy());
    pump(from, to, side, this.log);
  }
}

function isPipe(fd: number): boolean {
  const stats = fstatSync(fd);
  return stats.isFIFO() || stats.isSocket();
}

function readable(fd: number): Readable {
  if (isatty(fd)) return new ReadStream(fd);
  return isPipe(fd) ? new Socket({ fd, readable: true, writable: false }) : createReadStream('', { fd });
}

function writable(fd: number): Writable {
  return isPipe(fd) ? new Socket({ fd, readable: false, writable: true }) : createWriteStream('', { fd });
}
