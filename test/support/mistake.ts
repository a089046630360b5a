import assert from 'node:assert';
import { readFileSync } from 'node:fs';

/** The text of a source file, with some of it changed. */
export function withMistake({ file, replace, by }) {
  const source = readFileSync(file, 'utf8');
  assert(source.includes(replace), `${file} no longer holds the text to replace.`);
  return source.replace(replace, () => by);
}

/** An esbuild plugin that builds the mistake in. */
export function mistakePlugin(mistake) {
  const contents = withMistake(mistake);
  return {
    name: 'mistake',
    setup: (bundler) => bundler.onLoad({ filter: new RegExp(`${mistake.file}$`) }, () => ({ contents, loader: 'ts' })),
  };
}
