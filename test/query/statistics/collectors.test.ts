import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Conversations } from '../../../src/query/statistics/conversations.js';
import { Statistics } from '../../../src/query/statistics/index.js';

const kind = (severity, code) => ({ severity, code, about: '' });
const USUAL = {
  number: 1,
  packet: 1,
  stream: 0,
  protocol: 'p',
  type: 'T',
  role: 'request',
  from: 'client',
  length: 10,
  relativeTime: 0,
  latencyMs: null,
  requestType: null,
  isFirstResponse: true,
  findings: [],
};
const message = (parts = {}) => Object.assign(Object.create(USUAL), parts);
const ENDED = { client: null, server: null, protocol: 'p', tls: null, layers: [], clientBytes: 0, serverBytes: 0 };
const ending = (stream, parts = {}) => Object.assign(Object.create(ENDED), parts, { stream });
const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0);

function collect(request: string, messages: object[]) {
  const statistics = new Statistics([request], false);
  for (const [index, parts] of messages.entries())
    statistics.message(Object.assign(message(parts), { number: index + 1 }));
  return Object.values(statistics.results())[0];
}

describe('requests', () => {
  test("keep their order, take tshark's spellings, and may repeat", () => {
    const { io, ...others } = new Statistics(['io,stat,2', 'expert,warn', 'conv,tcp', 'conv', 'io,2'], false).results();
    expect(io?.interval).toBe(2);
    expect(Object.keys(others)).toEqual(['expert', 'conv']);
  });

  test.each([
    [['latncy'], /the statistics are conv, types, latency, expert, io.*latency\?/],
    [['conv,udp'], /write conv or conv,tcp/],
    [['io,-1'], /interval in seconds/],
    [['io,stat,1,tcp.port==1'], /a filter goes in -Y/],
    [['io,1', 'io,2'], /twice/],
  ])('%s is refused', (requests, advice) => expect(() => new Statistics(requests, false)).toThrow(advice));
});

describe('types', () => {
  test('counts roles and bytes, the most frequent first', () => {
    const { rows } = collect('types', [{ type: 'A', role: 'oneway' }, {}, { role: 'response', length: 32 }]);
    expect(rows).toEqual([
      { protocol: 'p', type: 'T', messages: 2, requests: 1, responses: 1, bytes: 42, max_bytes: 32 },
      { protocol: 'p', type: 'A', messages: 1, requests: 0, responses: 0, bytes: 10, max_bytes: 10 },
    ]);
  });

  test('names past the limit share a row', () => {
    const { rows } = collect(
      'types',
      Array.from({ length: 5000 }, (_, index) => ({ type: `T${index}` })),
    );
    expect(rows).toHaveLength(1001);
    expect(rows[0]).toMatchObject({ type: '(other)', messages: 4000 });
  });
});

