import type { AttemptRecord, DeliveryRecord } from '../records/delivery.ts';
import { MOST_ATTEMPTS_KEPT } from './retry.ts';
import { delivered } from './state.ts';

type Answer = Pick<AttemptRecord, 'error' | 'error_code' | 'status_code' | 'excerpt' | 'reported'>;

/** What a consumer says of a delivery that it pulled. Without an error it is an acknowledgement. */
export type PullResult = Partial<Pick<AttemptRecord, 'status_code' | 'ms' | 'excerpt'>> & { error: string | null };

/** A pull is in the log as an attempt that has no answer yet. */
export const UNACKNOWLEDGED = { error: 'It was pulled, and has not been acknowledged.', error_code: 'unacknowledged' };

function withAnswer(attempts: DeliveryRecord['attempts'], answer: Answer, ms: number | undefined, now: number) {
  const latest = attempts.at(-1);
  if (latest?.error_code === UNACKNOWLEDGED.error_code) {
    return attempts.with(-1, { ...latest, ...answer, ms: ms ?? now - latest.at });
  }
  // A consumer that reported a failure has tried again. A second failure may only be a repeat of its call.
  if (!latest?.reported || answer.error !== null) return attempts;
  return [...attempts, { ...answer, number: latest.number + 1, at: now, ms: ms ?? 0 }].slice(-MOST_ATTEMPTS_KEPT);
}

export function answered(delivery: DeliveryRecord, result: PullResult, now: number): DeliveryRecord {
  const { error, status_code = null, excerpt = null } = result;
  const error_code = error === null ? null : status_code === null ? 'consumer' : 'http_status';
  const answer = { error, error_code, status_code, excerpt, reported: error !== null || undefined };
  const attempts = withAnswer(delivery.attempts, answer, result.ms, now);
  return error === null ? delivered({ ...delivery, attempts }) : { ...delivery, attempts, status: 'retrying' };
}
