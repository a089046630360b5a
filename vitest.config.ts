import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { OFFLINE } from './test/support/offline.ts';

const LONGEST = /(simulation\/\w+|chaos|portal)\.test\.ts$/;

/** The longest files start first, or one of them ends the run alone with a core idle. */
class LongestFirst extends BaseSequencer {
  override async sort(files: Parameters<BaseSequencer['sort']>[0]) {
    const isLong = ({ moduleId }: (typeof files)[number]) => Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    env: OFFLINE,
    // One more than the cores that CI has, since some tests wait for real timeouts.
    maxWorkers: 3,
    // Tests make much garbage that dies young, and end before inlining repays its compilation.
    execArgv: ['--max-semi-space-size=64', '--no-turbo-inlining'],
    sequence: { sequencer: LongestFirst },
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
