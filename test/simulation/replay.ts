import { breachesIn } from './judge.ts';
import { play } from './world.ts';

export const breachesOf = async (story, profiles) => breachesIn(await play(story, profiles));
