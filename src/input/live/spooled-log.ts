import { MIB } from '../../base/limits.js';
import { byteSize, plural } from '../../base/words.js';
import { SIDES } from '../../model/endpoint.js';
import type { FindingKind } from '../../model/finding.js';
import { OVERRUN } from '../relay/findings.js';
import type { ConnectionInfo, ConnectionLog, RelayLog } from '../relay/log.js';
import { RECORD, type RecorderEvent } from './protocol.js';
import type { RecordSpool } from './record-spool.js';

/** Writes a relay's events to the spool. Past its limit bytes are only counted, and become gaps. */
export class SpooledLog implements RelayLog {
  /** After a signal, connections end because the run does. Such ends are left out, as when a capture stops. */
  ignoresEnds = false;
  private readonly spool: RecordSpool;
  private readonly limit: number;
  private connections = 0;
  private isStopped = false;
  /** What the present overrun has left out. It is null while there is room. */
  private lost: { bytes: number; connections: number } | null = null;
  /** Each open connection that has lost something has a function here that records its gaps. */
  private readonly behind = new Set<() => void>();

  constructor(spool: RecordSpool, limit: number) {
    this.spool = spool;
    this.limit = limit;
    // Waiting for half of the room makes one large gap rather than many small ones.
    spool.onProgress = () => {
      if (spool.length <= limit / 2) this.endOverrun();
    };
  }

  open(info: ConnectionInfo): ConnectionLog {
    const { spool, behind } = this;
    const number = this.connections++ >>> 0;
    const gaps = [0, 0];
    let isAnnounced = false;
    const ends: RecorderEvent[] = [];
    const catchUp = (): void => {
      behind.delete(catchUp);
      if (!isAnnounced) spool.event({ type: 'open', ...info }, number);
      isAnnounced = true;
      for (const side of SIDES) if (gaps[side] > 0) spool.event({ type: 'gap', side, length: gaps[side] }, number);
      gaps.fill(0);
      for (const end of ends.splice(0)) spool.event(end, number);
    };
    const addEnd = (event: RecorderEvent): void => {
      if (this.ignoresEnds || this.isStopped) return;
      ends.push(event);
      if (!behind.has(catchUp)) catchUp();
    };
    if (this.overrun()) behind.add(catchUp);
    else catchUp();
    return {
      data: (side, bytes) => {
        if (this.isStopped) return;
        const lost = this.overrun();
        if (!lost) return spool.append(RECORD.data, number, side, bytes);
        gaps[side] += bytes.length;
        lost.bytes += bytes.length;
        behind.add(catchUp);
        spool.records++;
      },
      end: (side, how) => addEnd({ type: 'end', side, how }),
      report: (kind, text) => addEnd({ type: 'connection-finding', kind, text }),
      close: () => {
        if (this.isStopped) return;
        if (isAnnounced) {
          catchUp();
          spool.event({ type: 'close' }, number);
        } else if (behind.delete(catchUp) && this.lost) this.lost.connections++;
      },
    };
  }

  report(kind: FindingKind, text: string): void {
    if (this.ignoresEnds || this.isStopped) return;
    const lost = this.overrun();
    if (lost) lost.connections++;
    else this.spool.event({ type: 'finding', kind, text });
  }

  /** Records what is still owed, and nothing after that. */
  stop(): void {
    this.endOverrun();
    this.isStopped = true;
  }

  private overrun(): SpooledLog['lost'] {
    if (this.spool.length >= this.limit) this.lost ??= { bytes: 0, connections: 0 };
    return this.lost;
  }

  private endOverrun(): void {
    const { lost } = this;
    if (!lost) return;
    this.lost = null;
    for (const catchUp of this.behind) catchUp();
    if (lost.bytes + lost.connections === 0) return;
    const whole = lost.connections > 0 ? `, and ${plural(lost.connections, 'whole connection')},` : '';
    const text = `analysis fell ${this.limit / MIB} MiB behind, so ${byteSize(lost.bytes)}${whole} passed unrecorded`;
    this.spool.event({ type: 'finding', kind: OVERRUN, text });
  }
}
