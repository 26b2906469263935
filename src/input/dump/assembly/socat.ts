import { plural } from '../../../base/words.js';
import type { Side } from '../../../model/endpoint.js';
import type { Channel } from '../../sink.js';
import { DumpError, type Line } from '../lines.js';

export const SOCAT_HEADER = /([<>]) (\S+ \S+) +length=(\d+) from=(\d+) to=-?\d+\s*$/i;
/** With `fork`, connections share one log; only the most recently active are looked at. */
const REMEMBERED_CONNECTIONS = 256;

interface Connection {
  readonly channel: Channel;
  /** The offset at which each side goes on. */
  readonly next: (number | undefined)[];
}

export interface SocatBlock {
  readonly channel: Channel;
  readonly side: Side;
  readonly timestamp: string;
}

/** Follows the headers of `socat -x`, whose lengths and offsets tell connections apart and show any loss. */
export class SocatLog {
  private readonly connections: Connection[] = [];
  private header: Line | undefined;
  private stated = 0;
  private found = 0;
  private paddedMicroseconds = true;

  start(line: Line, header: RegExpExecArray): SocatBlock {
    this.finish();
    const side = header[1] === '>' ? 0 : 1;
    const from = Number(header[4]);
    const connection = this.take(line, side, from);
    this.connections.push(connection);
    if (this.connections.length > REMEMBERED_CONNECTIONS) this.connections.shift();
    this.header = line;
    this.stated = Number(header[3]);
    this.found = 0;
    connection.next[side] = from + this.stated;
    // socat 1.7.4 pads microseconds to nine digits.
    this.paddedMicroseconds &&= /\.000\d{6}$/.test(header[2]);
    return {
      channel: connection.channel,
      side,
      timestamp: this.paddedMicroseconds ? header[2].replace('.000', '.') : header[2],
    };
  }

  count(bytes: number): void {
    this.found += bytes;
  }

  finish(): void {
    if (!this.header || this.found === this.stated) return;
    const remedy = this.found === 0 ? 'run socat with -x' : 'copy the dump again, whole';
    throw new DumpError(
      this.header,
      0,
      `socat passed ${plural(this.stated, 'byte')} here, but the hex below has ${this.found}; ${remedy}`,
    );
  }

  private take(line: Line, side: Side, from: number): Connection {
    let index = this.connections.findLastIndex(({ next }) => next[side] === from);
    // A client's offset 0 starts a connection, unless the server spoke first on it.
    if (index < 0)
      index = this.connections.findLastIndex(
        ({ next }) => next[side] === undefined && (from === 0 || this.connections.length === 1),
      );
    if (index >= 0) return this.connections.splice(index, 1)[0];
    const last = this.connections.at(-1);
    if (from === 0 || !last) return { channel: { client: 0 }, next: [] };
    throw new DumpError(
      line,
      0,
      `this block starts at byte ${from}, but the one before it ended at ${last.next[side] ?? 0}; copy the dump again, whole`,
    );
  }
}
