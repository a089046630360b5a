import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { breachesOf, searchApart } from '../simulation/run-apart.ts';
import { OTHER_MISTAKES, RACES } from './mistakes.ts';

test('each race in the architecture has a mistake that removes its protection', () => {
  const [, table] = /\| Race \|.*\n.*\n((?:\|.*\n)+)/.exec(readFileSync('docs/architecture.md', 'utf8'));
  expect([...table.matchAll(/^\| (.*?) \|/gm)].map(([, race]) => race)).toEqual(Object.keys(RACES));
});

test.each(Object.entries({ ...RACES, ...OTHER_MISTAKES }))(
  'it finds the mistake: %s',
  async (_, { law, ...planted }) => {
    const wanted = `^Law ${law}:`;
    const { found } = await searchApart({ ...planted, wanted, seed: 1, runs: 500, shrink: false });
    const [{ breach, story } = {}] = found;
    expect(breach).toMatch(new RegExp(wanted));
    expect(await breachesOf(story)).toEqual([]);
  },
);

test('a story that breaks a law is shrunk to what breaks it', async () => {
  const { mistake, fixed } = OTHER_MISTAKES['a batch holds only its first delivery'];
  const [{ story }] = (await searchApart({ mistake, fixed, wanted: '^Law 11', seed: 1, runs: 500 })).found;
  expect([story.actions, story.receiver.later]).toEqual([[], []]);
  expect(story.bursts.reduce((sum, [, { count }]) => sum + count, story.firstBurst.count)).toBeLessThanOrEqual(3);
});
