import type { Outcome } from '../delivery/retry.ts';
import type { AttemptRecord, DeliveryRecord } from '../records/delivery.ts';
import { SECOND } from '../time/units.ts';

export const ERASED = "The event's data was erased.";

/** No request starts from a reading that is older than this. An erasure waits as long before it answers. */
export const READING_LASTS = 2 * SECOND;

/** An answer to a batch can quote any of its events, so each copy says between which deliveries they lie. */
export function withSpan(outcome: Outcome, held: Pick<DeliveryRecord, 'uid'>[]): Outcome {
  if (held.length < 2 || outcome.attempt.excerpt === null) return outcome;
  const uids = held.map(({ uid }) => uid).sort();
  return { ...outcome, attempt: { ...outcome.attempt, span: [uids[0] ?? '', uids.at(-1) ?? ''] } };
}

/** The error without any words of the receiver's. A consumer writes its own when it reports a failure. */
function ownWords({ error, error_code, status_code, reported }: AttemptRecord): string | null {
  if (error_code === 'consumer') return 'The consumer reported a failure.';
  // An earlier release did not say who had worded it.
  const readsLikeOurs = new RegExp(`^(\\S+|The service) answered ${status_code}\\b`).test(error ?? '');
  const isConsumers = reported || (error_code === 'http_status' && !readsLikeOurs);
  return isConsumers ? `The consumer's endpoint answered ${status_code}.` : error;
}

/** A delivery without the answers that may quote the event of `erased`. Undefined if it holds none. */
export function withoutQuotes(delivery: DeliveryRecord, erased: DeliveryRecord): DeliveryRecord | undefined {
  function cleaned(attempt: AttemptRecord): AttemptRecord {
    const { at, excerpt, span } = attempt;
    const isOwn = delivery.uid === erased.uid;
    // An earlier release kept no span. Every delivery of a batch holds the same answer.
    const isShared = span
      ? span[0] <= erased.uid && erased.uid <= span[1]
      : erased.attempts.some((other) => other.at === at && other.excerpt === excerpt);
    const error = isOwn ? ownWords(attempt) : attempt.error;
    const isClean = error === attempt.error && (excerpt === null || !(isOwn || isShared));
    return isClean ? attempt : { ...attempt, error, excerpt: null };
  }
  const attempts = delivery.attempts.map(cleaned);
  return attempts.some((attempt, position) => attempt !== delivery.attempts[position])
    ? { ...delivery, attempts }
    : undefined;
}
