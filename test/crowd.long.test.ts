// Connections that take turns, as on a busy server.
import { expect, test } from 'vitest';
import { crowd, OPENINGS } from './bench/captures.js';
import { cli, scratchFile } from './support/cli.js';

const CONNECTIONS = 12_000;

const captureOf = (protocol: string) => scratchFile('crowd.pcap', Buffer.concat([...crowd(protocol, CONNECTIONS)]));
const pairsIn = (list: string) => list.split('  (#').length - 1;

test.each(Object.entries(OPENINGS))('12,000 of %s are all paired in a heap of 60 MB', (protocol, opening) => {
  const { stdout, stderr, status } = cli([captureOf(protocol)], { env: { NODE_OPTIONS: '--max-old-space-size=60' } });
  expect(status, stderr).toBe(0);
  expect(stdout).toContain(`${CONNECTIONS * opening.length} messages (${protocol}) in ${CONNECTIONS} streams`);
  expect(pairsIn(stdout)).toBe(CONNECTIONS * Math.floor(opening.length / 2));
});

test('past the budget, pairs are lost in proportion and a gate fails', () => {
  const file = captureOf('tangence');
  const [small, large] = ['10M', '20M'].map((budget) => {
    const { stdout, status } = cli([file, '--max-memory', budget, '--fail-if', 'msg.latency_ms > 60000']);
    expect(status).toBe(1);
    expect(stdout).toMatch(/the memory budget ran out: .* raise --max-memory/);
    expect(stdout).toContain(`in ${CONNECTIONS} streams`);
    return pairsIn(stdout);
  });
  expect(small).toBeGreaterThan(CONNECTIONS / 4);
  expect(large).toBeGreaterThan(1.8 * small);
});
