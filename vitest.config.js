import { defineConfig } from 'vitest/config';
import { embed } from './build/embed.js';

export default defineConfig({
  plugins: [embed()],
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
});
