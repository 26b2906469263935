import { printable } from '../../base/printable.js';
import { plural } from '../../base/words.js';
import { endpointText } from '../../model/endpoint.js';
import type {
  ConversationsResult,
  ExpertRow,
  IoResult,
  IoRow,
  LatencyRow,
  StatisticsResults,
  TypeRow,
} from '../../query/statistics/index.js';
import { placeText } from './summary.js';

export interface Column {
  readonly title: string;
  /** A `number` is aligned right. A `word` is ours, and `text` may be captured: it can be cut, and must be quoted. */
  readonly kind: 'number' | 'word' | 'text';
  /** Where room is short, the columns that have this go, the highest first. */
  readonly spare?: number;
}

/** A table before it is drawn for a terminal or in Markdown. Its cells are printable. */
export interface Sheet {
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly string[])[];
  /** For each row, the length of a bar from 0 to 1. */
  readonly bars?: readonly number[];
  readonly notes: readonly string[];
}

type Cell = string | number | null;

/** A longer run of intervals without a message is shown as one row, and in a longer table any run is. */
const FILLED = { run: 30, rows: 3000 };
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

export const number = (title: string, spare?: number): Column => ({ title, kind: 'number', spare });
export const word = (title: string, spare?: number): Column => ({ title, kind: 'word', spare });
export const text = (title: string, spare?: number): Column => ({ title, kind: 'text', spare });

export function sheet(title: string, columns: Column[], rows: readonly Cell[][], notes: string[] = []): Sheet {
  return { title, columns, rows: rows.map((row) => row.map((cell) => printable(String(cell ?? '-')))), notes };
}

/** Anything above 0 shows. */
export function bar(share: number, width: number): string {
  const eighths = Math.ceil(share * width * 8);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}

/** In the order in which they were asked for. */
export function sheetsOf(results: StatisticsResults): Sheet[] {
  const { conv, types, latency, expert, io } = results;
  const sheets = {
    conv: conv && conversationsSheet(conv),
    types: types && typesSheet(types.rows),
    latency: latency && latencySheet(latency.rows),
    expert: expert && findingsSheet(expert.rows),
    io: io && ioSheet(io),
  };
  return Object.keys(results).flatMap((name) => sheets[name as keyof StatisticsResults] ?? []);
}

export function findingsSheet(rows: readonly ExpertRow[]): Sheet {
  return sheet(
    'Findings',
    [word('Severity'), number('Count'), text('Code, and first occurrences')],
    rows.flatMap(({ severity, count, code, first }) => [
      [severity, count, code],
      ...first.map((each) => ['', '', `  ${placeText(each)}`]),
    ]),
  );
}

function conversationsSheet({ rows, left_out: rest }: ConversationsResult): Sheet {
  const sums = `${plural(rest.streams, 'stream')} with ${plural(rest.messages, 'message')} and ${plural(rest.bytes, 'byte')}`;
  return sheet(
    'Streams, with the bytes each way',
    [
      number('Stream'),
      text('Client', 2),
      text('Server'),
      text('Protocol', 3),
      number('Msgs'),
      number('C→S', 1),
      number('S→C', 1),
      number('Start', 6),
      number('Duration', 5),
      number('Errors'),
      number('Warnings', 4),
    ],
    rows.map(({ client, server, protocol, tls, start, end, ...row }) => [
      row.stream,
      client ? endpointText(client) : row.label,
      server && endpointText(server),
      tls ? `${protocol ? `${protocol}/` : ''}tls` : protocol,
      row.messages,
      row.client_bytes,
      row.server_bytes,
      start?.toFixed(6) ?? null,
      start === null || end === null ? null : (end - start).toFixed(6),
      row.errors,
      row.warnings,
    ]),
    rest.streams > 0 ? [`Left out: ${sums}.`, 'Streams with errors or warnings are kept first, then the largest.'] : [],
  );
}

function typesSheet(rows: readonly TypeRow[]): Sheet {
  return sheet(
    'Message types',
    [
      text('Protocol', 1),
      text('Type'),
      number('Messages'),
      number('Requests', 2),
      number('Responses', 2),
      number('Bytes'),
      number('Largest', 3),
    ],
    rows.map((row) => [row.protocol, row.type, row.messages, row.requests, row.responses, row.bytes, row.max_bytes]),
  );
}

function latencySheet(rows: readonly LatencyRow[]): Sheet {
  return sheet(
    'Latency in ms',
    [
      text('Protocol', 3),
      text('Request'),
      number('Count'),
      number('Min', 2),
      number('Median'),
      number('p95', 1),
      number('p99'),
      number('Max'),
      text('Slowest', 4),
    ],
    rows.map((row) => [
      row.protocol,
      row.type,
      row.count,
      row.min_ms.toFixed(3),
      ...[row.median_ms, row.p95_ms, row.p99_ms].map((ms) => `${row.exact ? '' : '~'}${ms.toFixed(3)}`),
      row.max_ms.toFixed(3),
      `#${row.slowest}`,
    ]),
    rows.some((row) => !row.exact) ? ['A value with ~ is within 0.5%.'] : [],
  );
}

function ioSheet({ interval, widened, untimed, rows }: IoResult): Sheet {
  const places = interval.toFixed(9).replace(/0+$/, '').split('.')[1].length;
  const bytesOf = (row: IoRow): number => row.client_bytes + row.server_bytes;
  const most = rows.reduce((largest, row) => Math.max(largest, bytesOf(row)), 1);
  const lines = rows.flatMap((row, index): [Cell[], number][] => {
    const empty = index === 0 ? 0 : Math.round((row.start - rows[index - 1].start) / interval) - 1;
    const silence: Cell[][] =
      empty > (rows.length > FILLED.rows ? 0 : FILLED.run)
        ? [['…', 0, 0, 0, 0]]
        : Array.from({ length: empty }, (_, i) => [
            (rows[index - 1].start + (i + 1) * interval).toFixed(places),
            0,
            0,
            0,
            0,
          ]);
    const cells = [row.start.toFixed(places), row.messages, row.client_bytes, row.server_bytes, row.errors];
    return [...silence.map((each): [Cell[], number] => [each, 0]), [cells, bytesOf(row) / most]];
  });
  const title = interval === 0 ? 'Traffic in all' : `Traffic per ${interval.toFixed(places)} s`;
  const table = sheet(
    rows.length === 0 ? 'Traffic over time' : title,
    [number('Start'), number('Messages'), number('C→S bytes', 1), number('S→C bytes', 1), number('Errors', 2)],
    lines.map(([cells]) => cells),
    [
      ...(widened ? ['The interval was widened, since the one asked for gave too many rows.'] : []),
      ...(untimed > 0 ? [`Left out: ${plural(untimed, 'message')} without a time.`] : []),
    ],
  );
  return { ...table, bars: lines.map(([, share]) => share) };
}
