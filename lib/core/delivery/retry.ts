import type { Profile } from '../profile/types.ts';
import type { AttemptRecord, DeliveryRecord } from '../records/delivery.ts';
import type { WebhookRecord } from '../records/webhook.ts';
import { SECOND } from '../time/units.ts';
import { delivered, failed, isOpen } from './state.ts';
import { isFailure, type Verdict } from './verdict.ts';

export type RetryPolicy = Pick<Profile['retry'], 'waits_seconds' | 'jitter'>;

/** One request and what came of it. */
export interface Outcome {
  attempt: Omit<AttemptRecord, 'number'>;
  verdict: Verdict;
  sentAs: NonNullable<DeliveryRecord['sent_as']>;
  /** The id of the batch that it was. */
  batch?: string | undefined;
  /** In [0, 1). The deliveries of a batch share it, so that they are due together. */
  jitter: number;
}

// Retries and replays by hand have no limit, and an item has.
export const MOST_ATTEMPTS_KEPT = 50;

export function retryPolicyOf({ profile, webhook }: { profile: Profile; webhook: WebhookRecord }): RetryPolicy {
  return { ...profile.retry, waits_seconds: webhook.retry_schedule ?? profile.retry.waits_seconds };
}

export const attemptCount = ({ attempts }: Pick<DeliveryRecord, 'attempts'>) => attempts.at(-1)?.number ?? 0;

/** When the schedule alone would have the next attempt made, with no jitter and no stated wait. */
export function dueBySchedule({ step, attempts, created_at }: DeliveryRecord, { waits_seconds }: RetryPolicy): number {
  const latest = attempts.at(-1);
  return step === 0 || !latest ? created_at : latest.at + latest.ms + (waits_seconds[step - 1] ?? 0) * SECOND;
}

export function withStatedWait(delivery: DeliveryRecord, { waitUntil = 0 }: Verdict): DeliveryRecord {
  if (!isOpen(delivery) || waitUntil <= (delivery.not_before ?? 0)) return delivery;
  return { ...delivery, not_before: waitUntil, due: Math.max(delivery.due ?? 0, waitUntil) };
}

/** Adds the attempt to the log. A success ends the delivery; a failure leaves its schedule alone. */
export function withAttempt(delivery: DeliveryRecord, { attempt, verdict, sentAs, batch }: Outcome): DeliveryRecord {
  const attempts = [...delivery.attempts, { ...attempt, number: attemptCount(delivery) + 1 }];
  const logged = { ...delivery, attempts: attempts.slice(-MOST_ATTEMPTS_KEPT), sent_as: sentAs, batch };
  return verdict.kind === 'accepted' ? delivered(logged) : withStatedWait(logged, verdict);
}

/** Logs an attempt that a successful one overtook. The success stays last, since a delivery reads as its last attempt. */
export function withOvertaken(delivery: DeliveryRecord, { attempt }: Outcome): DeliveryRecord {
  const number = attemptCount(delivery);
  const success = delivery.attempts.slice(-1).map((last) => ({ ...last, number: number + 1 }));
  const attempts = [...delivery.attempts.slice(0, -1), { ...attempt, number: number || 1 }, ...success];
  return { ...delivery, attempts: attempts.slice(-MOST_ATTEMPTS_KEPT) };
}

/** Whether this answer may end the delivery as `failed`. */
export function isLastChance({ manual, step }: DeliveryRecord, verdict: Verdict, policy: RetryPolicy): boolean {
  return isFailure(verdict) && (Boolean(verdict.finalReason) || manual !== null || step >= policy.waits_seconds.length);
}

/** The delivery after its next attempt. One that is made before `due` is extra, and uses none of the schedule. */
export function afterAttempt(delivery: DeliveryRecord, outcome: Outcome, policy: RetryPolicy): DeliveryRecord {
  const { attempt, verdict } = outcome;
  const { manual, due } = delivery;
  const isEarly = manual === null && delivery.step > 0 && attempt.at < (due ?? 0);
  const isOnSchedule = !isEarly && (manual === null || (manual === 'extra' && delivery.step === 0));
  const step = delivery.step + (isOnSchedule ? 1 : 0);
  const next = { ...withAttempt(delivery, outcome), step, started_at: delivery.started_at ?? attempt.at };
  if (verdict.kind === 'accepted') return next;
  if (delivery.test) return failed(next, 'A test is attempted once.', null);
  if (verdict.kind === 'moved') return withAttempt(delivery, outcome);
  if (verdict.finalReason) return failed(next, verdict.finalReason, verdict.kind === 'gone' ? 'gone' : 'announce');
  if (manual === 'only') return failed(next, 'The manual retry failed.', 'announce');
  if (isEarly) return { ...next, went_early: true };

  const wait = policy.waits_seconds[step - 1];
  if (wait === undefined) return failed(next, 'Every scheduled attempt failed.', 'exhausted');
  const scheduled = attempt.at + attempt.ms + Math.round(wait * (1 + policy.jitter * outcome.jitter) * SECOND);
  const went_early = isOnSchedule ? undefined : delivery.went_early;
  return { ...next, status: 'retrying', manual: null, due: Math.max(scheduled, next.not_before ?? 0), went_early };
}