describe('latency', () => {
  const responses = (times) => times.map((latencyMs) => ({ latencyMs, type: 'ERROR', requestType: 'GET' }));

  test("is exact for few, and goes by the request's type", () => {
    const times = Array.from({ length: 200 }, (_, index) => 200 - index);
    const expected = { count: 200, min_ms: 1, median_ms: 100, p95_ms: 190, p99_ms: 198, max_ms: 200, mean_ms: 100.5 };
    expect(collect('latency', [{}, ...responses(times)]).rows).toEqual([
      { protocol: 'p', type: 'GET', ...expected, slowest: 2, exact: true, delays: {} },
    ]);
  });

  test('counts a request with many responses once, by its first', () => {
    const later = responses([50, 90]).map((response) => ({ ...response, isFirstResponse: false }));
    expect(collect('latency', [...responses([5]), ...later]).rows).toMatchObject([{ count: 1, max_ms: 5 }]);
  });

  test('is split by delay, and by subtype under its type', () => {
    const timed = (latencyMs, delay, subtype) => ({ latencyMs, timing: { delay }, subtype });
    const messages = [
      timed(1, 'responder', 'a'),
      timed(40, 'delayed_ack', 'b'),
      timed(2, 'responder', 'b'),
      timed(4, 'responder', null),
    ];
    expect(collect('latency', messages).rows).toMatchObject([
      {
        count: 4,
        delays: { responder: { count: 3, total_ms: 7 }, delayed_ack: { count: 1, total_ms: 40 } },
        subtypes: [
          { subtype: 'b', count: 2, min_ms: 2, max_ms: 40, slowest: 2 },
          { subtype: 'a', count: 1, delays: { responder: { count: 1, total_ms: 1 } } },
        ],
      },
    ]);
  });

  test('is within 0.5% for many', () => {
    const nanoseconds = fc.oneof(
      fc.constant(0),
      fc.integer({ min: 1e3, max: 1e6 }),
      fc.integer({ min: 1e3, max: 1e11 }),
    );
    const samples = fc.array(nanoseconds, { minLength: 2049, maxLength: 3000 });
    const property = fc.property(samples, (all) => {
      const times = all.map((each) => each / 1e6);
      const [row] = collect('latency', responses(times)).rows;
      times.sort((a, b) => a - b);
      expect(row).toMatchObject({ exact: false, min_ms: times[0], max_ms: times.at(-1) });
      for (const [key, percent] of Object.entries({ median_ms: 50, p95_ms: 95, p99_ms: 99 })) {
        const exact = times[Math.ceil((times.length * percent) / 100) - 1];
        expect(Math.abs(row[key] - exact)).toBeLessThanOrEqual(exact * 0.005 + 5e-7);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });

  test('of zero stays zero in the histogram', () => {
    const [row] = collect('latency', responses([...Array(3000).fill(0), 7])).rows;
    expect(row).toMatchObject({ median_ms: 0, p99_ms: 0, max_ms: 7, slowest: 3001 });
  });
});

describe('expert', () => {
  const found = (severity, code) => ({ findings: [{ kind: kind(severity, code), text: code }] });
  const messages = [...Array(5).fill(found('note', 'cut')), found('warning', 'cut'), found('error', 'bad')];

  test('groups by severity and code, the gravest first, with three occurrences', () => {
    const { rows } = collect('expert', messages);
    expect(rows.map(({ code, count, first }) => [code, count, first.map((each) => each.message)])).toEqual([
      ['bad', 1, [7]],
      ['cut', 1, [6]],
      ['cut', 5, [1, 2, 3]],
    ]);
  });

  test('takes a least severity', () => {
    expect(collect('expert,warn', messages).rows.map((row) => row.severity)).toEqual(['error', 'warning']);
  });
});

describe('io', () => {
  const at = (...times) => times.map((relativeTime) => ({ relativeTime }));
  const counts = ({ rows }) => rows.map((row) => [row.start, row.messages]);

  test('puts a time on a bound into the later interval, and one before the first packet into an earlier', () => {
    const result = collect('io,0.1', at(0.3, 0.299999999, 0.7, -0.01, null));
    expect(counts(result)).toEqual([
      [-0.1, 1],
      [0.2, 1],
      [0.3, 1],
      [0.7, 1],
    ]);
    expect(result.untimed).toBe(1);
  });

  test("counts a late error at its message's time, unless a filter hid that message", () => {
    const statistics = new Statistics(['io,1'], true);
    const [early, late, hidden] = [0.5, 7.5, 9].map((relativeTime, number) => message({ relativeTime, number }));
    for (const each of [early, late]) statistics.message(each);
    for (const each of [early, hidden, undefined])
      statistics.finding({ kind: kind('error', 'dropped'), text: '', stream: 0, message: each });
    statistics.finding({ kind: kind('warning', 'abandoned'), text: '', stream: 0, message: late });
    expect(statistics.results().io.rows).toMatchObject([
      { start: 0, errors: 1 },
      { start: 7, errors: 0 },
    ]);
  });

  test('0 is the whole capture', () => expect(counts(collect('io,stat,0', at(0, 5, 9e5)))).toEqual([[0, 3]]));

  test('picks a round interval that gives what asking for it gives', () => {
    const times = fc.array(fc.integer({ min: -1e3, max: 1e6 }), { minLength: 1, maxLength: 200 });
    const property = fc.property(times, fc.constantFrom(1, 1e3, 1e6, 1e9), (all, divisor) => {
      const messages = at(...all.map((each) => each / divisor));
      const chosen = collect('io', messages);
      expect(chosen.interval.toExponential()).toMatch(/^[125]e/);
      expect(Math.round((chosen.rows.at(-1).start - chosen.rows[0].start) / chosen.interval)).toBeLessThan(30);
      expect(chosen).toEqual(collect(`io,${chosen.interval.toFixed(6)}`, messages));
    });
    fc.assert(property, { seed: 1 });
  });

  test('widens an interval that gives too many rows, and says so', () => {
    const result = collect(
      'io,1',
      Array.from({ length: 100_010 }, (_, relativeTime) => ({ relativeTime })),
    );
    expect(result).toMatchObject({ interval: 10, widened: true });
    expect(new Set(result.rows.map((row) => row.messages))).toEqual(new Set([10]));
  });
});

describe('conv', () => {
  test('joins the parts of a stream that ends twice', () => {
    const conv = new Conversations(false);
    conv.streamEnded(ending(0, { protocol: null, clientBytes: 5 }));
    conv.message(message({ relativeTime: 2 }));
    conv.message(message({ relativeTime: 3 }));
    conv.finding({ kind: kind('warning', 'gap'), text: '', stream: 0 });
    conv.streamEnded(ending(0, { clientBytes: 20, serverBytes: 1 }));
    expect(conv.result().rows).toMatchObject([
      { protocol: 'p', messages: 2, client_bytes: 25, server_bytes: 1, start: 2, end: 3, warnings: 1 },
    ]);
  });

  test('under a filter counts only the matching messages', () => {
    const conv = new Conversations(true);
    conv.message(message({ stream: 1, from: 'server' }));
    for (const stream of [0, 1]) conv.streamEnded(ending(stream, { clientBytes: 99, serverBytes: 99 }));
    expect(conv.result()).toMatchObject({
      rows: [{ stream: 1, client_bytes: 0, server_bytes: 10 }],
      left_out: { streams: 0 },
    });
  });

  test('of 200,000 streams keeps the faulty and the largest, and sums up the rest', () => {
    const conv = new Conversations(false);
    for (let stream = 0; stream < 200_000; stream++) {
      conv.message(message({ stream, findings: stream === 3 ? [{ kind: kind('error', 'bad') }] : [] }));
      conv.streamEnded(ending(stream, { clientBytes: stream }));
    }
    conv.streamEnded(ending(7, { clientBytes: 1e6 }));
    const { rows, left_out } = conv.result();
    expect(rows.map((row) => row.stream)).toEqual([3, ...Array.from({ length: 999 }, (_, index) => 199_001 + index)]);
    expect(left_out).toMatchObject({ streams: 199_000, messages: 199_000 });
    expect(left_out.bytes + sum(rows, 'client_bytes')).toBe((199_999 * 200_000) / 2 + 1e6);
  });
});
