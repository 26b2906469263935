import { plural } from '../../../base/words.js';
import type { Side } from '../../../model/endpoint.js';
import type { Report } from '../../../model/finding.js';
import { DUMP_MIXED } from '../findings.js';
import { DumpError, type Line } from '../lines.js';
import type { Reading } from '../reading.js';
import type { Connection } from './connections.js';

export const SOCAT_HEADER = /([<>]) (\S+ \S+) +length=(\d+) from=(\d+) to=-?\d+\s*$/i;
/** With `fork`, connections share one log; only the most recently active are looked at. */
const REMEMBERED_CONNECTIONS = 256;
const USE_RELAY = 'put binproto-dissect --relay LISTEN=TARGET in the place of socat';

interface SocatConnection extends Connection {
  /** The offset at which each side goes on. */
  readonly next: (number | undefined)[];
}

export interface SocatBlock {
  readonly connection: Connection;
  readonly side: Side;
  readonly timestamp: string;
}

/** Follows the headers of `socat -x`, whose lengths and offsets tell connections apart and show any loss. */
export class SocatLog {
  private readonly connections: SocatConnection[] = [];
  private readonly report: Report;
  private readonly reading: Reading;
  private header: Line | undefined;
  private stated = 0;
  private found = 0;
  private paddedMicroseconds = true;
  /** The first block whose offset fitted several connections. */
  private doubtful: Line | undefined;
  private warned = false;
  private newest: SocatConnection | undefined;

  constructor(report: Report, reading: Reading) {
    this.report = report;
    this.reading = reading;
  }

  start(line: Line, header: RegExpExecArray): SocatBlock {
    this.finish();
    const side = header[1] === '>' ? 0 : 1;
    const from = Number(header[4]);
    const connection = this.take(line, side, from);
    this.connections.push(connection);
    // A block for any connection but the newest shows that several are open at once.
    this.reading.interleaves ||= connection !== this.newest;
    this.warnIfMixed();
    if (this.connections.length > REMEMBERED_CONNECTIONS) this.connections.shift();
    this.header = line;
    this.stated = Number(header[3]);
    this.found = 0;
    connection.next[side] = from + this.stated;
    // socat 1.7.4 pads microseconds to nine digits.
    this.paddedMicroseconds &&= /\.000\d{6}$/.test(header[2]);
    return {
      connection,
      side,
      timestamp: this.paddedMicroseconds ? header[2].replace('.000', '.') : header[2],
    };
  }

  count(bytes: number): void {
    this.found += bytes;
  }

  finish(): void {
    if (!this.header || this.found === this.stated) return;
    const remedy = this.found === 0 ? 'run socat with -x' : this.remedy;
    throw new DumpError(
      this.header,
      0,
      `socat passed ${plural(this.stated, 'byte')} here, but the hex below has ${this.found}; ${remedy}`,
    );
  }

  /** The processes of a forking socat can write into each other's lines. */
  private get remedy(): string {
    return this.reading.interleaves ? USE_RELAY : 'copy the dump again, whole';
  }

  /** One connection after another is never in doubt, however alike their offsets. */
  private warnIfMixed(): void {
    if (this.warned || !this.reading.interleaves || !this.doubtful) return;
    this.warned = true;
    const cause = `socat had several connections at once, and from line ${this.doubtful.number} on it does not show whose bytes are whose`;
    this.report(DUMP_MIXED, `${cause}; ${USE_RELAY}`);
  }

  private take(line: Line, side: Side, from: number): SocatConnection {
    const { connections } = this;
    // A client's offset 0 starts a connection, unless the server spoke first on it.
    const mayStart = from === 0 || connections.length === 1;
    const fitting = connections.filter(({ next }) => (next[side] === undefined ? mayStart : next[side] === from));
    if (fitting.length > 1) this.doubtful ??= line;
    const latest = fitting.at(-1);
    if (latest) return connections.splice(connections.indexOf(latest), 1)[0];
    const last = connections.at(-1);
    if (from !== 0 && last) {
      const cause = `this block starts at byte ${from}, but the one before it ended at ${last.next[side] ?? 0}`;
      throw new DumpError(line, 0, `${cause}; ${this.remedy}`);
    }
    this.newest = { next: [] };
    return this.newest;
  }
}
