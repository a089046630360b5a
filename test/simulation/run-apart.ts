import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { promisify } from 'node:util';
import { bundleInMemory } from '../memory/bundle.ts';
import { builtIns } from '../support/profiles.ts';
import { profilesFrom } from './stories.ts';

/** Runs `search` in a process of its own, perhaps with a mistake built in. */
export async function searchApart({ mistake, ...options }) {
  const bundle = await bundleInMemory('test/simulation/main.ts', mistake);
  // A story makes much garbage that dies young, and inlining costs more to compile than it saves.
  const running = promisify(execFile)(process.execPath, ['--max-semi-space-size=64', '--no-turbo-inlining', bundle]);
  running.child.stdin.end(JSON.stringify({ profiles: profilesFrom(builtIns), ...options }));
  return JSON.parse((await running.finally(() => mistake && rmSync(bundle, { force: true }))).stdout);
}

let replaying: Promise<unknown> | undefined;

/** Plays one story on the product as it is, in this process. */
export async function breachesOf(story) {
  replaying ??= bundleInMemory('test/simulation/replay.ts').then((bundle) => import(bundle));
  return (await replaying).breachesOf(story, profilesFrom(builtIns));
}
