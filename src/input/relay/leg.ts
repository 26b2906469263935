import type { Socket } from 'node:net';
import { errorCode } from '../../base/errors.js';

const EMPTY = Buffer.alloc(0);
/** How long a reset waits for the bytes that came before it to be taken. */
const FLUSH_MILLISECONDS = 1000;

type Done = (error?: Error | null) => void;

/** One of a relayed connection's two sockets. */
export class Leg {
  readonly socket: Socket;
  readonly isTcp: boolean;
  /** What carries the application's bytes: the socket, or TLS over it. */
  stream: Socket;
  private isResetPending = false;

  constructor(socket: Socket, isTcp: boolean) {
    this.socket = this.stream = socket;
    this.isTcp = isTcp;
    // An error between two steps of the setup must not end the process. The next step finds the socket destroyed.
    socket.on('error', () => {});
    this.readBeforeFailing();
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
    if (this.isResetPending) return;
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

  /**
   * A server may refuse an upload with a reply and close at once. A failed write destroys a socket with that reply
   * unread, so the failure is held back until the reading has ended.
   */
  private readBeforeFailing(): void {
    const { socket } = this;
    const { _write: write, _writev: writev } = socket;
    const held =
      (done: Done): Done =>
      (error) => {
        if (!error || socket.readableEnded || this.stream !== socket) return done(error);
        this.isResetPending = errorCode(error) === 'ECONNRESET';
        const fail = (): void => void socket.destroy(error);
        socket.once('end', fail);
        setTimeout(fail, FLUSH_MILLISECONDS);
      };
    socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, held(done));
    socket._writev = (chunks, done) => writev?.call(socket, chunks, held(done));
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
