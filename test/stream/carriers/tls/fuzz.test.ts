import fc from 'fast-check';
import { expect, it } from 'vitest';
import { asText, cut, play, recorded, type Segment, wireOf } from './harness.js';

const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
const settings = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  ...(seconds > 0 ? { numRuns: 2 ** 31, interruptAfterTimeLimit: seconds * 1000 } : { numRuns: 500 }),
};

const RECORDINGS = [
  'early-data',
  'early-data-rejected',
  'early-data-retry',
  'key-update',
  'late-client-certificate',
  'padding',
  'server-renegotiation',
].map(recorded);

type Mutation = (segments: Segment[], at: number, value: number) => Segment[];

const MUTATIONS: Record<string, Mutation> = {
  overwrite: (segments, at, value) => {
    const bytes = Buffer.from(segments[at].bytes);
    bytes[(value >> 8) % (value & 1 ? bytes.length : Math.min(bytes.length, 9))] = value >> 1;
    return segments.with(at, { ...segments[at], bytes });
  },
  gap: (segments, at) => segments.with(at, { ...segments[at], missing: true }),
  drop: (segments, at) => segments.toSpliced(at, 1),
  repeat: (segments, at, value) => segments.toSpliced(value % segments.length, 0, segments[at]),
  swapSide: (segments, at) => segments.with(at, { ...segments[at], side: segments[at].side === 0 ? 1 : 0 }),
  dropStart: (segments, at) => segments.slice(at),
  dropEnd: (segments, at) => segments.slice(0, at),
};

it(
  'passes on either the very bytes or only what the peers sent, whatever happens to a connection',
  () => {
    const mutation = fc.tuple(fc.constantFrom(...Object.keys(MUTATIONS)), fc.nat(), fc.nat());
    const property = fc.property(
      fc.nat(RECORDINGS.length - 1),
      fc.integer({ min: 3, max: 600 }),
      fc.array(mutation, { maxLength: 5 }),
      fc.nat(63),
      fc.boolean(),
      (which, size, mutations, droppedLines, fromStart) => {
        const { keyLog, sent, ...recording } = RECORDINGS[which];
        let segments = cut(recording.segments, () => size);
        for (const [name, at, value] of mutations) {
          if (segments.length > 0) segments = MUTATIONS[name](segments, at % segments.length, value);
        }
        const lines = keyLog.split('\n').filter((_, index) => index !== droppedLines % 16);
        const run = play(segments, lines.join('\n'), { fromStart });

        for (const { text } of run.findings) expect(text).not.toMatch(/[0-9a-f]{20}|undefined|NaN/);
        if (run.states[0] === 'decrypted') {
          const pieces = run.received.filter(({ missing }) => !missing);
          // With the server's verdict lost, refused early data cannot be told from accepted.
          for (const { bytes } of pieces) expect(`${sent.join('')}sent with the hello\n`).toContain(bytes.toString());
          const [client, server] = asText(wireOf(pieces));
          const complete = `${client}${server}` === sent.join('') || `${server}${client}` === sent.join('');
          const cutOff = mutations.some(([name]) => name !== 'gap' && name !== 'overwrite');
          if (!complete && !cutOff) expect(run.findings.length + run.gaps.length).toBeGreaterThan(0);
        } else {
          const blanked = segments.map((s) => (s.missing ? { ...s, bytes: Buffer.alloc(s.bytes.length) } : s));
          expect(asText(run.output)).toEqual(asText(wireOf(blanked)));
          if (run.states[0] === 'encrypted') expect(run.findings.length).toBeGreaterThan(0);
        }
      },
    );
    fc.assert(property, settings);
  },
  seconds * 1000 + 120_000,
);
