import { LIMITS } from '../../base/limits.js';
import { NumberSet } from '../../base/number-set.js';
import type { Endpoint } from '../../model/endpoint.js';
import type { CaptureFinding, FindingKind } from '../../model/finding.js';
import type { Message } from '../../model/message.js';
import type { StreamSummary } from '../../model/stream-summary.js';
import type { Collector } from './collector.js';
import { addDelay, type DelaySplit } from './delays.js';

export interface ConversationRow {
  readonly stream: number;
  client: Endpoint | null;
  server: Endpoint | null;
  label: string | null;
  protocol: string | null;
  tls: StreamSummary['tls'];
  messages: number;
  client_bytes: number;
  server_bytes: number;
  /** Seconds from the first packet to the stream's first message, and to its last. */
  start: number | null;
  end: number | null;
  errors: number;
  warnings: number;
  layers: StreamSummary['layers'];
  closed_by: StreamSummary['closedBy'];
  close: StreamSummary['close'];
  /** These three are null unless the input is a packet capture. */
  rtt_ms: number | null;
  retransmissions: number | null;
  zero_windows: number | null;
  readonly delays: DelaySplit;
}

export interface ConversationsResult {
  /** In the order of their numbers. */
  readonly rows: readonly ConversationRow[];
  /** The sums of the streams that have no row. */
  readonly left_out: { readonly streams: number; readonly messages: number; readonly bytes: number };
}

/** `-z conv`. Of too many streams it keeps those with errors, then those with warnings, then the largest. */
export class Conversations implements Collector<ConversationsResult> {
  private readonly open = new Map<number, ConversationRow>();
  private readonly ended = new Map<number, ConversationRow>();
  /** A stream that was left out stays so when its number comes again, or its row would be incomplete. */
  private readonly leftOut = new NumberSet();
  private readonly rest = emptyRow(-1);
  private readonly isFiltered: boolean;
  private readonly most: number;

  /** `isFiltered`: under a display filter only the matching messages count, and only their streams. */
  constructor(isFiltered: boolean, most: number = LIMITS.conversationRows) {
    this.isFiltered = isFiltered;
    this.most = most;
  }

  message(message: Message): void {
    const { stream, relativeTime, from, length, findings } = message;
    const row = this.rowOf(stream);
    row.messages++;
    addDelay(row.delays, message);
    if (relativeTime !== null) {
      row.start = Math.min(row.start ?? relativeTime, relativeTime);
      row.end = Math.max(row.end ?? relativeTime, relativeTime);
    }
    if (this.isFiltered) row[from === 'client' ? 'client_bytes' : 'server_bytes'] += length;
    for (const { kind } of findings) count(row, kind);
  }

  finding({ stream, kind }: CaptureFinding): void {
    if (stream !== null) count(this.rowOf(stream), kind);
  }

  streamEnded(summary: StreamSummary): void {
    const row = this.rowOf(summary.stream);
    if (!this.isFiltered) {
      row.client_bytes += summary.clientBytes;
      row.server_bytes += summary.serverBytes;
    }
    if (row.protocol === null) {
      row.client = summary.client;
      row.server = summary.server;
      row.label = summary.label;
      row.protocol = summary.protocol;
    }
    row.tls ??= summary.tls;
    addConnection(row, summary);
    if (!this.open.delete(row.stream) || (this.isFiltered && row.messages === 0)) return;
    this.ended.set(row.stream, row);
    if (this.ended.size >= 2 * this.most) this.prune();
  }

  result(): ConversationsResult {
    this.prune();
    return {
      rows: [...this.ended.values()].sort((a, b) => a.stream - b.stream),
      left_out: { streams: this.leftOut.size, messages: this.rest.messages, bytes: bytesOf(this.rest) },
    };
  }

  private rowOf(stream: number): ConversationRow {
    const known = this.open.get(stream) ?? this.ended.get(stream);
    if (known) return known;
    if (this.leftOut.has(stream)) return this.rest;
    const row = emptyRow(stream);
    this.open.set(stream, row);
    return row;
  }

  private prune(): void {
    for (const row of [...this.ended.values()].sort(byPriority).slice(this.most)) {
      this.ended.delete(row.stream);
      this.leftOut.add(row.stream);
      this.rest.messages += row.messages;
      this.rest.client_bytes += row.client_bytes;
      this.rest.server_bytes += row.server_bytes;
    }
  }
}

function emptyRow(stream: number): ConversationRow {
  return {
    stream,
    client: null,
    server: null,
    label: null,
    protocol: null,
    tls: null,
    messages: 0,
    client_bytes: 0,
    server_bytes: 0,
    start: null,
    end: null,
    errors: 0,
    warnings: 0,
    layers: [],
    closed_by: null,
    close: null,
    rtt_ms: null,
    retransmissions: null,
    zero_windows: null,
    delays: {},
  };
}

function addConnection(row: ConversationRow, { layers, closedBy, close, tcp }: StreamSummary): void {
  if (row.layers.length === 0) row.layers = layers;
  row.closed_by ??= closedBy;
  row.close ??= close;
  if (!tcp) return;
  row.rtt_ms ??= tcp.rttMs;
  row.retransmissions = (row.retransmissions ?? 0) + tcp.retransmissions;
  row.zero_windows = (row.zero_windows ?? 0) + tcp.zeroWindows;
}

function count(row: ConversationRow, { severity }: FindingKind): void {
  if (severity === 'error') row.errors++;
  else if (severity === 'warning') row.warnings++;
}

function bytesOf(row: ConversationRow): number {
  return row.client_bytes + row.server_bytes;
}

function byPriority(a: ConversationRow, b: ConversationRow): number {
  const severity = (row: ConversationRow): number => (row.errors > 0 ? 2 : row.warnings > 0 ? 1 : 0);
  return severity(b) - severity(a) || bytesOf(b) - bytesOf(a) || a.stream - b.stream;
}
