import { couldGoEarly, type Entry, entryOf, goesEarly } from '../backlog/entry.ts';
import type { Ahead, Initiator, Situation } from '../backlog/pass.ts';
import type { DeliveryRecord } from '../records/delivery.ts';
import type { ChangeRequest } from '../records/messages.ts';
import { SECOND } from '../time/units.ts';
import { holdsDeliveries, isCircuitOpen, statedWaitEnd } from '../webhook/status.ts';
import { afterRequest, asVersion2, forPresentUrl } from './changes.ts';
import { answered, type PullResult } from './pulls.ts';
import { afterAttempt, type Outcome, retryPolicyOf, withAttempt, withOvertaken, withStatedWait } from './retry.ts';
import { asOf, cancelled, isOpen, reported } from './state.ts';
import type { Verdict } from './verdict.ts';

/** All that can happen to a delivery. docs/delivery-states.md has the table of what follows from each. */
export type Trigger =
  /** May it go? Without `by` it is only put where it belongs. `barred` says why its event may never be sent here. */
  | { kind: 'chosen'; generation: string; by: Initiator | undefined; ahead?: Ahead; barred: string | undefined }
  /** It was admitted, and the rate limit had no slot. */
  | { kind: 'limited'; generation: string }
  /** `admitted` is the delivery as it was when the request began. */
  | { kind: 'attempted'; outcome: Outcome; admitted: DeliveryRecord; ahead: Ahead; isLate: boolean }
  /** Its batch was too large, and it is now part of this smaller one. */
  | { kind: 'split'; generation: string; batch: string; verdict: Verdict }
  | { kind: 'answered'; result: PullResult }
  | { kind: 'requested'; request: ChangeRequest; generation: string }
  | { kind: 'reported'; generation: string };

/** What must follow once the delivery is written. A message is acknowledged only after that. */
export type Effect =
  | { kind: 'attempt' | 'hand over' | 'report' }
  | { kind: 'enqueue'; due: number }
  | { kind: 'join'; entry: Entry }
  | { kind: 'leave'; entries: Entry[] }
  /** It may have been first in an ordered line, whose drain is waiting for its next attempt. */
  | { kind: 'unblock' };

/** `delivery` is the one that was given if nothing changed. */
export interface Transition {
  delivery: DeliveryRecord;
  effects: Effect[];
}

type Of<Kind extends Trigger['kind']> = Extract<Trigger, { kind: Kind }>;

/** A wait this short costs less as one delayed message than in the backlog, and delays no resume by much. */
const LONGEST_MESSAGE_WAIT = 30 * SECOND;

const becomes = (delivery: DeliveryRecord, ...effects: Effect[]): Transition => ({ delivery, effects });
const joins = (delivery: DeliveryRecord, lane: Entry['lane'], now: number, ...effects: Effect[]) =>
  becomes(delivery, { kind: 'join', entry: entryOf(delivery, lane, now) }, ...effects);

/** Another clock set a first attempt's `due`, so it is not compared with this one. */
const isDue = ({ step, manual, due, not_before }: DeliveryRecord, now: number) =>
  manual !== null || (step === 0 && not_before === undefined) || (due ?? 0) <= now;

/** What follows for a delivery that is not attempted now. It depends on the record alone, so it can be repeated. */
function nextStep(delivery: DeliveryRecord, { webhook, mode, isStopped, now }: Situation): Transition {
  if (!isOpen(delivery)) {
    const unblocks: Effect[] = delivery.status === 'cancelled' && mode.keepsOrder ? [{ kind: 'unblock' }] : [];
    return delivery.owed ? becomes(delivery, ...unblocks, { kind: 'report' }) : becomes(delivery);
  }
  const isHeld = delivery.manual === null && holdsDeliveries(webhook);
  const entry = entryOf(delivery, 'ready');
  const mayGoEarly = goesEarly(entry, webhook, now) || (isHeld && couldGoEarly(entry, now));
  const lane = !mode.retriesApart || isDue(delivery, now) || mayGoEarly ? 'ready' : 'later';
  const needsDrain = isHeld || mode.initiator !== 'message' || (isStopped && lane === 'ready');
  const due = delivery.due ?? now;
  if (needsDrain || due - now > LONGEST_MESSAGE_WAIT) return joins(delivery, lane, now);
  return becomes(delivery, { kind: 'enqueue', due });
}

/** Takes the entries of an open delivery that something other than their reader has moved on. */
function leaving(before: DeliveryRecord, delivery: DeliveryRecord, ...first: Effect[]): Transition {
  if (!isOpen(before) || (isOpen(delivery) && delivery.generation === before.generation))
    return becomes(delivery, ...first);
  return becomes(delivery, ...first, { kind: 'leave', entries: [entryOf(before, 'ready'), entryOf(before, 'later')] });
}

