import { defineConfig } from 'vitest/config';
import { OFFLINE } from './test/support/offline.ts';

export default defineConfig({
  test: {
    env: OFFLINE,
    // One more than the cores that CI has, since some tests wait for real timeouts.
    maxWorkers: 3,
    // Loading the SDK again for each file would take longer than most files do.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/{unit,rules,simulation}/**/*.test.ts'] } },
      { extends: true, test: { name: 'stack', include: ['test/stack/**/*.test.ts'], isolate: true } },
      ...['e2e', 'browser'].map((name) => ({
        extends: true,
        test: { name, include: [`test/${name}/**/*.test.ts`] },
      })),
    ],
  },
});
