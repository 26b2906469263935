// Mutates the recordings and reads them end to end. FUZZ_SECONDS and FUZZ_SEED make it a long run: see docs/limits.md.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, run } from '../src/api/index.js';
import { fixture } from './support/cli.js';
import { join, pcapFile, readPcap } from './support/packets.js';
import { codes, render, report } from './support/report.js';
import { treeFaults } from './support/tree.js';

const PROTOCOLS = ['cxdb', 'casper', 'goshire', 'tangence'];
const LARGEST_FILE = 70_000;
const SLOWEST_CPU_SECONDS = 20;
const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
const timeout = (seconds + 120) * 1000;
const budget = (numRuns: number) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  endOnFailure: true,
  ...(seconds > 0 ? { numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000 } : { numRuns }),
});

const recordings = (protocol: string) =>
  readdirSync(fixture(protocol))
    .filter((name) => /\.pcap(ng)?$/.test(name))
    .map((name) => readFileSync(fixture(`${protocol}/${name}`)))
    .filter((file) => file.length < LARGEST_FILE);

const place = fc.noBias(fc.nat());
const TELLING = ['00', '01', '7f', '80', 'ff', 'ffff', 'ffffffff', 'ffffff7f', '7fffffff', '00000000', 'dd', 'df'];
const patch = fc.oneof(
  fc.constantFrom(...TELLING.map((hex) => join(hex)), Buffer.from('__proto__'), Buffer.from('\x1b[2J</script>')),
  fc.uint8Array({ minLength: 1, maxLength: 3 }),
);
const edits = (...kinds: string[]) =>
  fc.array(fc.record({ kind: fc.constantFrom(...kinds), at: place, other: place, patch }), {
    minLength: 1,
    maxLength: 12,
  });

function editBytes(original: Buffer, { kind, at, other, patch }): Buffer {
  const start = at % Math.max(1, original.length);
  const from = other % Math.max(1, original.length);
  const put = kind === 'splice' ? original.subarray(from, from + 1 + (at % 40)) : kind === 'delete' ? '' : patch;
  const removed = kind === 'insert' ? 0 : kind === 'delete' ? patch.length : put.length;
  return join(original.subarray(0, start), put, original.subarray(start + removed));
}

function editPackets(packets, edit) {
  const [index, other] = [edit.other % packets.length, edit.at % packets.length];
  const packet = packets[index];
  if (edit.kind === 'drop') return packets.toSpliced(index, 1);
  if (edit.kind === 'repeat') return packets.toSpliced(other, 0, packet);
  if (edit.kind === 'swap') return packets.with(index, packets[other]).with(other, packet);
  const bytes = edit.kind === 'snap' ? packet.bytes.subarray(0, edit.at % 200) : editBytes(packet.bytes, edit);
  return packets.with(index, { ...packet, bytes });
}

/** What holds for any input. */
async function check(input: Buffer, options = {}): Promise<void> {
  const started = process.cpuUsage();
  const result = await report(input, options).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!result) return;
  expect(result.messages.flatMap(treeFaults)).toEqual([]);
  expect(result.findings.filter(({ code }) => code === 'dissector_failed')).toEqual([]);
  expect(result.messages.filter(({ number, response_to }) => response_to >= number)).toEqual([]);
  expect(JSON.stringify(result)).not.toContain('the dissector failed to format');
  // A run that builds no tree and no Info must find the same.
  expect((await run([input], options)).summary).toEqual(result.summary);
  const text = await render(input, { ...options, verbose: true, statistics: ['conv', 'latency', 'expert', 'io'] });
  expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  expect(codes(result)).toHaveLength(result.summary.errors + result.summary.warnings + result.summary.notes);
  expect(process.cpuUsage(started).user / 1e6).toBeLessThan(SLOWEST_CPU_SECONDS);
  expect(Object.keys(Object.prototype)).toEqual([]);
}

test('captures with bytes of the file overwritten', { timeout }, async () => {
  const files = PROTOCOLS.flatMap(recordings);
  const property = fc.asyncProperty(place, edits('overwrite', 'splice'), (which, changes) =>
    check(changes.reduce(editBytes, files[which % files.length])),
  );
  await fc.assert(property, budget(100));
});

test('captures with packets damaged, cut, lost, repeated and swapped', { timeout }, async () => {
  const files = PROTOCOLS.flatMap(recordings).filter((file) => file.readUInt32LE(0) === 0xa1b2c3d4);
  const changes = edits('overwrite', 'splice', 'snap', 'drop', 'repeat', 'swap');
  const property = fc.asyncProperty(place, changes, (which, each) => {
    const file = files[which % files.length];
    return check(pcapFile(each.reduce(editPackets, readPcap(file)), { linkType: file.readUInt32LE(20) }));
  });
  await fc.assert(property, budget(100));
});

test.each(PROTOCOLS)('%s messages, damaged and decoded regardless', { timeout }, async (protocol) => {
  const messages = [];
  for (const file of recordings(protocol)) {
    const lines = await render(file, { format: 'fields', columns: ['msg.from', 'msg.bytes'] });
    for (const line of lines.split('\n').filter(Boolean)) messages.push(line.split('\t'));
  }
  const changes = edits('overwrite', 'overwrite', 'splice', 'insert', 'delete');
  const property = fc.asyncProperty(place, changes, fc.nat(11), (which, each, fewer) => {
    const [from, hex] = messages[which % messages.length];
    const bytes = each.slice(0, 1 + (fewer % each.length)).reduce(editBytes, join(hex));
    return check(join(bytes, hex), { protocol, from, inputFormat: 'raw' });
  });
  await fc.assert(property, budget(300));
});
