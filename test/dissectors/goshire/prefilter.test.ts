import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { probeByScanning } from '../../../dissectors/goshire/detect.js';
import { goshire } from '../../../dissectors/goshire/index.js';
import { mayStartMessage } from '../../../dissectors/goshire/prefilter.js';
import { Cursor } from '../../../src/kit/cursor.js';
import { fixture } from '../../support/cli.js';
import { noise } from '../../support/cxdb.js';

const NOISE = noise(20_000);
const NOISES = {
  'random bytes': NOISE,
  zeros: Buffer.alloc(NOISE.length),
  'small numbers': Buffer.from(NOISE.map((byte) => byte & 3)),
  'sparse bytes': Buffer.from(NOISE.map((byte) => (byte < 64 ? 4 * byte : 0))),
};

const options = { layout: 'auto' };
const head = new Cursor('big', true);
const at = (bytes: Buffer, start: number) => head.reset(bytes, start, bytes.length, Number.POSITIVE_INFINITY);

test.each(['client', 'server'] as const)('it refuses nothing that the scan takes for a message of the %s', (from) => {
  const captures = readdirSync(fixture('goshire')).filter((name) => /\.pcap(ng)?$/.test(name));
  const recorded = captures.map((name) => readFileSync(fixture(`goshire/${name}`)).subarray(0, 12_000));
  const damaged = recorded.map((bytes) =>
    Buffer.from(bytes.map((byte, i) => (NOISE[i] < 12 ? NOISE[i + 1] >> (i & 7) : byte))),
  );
  const place = { from, options, state: goshire.createState(options), atStart: false };
  const refused = [];
  let taken = 0;
  for (const bytes of [...recorded, ...damaged, ...Object.values(NOISES)]) {
    for (let start = 0; start < bytes.length; start++) {
      if (probeByScanning(at(bytes, start), place) === 'no' || head.needed > 0) continue;
      taken++;
      if (!mayStartMessage(at(bytes, start), from) || head.needed > 0)
        refused.push(bytes.toString('hex', start, start + 60));
    }
  }
  expect(taken).toBeGreaterThan(100);
  expect(refused).toEqual([]);
});

test.each(Object.entries(NOISES))('it spares the scan nine in ten places of %s', (_, bytes) => {
  for (const from of ['client', 'server'] as const) {
    const scanned = bytes.filter((_, start) => mayStartMessage(at(bytes, start), from)).length;
    expect(scanned, from).toBeLessThan(bytes.length / 10);
  }
});
