import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { jsonBlockWith } from '../../support/docs.ts';
import { shareDirectProduct } from '../../support/shared-product.ts';

const OWN_PROFILES = [
  jsonBlockWith('profiles.md', '"parcelly"'),
  { name: 'migrating', extends: 'bloom', signature: { standard_headers: true } },
];

const folder = mkdtempSync(join(tmpdir(), 'hookwright-profiles-'));
const profiles = OWN_PROFILES.map((profile) => {
  const file = join(folder, `${profile.name}.json`);
  writeFileSync(file, JSON.stringify(profile));
  return file;
});
afterAll(() => rmSync(folder, { recursive: true }));

shareDirectProduct(
  {
    Floe: () => import('./floe.suite.ts'),
    Floopy: () => import('./floopy.suite.ts'),
    Bloom: () => import('./bloom.suite.ts'),
    Noxys: () => import('./noxys.suite.ts'),
    FORG: () => import('./forg.suite.ts'),
    'every vendor': () => import('./timeouts.suite.ts'),
    "an operator's own profile": () => import('./own-profile.suite.ts'),
  },
  { profiles, context: { defaultProfile: 'migrating' } },
);
