import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { withMistake } from '../support/mistake.ts';

const standIn = (name) => ({ path: resolve(`test/memory/stand-ins/${name}.ts`) });
const isProduct = (path) => /^(lib|lambdas)\//.test(relative('.', path));
const PLATFORM = /^(node:(crypto|fs|timers\/promises)|lru-cache|@aws-lambda-powertools\/.*)$/;

/** A module's variable lasts as long as its function instance, and one bundle plays many instances. */
const withVariablesPerInstance = (source) =>
  source.replace(
    /^let (\w+)[^=;]*(?:= (.*))?;$/gm,
    (line, name, initial) => `${line} perInstance(() => ${name}, (own) => { ${name} = own; }, () => (${initial}));`,
  );

const inMemory = (mistake) => ({
  name: 'in-memory',
  setup(bundler) {
    const replace = (filter, name) =>
      bundler.onResolve({ filter }, ({ importer }) =>
        isProduct(importer) || importer.endsWith('contract.ts') ? standIn(name) : undefined,
      );
    replace(/^@aws-sdk\//, 'sdk');
    replace(/sender\/sender\.ts$/, 'sender');
    replace(PLATFORM, 'platform');
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!isProduct(path)) return undefined;
      const source = mistake && path === resolve(mistake.file) ? withMistake(mistake) : readFileSync(path, 'utf8');
      return { contents: withVariablesPerInstance(source), loader: 'ts' };
    });
  },
});

/**
 * Bundles `entry` with the product's source, unchanged but for any `mistake`, and with stand-ins for all that the
 * source reaches outside itself for. Answers with the path of the bundle.
 */
export async function bundleInMemory(entry, mistake) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    inject: [standIn('globals').path],
    plugins: [inMemory(mistake)],
  });
  const [{ contents }] = outputFiles;
  // Inside the checkout, so that it finds node_modules. It is renamed into place, as several tests may make it at once.
  const file = resolve(
    `node_modules/.cache/hookwright/${createHash('sha256').update(contents).digest('hex').slice(0, 16)}.mjs`,
  );
  mkdirSync(resolve(file, '..'), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
  return file;
}
