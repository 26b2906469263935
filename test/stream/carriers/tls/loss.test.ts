import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  asText,
  bytesOf,
  CLIENT,
  cut,
  keysOf,
  play,
  type Recording,
  Run,
  recorded,
  recordsOf,
  SERVER,
  type Segment,
  wireOf,
} from './harness.js';
import { createServer, filler, record, TLS_12, TLS_13 } from './peers.js';

const SIZES = [100, 3000, 1, 700, 16_384, 20, 5000, 64, 64, 900];

/** The segments, with these bytes of one side missing. */
function without(segments: Segment[], side: number, from: number, to: number): Segment[] {
  let at = 0;
  return segments.flatMap((segment) => {
    if (segment.side !== side) return [segment];
    const [start, end] = [Math.max(from - at, 0), Math.max(to - at, 0)];
    at += segment.bytes.length;
    return [
      { ...segment, bytes: segment.bytes.subarray(0, start) },
      { ...segment, bytes: segment.bytes.subarray(start, end), missing: true },
      { ...segment, bytes: segment.bytes.subarray(end) },
    ].filter(({ bytes }) => bytes.length > 0);
  });
}

describe.each([
  ['TLS_AES_128_GCM_SHA256', TLS_13],
  ['ECDHE-ECDSA-AES256-GCM-SHA384', TLS_12],
  ['ECDHE-ECDSA-CHACHA20-POLY1305', TLS_12],
])('%s', (ciphers, version) => {
  let recording: Recording;
  let records: Segment[];
  /** The client's records of application data: their place on the wire and in the plaintext. */
  let places: { from: number; to: number; offset: number; size: number }[];

  beforeAll(async () => {
    recording = await record({ ...version, ciphers }, createServer(), async ({ send }) => {
      for (const size of SIZES) await send(CLIENT, filler(size, `q${size}.`));
      await send(SERVER, filler(30, 'r'));
    });
    records = recordsOf(recording.segments);
    const own = records.filter(({ side }) => side === CLIENT).map(({ bytes }) => bytes.length);
    const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
    const first = own.length - 1 - SIZES.length;
    places = SIZES.map((size, i) => {
      const from = sum(own.slice(0, first + i));
      return { from, to: from + own[first + i], offset: sum(SIZES.slice(0, i)), size };
    });
  });

  function sentWithout(from: number, to: number): string[] {
    const client = Buffer.from(recording.sent[CLIENT]);
    for (const place of places) {
      if (place.from < to && place.to > from) client.fill(0, place.offset, place.offset + place.size);
    }
    return asText([client, recording.sent[SERVER]]);
  }

  function withFlip(at: number): Segment[] {
    const wire = bytesOf(records, CLIENT);
    wire[at] ^= 1;
    let end = 0;
    return records.map(({ side, bytes }) => {
      if (side === CLIENT) end += bytes.length;
      return { side, bytes: side === CLIENT ? wire.subarray(end - bytes.length, end) : bytes };
    });
  }

  it('loses only the records that a gap touches, and tells their exact length', () => {
    const edge = fc.tuple(fc.constantFrom(...places.slice(0, -1)), fc.oneof(fc.nat(6), fc.nat()));
    const offset = edge.map(([{ from, to }, into]) => from + (into % (to - from)));
    const property = fc.property(offset, offset, fc.integer({ min: 200, max: 2000 }), (a, b, size) => {
      const [from, to] = [Math.min(a, b), Math.max(a, b) + 1];
      const run = play(
        without(
          cut(records, () => size),
          CLIENT,
          from,
          to,
        ),
        recording.keyLog,
      );
      // Once in a few thousand gaps, ciphertext looks like a header and costs a further record.
      fc.pre(!run.codes.includes('warning tls.records_lost'));
      expect([run.codes, run.gaps.length]).toEqual([[], 1]);
      expect(asText(run.output)).toEqual(sentWithout(from, to));
    });
    fc.assert(property, { seed: 2, numRuns: 60, maxSkipsPerRun: 1 });
  });

  it('says that there is a hole until the gap is measured', () => {
    const segments = without(records, CLIENT, places[1].from, places[1].to);
    const missing = segments.findIndex((segment) => segment.missing);
    const run = new Run(keysOf(recording.keyLog)).feed(segments.slice(0, missing + 1));
    expect(run.inner?.hasHole(CLIENT)).toBe(true);
    expect(run.feed(segments.slice(missing + 1)).inner?.hasHole(CLIENT)).toBe(false);
  });

  it("loses no data to a gap over the client's end of the handshake", () => {
    const run = play(without(records, CLIENT, records[0].bytes.length, places[0].from), recording.keyLog);
    expect(run.codes).toEqual(['note tls.records_lost']);
    expect(asText(run.output)).toEqual(asText(recording.sent));
  });

  it("loses no data to a gap in the server's certificate", () => {
    const from = records[1].bytes.length + 100;
    const run = play(without(records, SERVER, from, from + 200), recording.keyLog);
    expect(run.codes).toEqual(['note tls.records_lost']);
    expect(asText(run.output)).toEqual(asText(recording.sent));
  });

  it('finds the sequence number after a gap from the handshake into the data', () => {
    const run = play(without(records, CLIENT, records[0].bytes.length, places[2].to), recording.keyLog);
    expect(run.gaps).toHaveLength(1);
    expect(asText(run.output)[CLIENT].replaceAll('\0', '')).toBe(
      asText(recording.sent)[CLIENT].slice(places[3].offset),
    );
  });

  it('shows a gap that runs from the handshake to the end', () => {
    const run = play(without(records, CLIENT, records[0].bytes.length, Number.POSITIVE_INFINITY), recording.keyLog);
    expect(run.gaps).toHaveLength(1);
    expect(run.output[SERVER]).toEqual(recording.sent[SERVER]);
  });

  it('shows a gap for a record that the capture ends in', () => {
    const segments = without(records, CLIENT, places[4].from + 50, Number.POSITIVE_INFINITY);
    const run = play(
      segments.filter((segment) => !segment.missing),
      recording.keyLog,
    );
    expect(run.gaps).toEqual([SIZES[4]]);
  });

  it.each([
    ['type', 0],
    ['length', 4],
    ['content', 40],
  ])('reports a record whose %s is damaged, and goes on', (_, into) => {
    const { from, to } = places[3];
    const run = play(withFlip(from + into), recording.keyLog);
    expect(run.codes).toEqual(['error tls.bad_record']);
    expect(run.findings[0].text).toMatch(/client in packet \d+/);
    expect(asText(run.output)[CLIENT].slice(-6000)).toBe(sentWithout(from, to)[CLIENT].slice(-6000));
    if (into !== 4) expect(asText(run.output)).toEqual(sentWithout(from, to));
  });

  it('needs the ClientHello', () => {
    const segments = without(records, CLIENT, 0, records[0].bytes.length);
    const run = play(segments, recording.keyLog);
    expect([run.states, run.codes]).toEqual([['encrypted'], ['warning tls.no_handshake']]);
    expect(run.received.map(({ bytes }) => bytes.length)).toEqual(segments.map(({ bytes }) => bytes.length));
  });

  it('needs the ServerHello only in TLS 1.2', () => {
    const clientOnly = records.filter(({ side }) => side === CLIENT);
    for (const segments of [without(records, SERVER, 0, 300), clientOnly]) {
      const run = play(segments, recording.keyLog);
      if (version === TLS_12) expect(run.codes).toEqual(['warning tls.no_handshake']);
      const [client] = version === TLS_12 ? wireOf(segments) : recording.sent;
      expect(run.output[CLIENT].equals(client)).toBe(true);
    }
  });
});

it('finds the new key when a gap takes the KeyUpdate', () => {
  const { segments, keyLog, sent } = recorded('key-update');
  const isKeyUpdate = ({ bytes }: Segment) => bytes.length === 27;
  const lossy = recordsOf(segments).map((segment) => ({ ...segment, missing: isKeyUpdate(segment) }));
  const run = play(lossy, keyLog);
  expect(lossy.filter(isKeyUpdate)).toHaveLength(5);
  expect(asText(run.output).map((text) => text.replaceAll('\0', ''))).toEqual(asText(sent));
});

it('shows a gap from the handshake to beyond a KeyUpdate', () => {
  const { segments, keyLog } = recorded('key-update');
  const records = recordsOf(segments);
  const update = records.findIndex(({ side, bytes }) => side === CLIENT && bytes.length === 27);
  const lossy = records.map((record, i) => ({ ...record, missing: record.side === CLIENT && i > 0 && i <= update }));
  expect(asText(play(lossy, keyLog).output)[CLIENT]).toMatch(/^\0+question 2\n/);
});
