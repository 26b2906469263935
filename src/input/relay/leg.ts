import type { Socket } from 'node:net';
import { errorCode } from '../../base/errors.js';

const EMPTY = Buffer.alloc(0);
/** How long a reset waits for the bytes that came before it to be taken. */
const FLUSH_MILLISECONDS = 1000;

/** One of a relayed connection's two sockets. */
export class Leg {
  readonly socket: Socket;
  readonly isTcp: boolean;
  /** What carries the application's bytes: the socket, or TLS over it. */
  stream: Socket;

  constructor(socket: Socket, isTcp: boolean) {
    this.socket = this.stream = socket;
    this.isTcp = isTcp;
    // An error between two steps of the setup must not end the process. The next step finds the socket destroyed.
    socket.on('error', () => {});
  }

  useTls(stream: Socket): void {
    this.stream = stream.on('error', () => {});
  }

  /**
   * Calls back if the end that was just read is a FIN. Node also reads an end when a reset arrives together with the
   * last bytes. An empty write sends nothing, but then fails with the reset, which becomes the stream's error.
   */
  confirmFin(onFin: () => void): void {
    const { stream } = this;
    if (!this.isTcp || stream !== this.socket || !stream.writable || stream.writableLength > 0) onFin();
    else stream.write(EMPTY, (error) => error || onFin());
  }

  /** How the peer ended the connection, given the error. A Unix socket's EPIPE follows an ordinary close. */
  endOf(error: unknown): 'fin' | 'rst' {
    return !this.isTcp && errorCode(error) === 'EPIPE' ? 'fin' : 'rst';
  }

  /** Resets the connection, after writing what is queued. A Unix socket has no reset, and is closed. */
  reset(): void {
    const { stream, socket } = this;
    const cut = (): void => {
      // The system refuses a reset while a shutdown is pending.
      const isShuttingDown = stream.writableEnded && !stream.writableFinished;
      if (this.isTcp && !socket.destroyed && !socket.connecting && !isShuttingDown) socket.resetAndDestroy();
      this.close();
    };
    if (stream.writableLength === 0) cut();
    else {
      setTimeout(cut, FLUSH_MILLISECONDS);
      if (stream.writable) stream.write(EMPTY, cut);
    }
  }

  close(): void {
    this.stream.destroy();
    this.socket.destroy();
  }
}

/** Waits for an event of a socket. It rejects with the socket's error, or with null if the socket closes without one. */
export function eventOf(socket: Socket, event: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(error instanceof Error ? error : null);
    if (socket.destroyed) fail(socket.errored);
    socket.once('error', fail).once('close', fail);
    socket.once(event, () => {
      socket.off('error', fail).off('close', fail);
      resolve();
    });
  });
}
