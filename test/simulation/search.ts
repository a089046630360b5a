import fc from 'fast-check';
import { breachesIn } from './judge.ts';
import { shrunk } from './shrink.ts';
import { stories } from './stories.ts';
import { play } from './world.ts';

const DRAWN_AT_ONCE = 100;

/** What a story came across, so that a test can tell that the stories are not idle. */
function metIn({ deliveries, requests, spells, disturbances, calls, cloud }) {
  const histories = [...deliveries.values()].map(({ history }) => history.map(({ record }) => record));
  const thatWere = (test) => histories.filter((records) => records.some(test)).length;
  return {
    deliveries: deliveries.size,
    requests: requests.length,
    batches: requests.filter(({ ones }) => ones.length > 1).length,
    pulled: requests.filter(({ isPulled }) => isPulled).length,
    circuits: new Set(spells.flatMap(({ webhook }) => webhook.probe ?? [])).size,
    early: thatWere(({ went_early }) => went_early),
    exhausted: thatWere(({ owed }) => owed === 'exhausted'),
    expired: thatWere(({ reason }) => reason?.includes('retention')),
    cancelled: thatWere(({ status }) => status === 'cancelled'),
    erasures: calls.filter(({ kind, status }) => kind === 'erase' && status === 204).length,
    faults: disturbances.faults.length,
    calls: cloud.calls,
  };
}

/** Plays stories until `most` have had a breach that matches `wanted`, and shrinks those. */
export async function search({ profiles, seed, runs, fixed, wanted = '', shrink = true, most = 1 }) {
  const [met, anyStory] = [{}, stories(fixed)];
  async function breachOf(story, law = wanted) {
    const world = await play(story, profiles);
    for (const [what, count] of Object.entries(metIn(world))) met[what] = (met[what] ?? 0) + count;
    return breachesIn(world).find((breach) => breach.match(law));
  }
  const seeds = fc.sample(fc.integer(), { seed, numRuns: Math.ceil(runs / DRAWN_AT_ONCE), unbiased: true });
  const found = [];
  let played = 0;
  for (const drawn of seeds) {
    const numRuns = Math.min(DRAWN_AT_ONCE, runs - played);
    for (const story of fc.sample(anyStory, { seed: drawn, numRuns, unbiased: true })) {
      const breach = await breachOf(story);
      played++;
      if (!breach) continue;
      const ofSameLaw = (simpler) => shrink && breachOf(simpler, `^${breach.split(':')[0]}:`);
      if (found.push(await shrunk({ story, breach }, ofSameLaw)) === most) return { stories: played, met, found };
    }
  }
  return { stories: played, met, found };
}
