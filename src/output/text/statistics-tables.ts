import { plural } from '../../base/words.js';
import { endpointText } from '../../model/endpoint.js';
import type { Delay } from '../../model/time.js';
import type {
  ConversationRow,
  ConversationsResult,
  DelaySplit,
  ExpertRow,
  IoResult,
  IoRow,
  LatencyRow,
  StatisticsResults,
  TypeRow,
  TypeRows,
} from '../../query/statistics/index.js';
import { placeText } from './summary.js';
import { type Cell, number, type TextTable, text, textTable, word } from './text-table.js';

/** Empty intervals get a row each, unless their run or the table is longer than this. */
const EMPTY_INTERVALS = { run: 30, rows: 3000 };

/** In the order in which they were asked for. */
export function statisticsTables(results: StatisticsResults): TextTable[] {
  const { conv, types, latency, expert, io } = results;
  const tables = {
    conv: conv && [conversationsTable(conv), ...connectionsTable(conv.rows)],
    types: types && typesTable(types.rows),
    latency: latency && latencyTable(latency.rows),
    expert: expert && findingsTable(expert.rows),
    io: io && ioTable(io),
  };
  return Object.keys(results).flatMap((name) => tables[name as keyof StatisticsResults] ?? []);
}

export function findingsTable(rows: readonly ExpertRow[]): TextTable {
  return textTable(
    'Findings',
    [word('Severity'), number('Count'), text('Code, and first occurrences')],
    rows.flatMap(({ severity, count, code, first }) => [
      [severity, count, code],
      ...first.map((each) => ['', '', `  ${placeText(each)}`]),
    ]),
  );
}

function conversationsTable({ rows, left_out: rest }: ConversationsResult): TextTable {
  const sums = `${plural(rest.streams, 'stream')} with ${plural(rest.messages, 'message')} and ${plural(rest.bytes, 'byte')}`;
  return textTable(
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
    rows.map(({ client, server, protocol, layers, start, end, ...row }) => [
      row.stream,
      client ? endpointText(client) : row.label,
      server && endpointText(server),
      [...layers, ...(protocol ? [protocol] : [])].reverse().join('/') || null,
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

/** A dump that tells nothing of connections gets no such table. */
function connectionsTable(rows: readonly ConversationRow[]): TextTable[] {
  if (rows.every((row) => row.close === null && row.retransmissions === null && delaysText(row.delays) === null))
    return [];
  const table = textTable(
    'Connections',
    [
      number('Stream'),
      word('Closed by'),
      number('RTT ms', 2),
      number('Retrans.', 1),
      number('Zero win.', 1),
      text('Time went to'),
    ],
    rows.map((row) => [
      row.stream,
      row.close && `${row.closed_by} ${row.close}`,
      row.rtt_ms?.toFixed(3) ?? null,
      row.retransmissions,
      row.zero_windows,
      delaysText(row.delays),
    ]),
  );
  return [table];
}

/** Percentages of all the latency, by the main delay of each request. The largest comes first. */
export function delayShares(split: DelaySplit): [delay: Delay, percent: number][] {
  const delays = Object.entries(split).sort(([, a], [, b]) => b.total_ms - a.total_ms);
  const all = delays.reduce((sum, [, { total_ms }]) => sum + total_ms, 0);
  return delays.map(([delay, { total_ms }]) => [delay as Delay, Math.round((100 * total_ms) / all)]);
}

/** `responder 84%, delayed_ack 16%`, or the name alone if one delay has it all. */
export function delaysText(split: DelaySplit): string | null {
  const delays = delayShares(split);
  const shares = delays.filter(([, share]) => share > 0);
  return shares.length > 1 ? shares.map(([name, share]) => `${name} ${share}%`).join(', ') : (delays[0]?.[0] ?? null);
}

/** The row of a type, and those of its subtypes indented under it. */
function withSubtypes<Figures>(row: TypeRows<Figures>, cellsOf: (figures: Figures) => Cell[]): Cell[][] {
  const subtypes = row.subtypes?.map((each) => ['', `  ${each.subtype}`, ...cellsOf(each)]) ?? [];
  return [[row.protocol, row.type, ...cellsOf(row)], ...subtypes];
}

function typesTable(rows: readonly TypeRow[]): TextTable {
  return textTable(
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
    rows.flatMap((row) => withSubtypes(row, (it) => [it.messages, it.requests, it.responses, it.bytes, it.max_bytes])),
  );
}

function latencyTable(rows: readonly LatencyRow[]): TextTable {
  return textTable(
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
      text('Time went to'),
    ],
    rows.flatMap((row) =>
      withSubtypes(row, (it) => [
        it.count,
        it.min_ms.toFixed(3),
        ...[it.median_ms, it.p95_ms, it.p99_ms].map((ms) => `${it.exact ? '' : '~'}${ms.toFixed(3)}`),
        it.max_ms.toFixed(3),
        `#${it.slowest}`,
        delaysText(it.delays),
      ]),
    ),
    rows.some((row) => !row.exact) ? ['A value with ~ is within 0.5%.'] : [],
  );
}

function ioTable({ interval, widened, untimed, rows }: IoResult): TextTable {
  const places = interval.toFixed(9).replace(/0+$/, '').split('.')[1].length;
  const bytesOf = (row: IoRow): number => row.client_bytes + row.server_bytes;
  const most = rows.reduce((largest, row) => Math.max(largest, bytesOf(row)), 1);
  const longestRun = rows.length > EMPTY_INTERVALS.rows ? 0 : EMPTY_INTERVALS.run;
  const emptyStarts = (after: number, before: number): string[] => {
    const length = Math.round((before - after) / interval) - 1;
    return length > longestRun ? ['…'] : Array.from({ length }, (_, i) => (after + (i + 1) * interval).toFixed(places));
  };
  const lines = rows.flatMap((row, index): [cells: Cell[], bar: number][] => {
    const empty = index === 0 ? [] : emptyStarts(rows[index - 1].start, row.start);
    const cells = [row.start.toFixed(places), row.messages, row.client_bytes, row.server_bytes, row.errors];
    return [...empty.map((start): [Cell[], number] => [[start, 0, 0, 0, 0], 0]), [cells, bytesOf(row) / most]];
  });
  const title = interval === 0 ? 'Traffic in all' : `Traffic per ${interval.toFixed(places)} s`;
  const table = textTable(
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
