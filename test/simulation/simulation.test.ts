import { expect, test } from 'vitest';
import { searchApart } from './run-apart.ts';

const seed = Number(process.env.SEED ?? 1);

test('a hundred stories keep every law', async () => {
  const { stories, met, found } = await searchApart({ seed, runs: 100 });
  expect(found, JSON.stringify(found)).toEqual([]);
  expect(stories).toBe(100);
  for (const [what, count] of Object.entries(met)) expect(count, what).toBeGreaterThan(1);
});

test('one seed gives one run', async () => {
  const [first, second] = await Promise.all([seed, seed].map((same) => searchApart({ seed: same, runs: 10 })));
  expect(first).toEqual(second);
});
