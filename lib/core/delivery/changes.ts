import type { Situation } from '../backlog/pass.ts';
import type { DeliveryRecord } from '../records/delivery.ts';
import type { ChangeRequest } from '../records/messages.ts';
import { isForOldUrl } from '../webhook/status.ts';
import { dueBySchedule, type RetryPolicy, retryPolicyOf } from './retry.ts';
import { asOf, cancelled, isOpen, NO_WAIT } from './state.ts';

/** The delivery under a new generation, or as it is if it has moved on since the request was made. */
export function afterRequest(
  stored: DeliveryRecord,
  { kind, from, reason }: ChangeRequest,
  generation: string,
  { webhook, now }: Situation,
): DeliveryRecord {
  if (stored.generation !== from) return stored;
  const delivery = { ...asOf(stored, webhook, now), generation };
  const times_disabled = webhook.times_disabled || undefined;
  const reopened = { ...delivery, status: 'pending', due: now, reason: null, owed: null, times_disabled } as const;
  switch (kind) {
    case 'retry':
      return { ...reopened, manual: delivery.manual ?? (isOpen(delivery) ? 'extra' : 'only') };
    case 'replay':
      return { ...reopened, ...NO_WAIT, due: now, step: 0, started_at: null, batch: undefined };
    case 'cancel':
      // The record alone says whether the generation changes, or a request and its message could disagree.
      if (!isOpen(stored)) return stored;
      return isOpen(delivery) ? cancelled(delivery, reason ?? 'Cancelled on request.') : delivery;
    // Version 1 sent these two after a change of status, to wake the delivery.
    case 'release':
    case 'recheck':
      return isOpen(stored) ? { ...stored, generation } : stored;
  }
}

/** Version 1 stored `held`, and forgot when the delivery was due. Its latest attempt and its schedule tell. */
export function asVersion2(delivery: DeliveryRecord, policy: RetryPolicy): DeliveryRecord {
  if (delivery.status !== 'held') return delivery;
  return { ...delivery, status: delivery.step === 0 ? 'pending' : 'retrying', due: dueBySchedule(delivery, policy) };
}

/** Forgets a wait that an earlier URL stated, or a lease, and goes back to the schedule. */
export function forPresentUrl(delivery: DeliveryRecord, situation: Situation): DeliveryRecord {
  if (!isForOldUrl(delivery, situation.webhook)) return delivery;
  const due = delivery.due === delivery.not_before ? dueBySchedule(delivery, retryPolicyOf(situation)) : delivery.due;
  return { ...delivery, url_since: situation.webhook.url_since, due, not_before: undefined };
}
