import { defineConfig } from 'vitest/config';
import { OFFLINE } from '../support/offline.ts';

export default defineConfig({
  test: { env: OFFLINE, include: ['test/mistakes/*.test.ts'], maxWorkers: 2, testTimeout: 120_000 },
});
