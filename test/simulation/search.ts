import fc from 'fast-check';
import { breachesIn } from './judge.ts';
import { stories } from './stories.ts';
import { play } from './world.ts';

const MOST_SHRINKS = 300;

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

/** Plays stories until one has a breach that matches `wanted`, and shrinks that one. */
export async function search({ profiles, seed, runs, fixed, wanted = '', shrink = true }) {
  const met = {};
  let [found, shrinks] = [undefined, 0];
  async function isLawful(story) {
    if (found && ++shrinks > MOST_SHRINKS) return true;
    const world = await play(story, profiles);
    for (const [what, count] of Object.entries(metIn(world))) met[what] = (met[what] ?? 0) + count;
    const breach = breachesIn(world).find((one) => one.match(wanted));
    if (breach) found = { breach, story };
    return !breach;
  }
  const property = fc.asyncProperty(stories(fixed), isLawful);
  const { numRuns, failed, errorInstance } = await fc.check(property, {
    seed,
    numRuns: runs,
    endOnFailure: !shrink,
    unbiased: true,
  });
  if (failed && !found) throw errorInstance;
  return { stories: numRuns, met, ...found };
}
