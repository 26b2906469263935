import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { embed } from './build/embed.js';

const LONG = 'test/**/*.long.test.ts';
/** Timeouts only catch a hang, so that a loaded machine fails no test. */
const TIMEOUT = 120_000;

export default defineConfig({
  plugins: [embed()],
  test: {
    testTimeout: TIMEOUT,
    hookTimeout: TIMEOUT,
    expect: { poll: { timeout: 60_000 } },
    // The default leaves one core idle, which on a small machine is half of them.
    maxWorkers: availableParallelism(),
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    projects: [
      // The quick files share their workers, because loading the source afresh for each would take a third of the run.
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [LONG], isolate: false } },
      { extends: true, test: { name: 'long', include: [LONG] } },
    ],
  },
});
