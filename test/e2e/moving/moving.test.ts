import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { exampleFiles } from '../../support/profiles.ts';
import { shareDirectProduct } from '../../support/shared-product.ts';

const folder = mkdtempSync(join(tmpdir(), 'hookwright-signer-'));
const own = join(folder, 'moody.json');
writeFileSync(
  own,
  JSON.stringify({ name: 'moody', envelope: { n: '{attempt}', data: '{data}' }, signer: 'moody.mjs' }),
);
writeFileSync(
  join(folder, 'moody.mjs'),
  `export default ({ body, now, attempt }) => {
    if (now < JSON.parse(body).data.failUntil) throw new Error('Not yet.');
    return { headers: { 'X-Attempt': attempt } };
  };`,
);
afterAll(() => rmSync(folder, { recursive: true }));

shareDirectProduct(
  {
    contracts: () => import('./contracts.suite.ts'),
    'templates and certificates': () => import('./own-requests.suite.ts'),
    'an import': () => import('./import.suite.ts'),
    "a customer's script": () => import('./scripts.suite.ts'),
  },
  { profiles: [own, ...exampleFiles.filter((file) => /(slack|zoom|meta|gitlab|linear|square)\.json$/.test(file))] },
);
