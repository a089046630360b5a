import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';

/** Packages are bundled, since some read the environment. Zod is large and does not, so all instances share it. */
const SHARED = /^zod(\/|$)/;

const packages = {
  name: 'packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      if (path.startsWith('@aws-sdk/client-')) return { path: resolve('test/support/direct/sdk.ts') };
      return SHARED.test(path) ? { path, external: true } : undefined;
    });
  },
};

async function bundle() {
  const loaders = readdirSync('lambdas')
    .filter((name) => name !== 'common')
    .map((name) => `export const ${name} = () => require('./lambdas/${name}/handler.ts').handler;`);
  const { outputFiles } = await build({
    stdin: { contents: loaders.join('\n'), resolveDir: resolve('.') },
    bundle: true,
    write: false,
    platform: 'node',
    format: 'iife',
    globalName: 'loaders',
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict'; module.exports = ({ require, process, Date, moduleUrl, callAws }) => {" },
    footer: { js: 'return loaders; };' },
    plugins: [packages],
  });
  const [{ contents }] = outputFiles;
  // Inside the checkout, so that it finds node_modules. It is renamed into place, as several tests may make it at once.
  const digest = createHash('sha256').update(contents).digest('hex').slice(0, 16);
  const file = resolve(`node_modules/.cache/hookwright/${digest}.cjs`);
  mkdirSync(resolve(file, '..'), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, contents);
  renameSync(`${file}.${process.pid}`, file);
  const require = createRequire(file);
  return { require, instantiate: require(file) };
}

let bundling;

/**
 * All the handlers inside one function, which is given their globals. Each call of it has module variables of its own,
 * as an instance does, while the code is compiled once.
 */
export function loadHandlers() {
  bundling ??= bundle();
  return bundling;
}
