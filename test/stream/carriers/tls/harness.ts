import { readFileSync } from 'node:fs';
import { MemoryBudget } from '../../../../src/base/memory-budget.js';
import type { Side } from '../../../../src/model/endpoint.js';
import { type Capabilities, type Stream, type StreamSink, WIRE } from '../../../../src/model/stream.js';
import { Carriers, KeyLog } from '../../../../src/stream/carriers/index.js';

export const CLIENT = 0;
export const SERVER = 1;

export type Segment = { side: Side; bytes: Buffer; missing?: boolean };

/** What crossed the wire, and by side what the peers' applications sent. */
export interface Recording {
  segments: Segment[];
  keyLog: string;
  sent: [Buffer, Buffer];
}

/** One of the conversations that fixtures/tls/record.mjs recorded. */
export function recorded(name: string): Recording {
  const file = new URL(`../../../../fixtures/tls/${name}.json`, import.meta.url);
  const { sent, keyLog, segments } = JSON.parse(readFileSync(file, 'utf8'));
  return {
    segments: segments.map(([side, base64]: [Side, string]) => ({ side, bytes: Buffer.from(base64, 'base64') })),
    keyLog,
    sent: [Buffer.from(sent[CLIENT]), Buffer.from(sent[SERVER])],
  };
}

export function withoutLines(keyLog: string, label: string): string {
  return keyLog.replace(new RegExp(`.*${label}.*\n`, 'g'), '');
}

export function keysOf(text: string): KeyLog {
  const keys = new KeyLog();
  keys.add(Buffer.from(text));
  return keys;
}

export function bytesOf(segments: Segment[], side: Side): Buffer {
  return Buffer.concat(segments.filter((segment) => segment.side === side).map((segment) => segment.bytes));
}

export function wireOf(segments: Segment[]): [Buffer, Buffer] {
  return [bytesOf(segments, CLIENT), bytesOf(segments, SERVER)];
}

export function cut(segments: Segment[], size: (bytes: Buffer, at: number) => number): Segment[] {
  return segments.flatMap(({ side, bytes }) => {
    const pieces: Segment[] = [];
    for (let at = 0; at < bytes.length; ) {
      const length = size(bytes, at);
      pieces.push({ side, bytes: bytes.subarray(at, at + length) });
      at += length;
    }
    return pieces;
  });
}

/** One segment for each record. */
export function recordsOf(segments: Segment[]): Segment[] {
  const turns: Segment[] = [];
  const rest = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const { side, bytes } of segments) {
    rest[side] = Buffer.concat([rest[side], bytes]);
    while (rest[side].length >= 5 && rest[side].length >= 5 + rest[side].readUInt16BE(3)) {
      const size = 5 + rest[side].readUInt16BE(3);
      turns.push({ side, bytes: rest[side].subarray(0, size) });
      rest[side] = rest[side].subarray(size);
    }
  }
  return turns;
}

export interface Options {
  expected?: boolean;
  fromStart?: boolean;
  tells?: Capabilities;
}

/** The chain of carriers, with a next stage that keeps what it gets and checks the order of calls. */
export class Run {
  readonly states: string[] = [];
  readonly findings: { code: string; severity: string; text: string }[] = [];
  /** A gap shows as so many zeros. */
  readonly received: (Segment & { packet: number | null })[] = [];
  readonly memory = new MemoryBudget();
  inner: Stream | undefined;
  seconds = 0;
  private packet = 0;
  private closed = false;
  private readonly ended = new Set<Side>();
  private readonly sink: StreamSink;

  constructor(keys: KeyLog, { expected = true, fromStart = true, tells = WIRE }: Options = {}) {
    const stream: Stream = {
      number: 0,
      tells: tells,
      layers: [],
      encrypted: false,
      originalClient: null,
      target: null,
      closes: [],
      endTime: null,
      evicted: false,
      tcp: null,
      timing: () => null,
      claim: () => {},
      endpoints: null,
      label: null,
      client: null,
      seenFromStart: () => fromStart,
      hasHole: () => false,
      report: ({ code, severity }, text) => this.findings.push({ code, severity, text }),
    };
    this.sink = new Carriers(keys, () => expected, this.memory).open(stream, (inner) => this.open(inner));
  }

  get output(): [Buffer, Buffer] {
    return wireOf(this.received);
  }

  get codes(): string[] {
    return this.findings.map(({ code, severity }) => `${severity} ${code}`);
  }

  get gaps(): number[] {
    return this.received.filter((piece) => piece.missing).map((piece) => piece.bytes.length);
  }

  feed(segments: Segment[]): this {
    for (const { side, bytes, missing } of segments) {
      const stamp = { packet: ++this.packet, time: { seconds: this.seconds, nanoseconds: 0 } };
      // Readers reuse their buffers.
      const frame = Buffer.concat([Buffer.of(0x17), bytes, Buffer.of(0x17)]);
      if (missing) this.sink.gap(side, bytes.length, stamp);
      else this.sink.data(side, frame, 1, 1 + bytes.length, stamp);
      frame.fill(0xee);
    }
    return this;
  }

  close(): this {
    this.sink.end(CLIENT);
    this.sink.end(SERVER);
    this.sink.close();
    check(this.memory.used === 0, 'all memory given back');
    check(this.closed && this.states.length <= 1, 'closed, with at most one state');
    return this;
  }

  private open(inner: Stream): StreamSink {
    check(!this.inner, 'opened once');
    this.inner = inner;
    if (inner.layers.includes('tls')) this.states.push(inner.encrypted ? 'encrypted' : 'decrypted');
    const take = (side: Side, bytes: Buffer, packet: number | null, missing: boolean) => {
      check(bytes.length > 0 && !this.ended.has(side), 'bytes before the end');
      this.received.push({ side, bytes, packet, missing });
    };
    return {
      data: (side, bytes, start, end, { packet }) => take(side, Buffer.from(bytes.subarray(start, end)), packet, false),
      gap: (side, length, { packet }) => take(side, Buffer.alloc(length), packet, true),
      end: (side) => {
        check(!this.ended.has(side), 'ended once');
        this.ended.add(side);
      },
      close: () => {
        check(this.ended.size === 2 && !this.closed, 'closed once, after both ends');
        this.closed = true;
      },
    };
  }
}

function check(holds: boolean, rule: string): void {
  if (!holds) throw new Error(`the next stage expects: ${rule}`);
}

export function play(segments: Segment[], keyLog: string, options?: Options): Run {
  return new Run(keysOf(keyLog), options).feed(segments).close();
}

/** Compares as text, since a deep comparison of buffers is slow. */
export function asText(sides: Buffer[]): string[] {
  return sides.map((bytes) => bytes.toString('latin1'));
}
