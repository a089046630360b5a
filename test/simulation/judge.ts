import * as progress from './laws/progress.ts';
import * as statuses from './laws/statuses.ts';
import * as timing from './laws/timing.ts';
import * as truth from './laws/truth.ts';

/** The laws of docs/guarantees.md. Each check yields its breaches: a sentence, or the law that it is of and a sentence. */
const CHECKS = [
  [11, truth.logIsTrue],
  [11, truth.requestsAreLogged],
  [11, truth.lateMeansLate],
  [11, truth.acknowledgementCounts],
  [13, truth.erasedMeansGone],
  [14, truth.requestIsOfOneReading],
  [14, truth.oldUrlDoesNotGovernTheNew],
  [14, truth.testIsOnlyATest],
  [1, timing.scheduleIsAPromiseOfTime],
  [1, timing.oneChainOfAttempts],
  [2, timing.statedWaitIsKept],
  [2, timing.probesKeepStatedWaits],
  [3, timing.badEventsDoNotHoldGoodOnes],
  [8, timing.exhaustionSparesAWorkingEndpoint],
  [4, progress.outageIsCheap],
  [5, progress.limitIsNeverPassed],
  [5, progress.manualRetryPassesAHold],
  [5, progress.whatMayGoGoes],
  [6, statuses.statusReachesEveryDelivery],
  [7, statuses.nothingIsLost],
  [7, statuses.everyEndingIsCounted],
  [7, statuses.mailTellsOfWhatHappened],
  [9, progress.costFollowsTheWork],
  [10, progress.slowEndpointDelaysNoOther],
  ['of order', truth.orderIsKept],
];

/** The first breach of each check in a played story. */
export function breachesIn(world) {
  if (!world.cameToRest) return ['Law 9: it never came to rest.'];
  return CHECKS.flatMap(([usualLaw, check]) => {
    const { value } = check(world).next();
    const [law, breach] = Array.isArray(value) ? value : [usualLaw, value];
    return breach ? `Law ${law}: ${breach}.` : [];
  });
}