function mayGo(delivery: DeliveryRecord, { by, ahead }: Pick<Of<'chosen'>, 'by' | 'ahead'>, situation: Situation) {
  const { webhook, mode, isStopped, now } = situation;
  if (isStopped || !by || (by !== mode.initiator && !ahead)) return false;
  if (delivery.manual !== null) return true;
  if (holdsDeliveries(webhook) && !(ahead === 'probe' && isCircuitOpen(webhook))) return false;
  // These keep to no schedule, only to a stated wait or a lease.
  if (ahead || by === 'pull') return now >= statedWaitEnd(delivery, webhook);
  return isDue(delivery, now) || goesEarly(entryOf(delivery, 'ready'), webhook, now);
}

function chosen(stored: DeliveryRecord, trigger: Of<'chosen'>, situation: Situation): Transition {
  const { webhook, now } = situation;
  const current = asOf(asVersion2(stored, retryPolicyOf(situation)), webhook, now);
  const delivery = isOpen(current) && trigger.barred ? cancelled(current, trigger.barred) : current;
  // Version 1 sent all that it had held once the hold ended, whatever was due.
  const asTimed = stored.status === 'held' ? { ...delivery, due: now } : delivery;
  const isAdmitted = isOpen(delivery) && mayGo(asTimed, trigger, situation);
  return isAdmitted ? becomes(delivery, { kind: 'attempt' }) : nextStep(delivery, situation);
}

function attempted(stored: DeliveryRecord, trigger: Of<'attempted'>, situation: Situation): Transition {
  const { outcome, admitted, ahead, isLate } = trigger;
  const { attempt, verdict } = outcome;
  const { waitUntil } = verdict;
  const current = verdict.kind === 'accepted' ? stored : forPresentUrl(stored, situation);
  const isSameGeneration = stored.generation === admitted.generation;
  if (verdict.kind === 'leased') {
    // Whoever writes first gets the delivery: one of several consumers, or a push under a mode that has begun since.
    const isFree = stored.rev === admitted.rev;
    const leased = { ...withAttempt(current, outcome), manual: null, due: waitUntil ?? null, not_before: waitUntil };
    return isFree ? joins(leased, 'ready', situation.now, { kind: 'hand over' }) : becomes(stored);
  }
  // The write of this very outcome took effect, and its answer was lost.
  const isLogged = stored.attempts.some(
    ({ at, ms, error }) => at === attempt.at && ms === attempt.ms && error === attempt.error,
  );
  if (stored !== admitted && isLogged) return isSameGeneration ? nextStep(stored, situation) : becomes(stored);

  const isUnmoved = (['step', 'manual', 'went_early'] as const).every((field) => stored[field] === admitted[field]);
  const ownsSchedule = isOpen(stored) && isSameGeneration && isUnmoved;
  const endsIt = verdict.kind === 'accepted' || (ownsSchedule && (verdict.finalReason || stored.test || stored.manual));
  if (ahead === 'probe' && !endsIt) {
    const waiting = withStatedWait(current, verdict);
    return waitUntil && isOpen(stored) && isSameGeneration ? nextStep(waiting, situation) : becomes(stored);
  }
  const marked = isLate && stored.attempts.length === 0 ? { ...current, late: true } : current;
  if (ownsSchedule) return nextStep(afterAttempt(marked, outcome, retryPolicyOf(situation)), situation);
  // Another request got there first and owns the schedule. This one was still made, so it is logged.
  return leaving(stored, stored.status === 'delivered' ? withOvertaken(stored, outcome) : withAttempt(marked, outcome));
}

function requested(stored: DeliveryRecord, { request, generation }: Of<'requested'>, situation: Situation) {
  const delivery = afterRequest(stored, request, generation, situation);
  // In an ordered line its new entry is there before the old one goes, or those behind it could pass.
  const staysInLine = delivery !== stored && isOpen(delivery) && situation.mode.keepsOrder;
  return leaving(stored, delivery, ...(staysInLine ? joins(delivery, 'ready', situation.now).effects : []));
}

function decide(delivery: DeliveryRecord, trigger: Trigger, situation: Situation): Transition {
  const { webhook, now } = situation;
  if (trigger.kind === 'attempted') return attempted(delivery, trigger, situation);
  if (trigger.kind === 'requested') return requested(delivery, trigger, situation);
  if (trigger.kind === 'answered')
    return leaving(delivery, isOpen(asOf(delivery, webhook, now)) ? answered(delivery, trigger.result, now) : delivery);
  if (trigger.generation !== delivery.generation) return becomes(delivery);
  switch (trigger.kind) {
    case 'chosen':
      return chosen(delivery, trigger, situation);
    case 'limited':
      return joins(delivery, 'ready', now);
    case 'split': {
      const waiting = withStatedWait(forPresentUrl(delivery, situation), trigger.verdict);
      return nextStep({ ...waiting, batch: trigger.batch }, situation);
    }
    case 'reported':
      return becomes(reported(delivery));
  }
}

/** The one place where a delivery changes. Its callers read, call it, write, and then bring about the effects. */
export function transition(delivery: DeliveryRecord, trigger: Trigger, situation: Situation): Transition {
  const next = decide(delivery, trigger, situation);
  const isCountedLater = trigger.kind === 'requested' || next.effects.some(({ kind }) => kind === 'attempt');
  return delivery.uncounted && !isCountedLater
    ? { ...next, delivery: { ...next.delivery, uncounted: undefined } }
    : next;
}
