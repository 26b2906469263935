// State that grows with the capture would end these runs at the cap on V8's heap.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AWKWARD } from './bench/captures.js';
import { cli, scratchFolder } from './support/cli.js';

const SHARE = 4;

test.each(Object.entries(AWKWARD))('a quarter of %s fits a heap of 80 MB', (name, [messages, pieces]) => {
  const all = [...pieces()];
  const file = join(scratchFolder(), 'capture.pcap');
  writeFileSync(file, Buffer.concat(all.slice(0, 1 + (all.length - 1) / SHARE)));
  const { stdout, status } = cli([file, '-q'], { env: { NODE_OPTIONS: '--max-old-space-size=80' } });
  expect(status).toBe(0);
  expect(stdout).toContain(`${messages / SHARE} messages`);
  expect(stdout.includes('[limit_exceeded]')).toBe(name.includes('never'));
});
