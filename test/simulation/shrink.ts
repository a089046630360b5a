const PLAINEST = {
  faults: 0,
  stalls: 0,
  queue: 'prompt',
  rate: null,
  idleWebhooks: 0,
  profile: 'standard',
  vault: 'secrets-manager',
};

/** Stories that are one step simpler. */
function* simpler(story) {
  const { receiver, firstBurst } = story;
  for (const list of ['actions', 'bursts'])
    for (const position of story[list].keys()) yield { ...story, [list]: story[list].toSpliced(position, 1) };
  for (const [name, value] of Object.entries(PLAINEST)) if (story[name] !== value) yield { ...story, [name]: value };
  if (receiver.later.length > 0) yield { ...story, receiver: { ...receiver, later: receiver.later.slice(1) } };
  if (receiver.first.kind !== 'up') yield { ...story, receiver: { ...receiver, first: { kind: 'up' } } };
  if (firstBurst.apart > 0) yield { ...story, firstBurst: { ...firstBurst, apart: 0 } };
  if (story.bursts.length > 0) yield { ...story, firstBurst: story.bursts[0][1], bursts: story.bursts.slice(1) };
  for (const count of [1, 2, 4, 8])
    if (count < firstBurst.count) yield { ...story, firstBurst: { ...firstBurst, count } };
}

/** Takes out all that the breach does not need. `breachOf` plays a story, and answers with its breach if it has one. */
export async function shrunk(found, breachOf) {
  for (const story of simpler(found.story)) {
    const breach = await breachOf(story);
    if (breach) return shrunk({ story, breach }, breachOf);
  }
  return found;
}
