import { orderOfSequence } from '../backlog/entry.ts';
import type { Profile } from '../profile/types.ts';
import type { Draft } from '../records/common.ts';
import type { DeliveryRecord } from '../records/delivery.ts';
import type { EventRecord } from '../records/event.ts';
import { deliveryUid, publicId } from '../records/ids.ts';
import type { WebhookRecord } from '../records/webhook.ts';
import { batchOf, UNMEASURED_BYTES } from '../webhook/batch.ts';
import { cancelledAt, holdsDeliveries } from '../webhook/status.ts';

/** A guess at what the envelope adds to an event. */
const ENVELOPE_BYTES = 500;

export function newDelivery(
  event: Omit<Draft<EventRecord>, 'matched'>,
  webhook: WebhookRecord,
  profile: Profile,
  generation: string,
): Draft<DeliveryRecord> {
  const uid = deliveryUid(event.uid, webhook.uid);
  const bytes = Buffer.byteLength(event.data) + Buffer.byteLength(event.attributes) + ENVELOPE_BYTES;
  return {
    id: publicId(profile.prefixes.delivery, uid),
    uid,
    webhook: webhook.uid,
    event: { owner: event.owner, id: event.id },
    type: event.type,
    test: event.test,
    status: 'pending',
    reason: null,
    generation,
    step: 0,
    started_at: null,
    manual: null,
    due: event.received_at,
    times_disabled: webhook.times_disabled || undefined,
    order: webhook.mode === 'ordered' && event.sequence !== undefined ? orderOfSequence(event.sequence) : undefined,
    bytes: batchOf(webhook, profile) || bytes > UNMEASURED_BYTES ? bytes : undefined,
    owed: null,
    counted: null,
    attempts: [],
    sent_as: null,
    created_at: event.received_at,
    expires_at: event.expires_at,
  };
}

export function isOpen({ status }: DeliveryRecord): boolean {
  return status === 'pending' || status === 'retrying' || status === 'held';
}

export const NO_WAIT = { due: null, manual: null, went_early: undefined, not_before: undefined };

export function failed(delivery: DeliveryRecord, reason: string, owed: DeliveryRecord['owed']): DeliveryRecord {
  return { ...delivery, ...NO_WAIT, status: 'failed', reason, owed };
}

export function delivered(delivery: DeliveryRecord): DeliveryRecord {
  return { ...delivery, ...NO_WAIT, status: 'delivered', counted: 'delivered', reason: null, owed: null };
}

export function cancelled(delivery: DeliveryRecord, reason: string): DeliveryRecord {
  return { ...delivery, ...NO_WAIT, status: 'cancelled', reason, owed: 'announce' };
}

export function reported(delivery: DeliveryRecord): DeliveryRecord {
  const { owed, status } = delivery;
  return owed && (status === 'failed' || status === 'cancelled')
    ? { ...delivery, owed: null, counted: status }
    : delivery;
}

/** The delivery with the ending that time or a disable has given it, whether or not that is written yet. */
export function asOf(delivery: DeliveryRecord, webhook: WebhookRecord, now: number): DeliveryRecord {
  if (!isOpen(delivery)) return delivery;
  if (now >= cancelledAt(delivery, webhook)) return cancelled(delivery, 'The webhook was disabled.');
  if (now < delivery.expires_at) return delivery;
  return failed(delivery, 'The retention period ended before it could be delivered.', 'announce');
}

/** What a delivery reads as. `held` follows from the webhook, so a pause reaches every delivery with one write. */
export function asShown(stored: DeliveryRecord, webhook: WebhookRecord, now: number): DeliveryRecord {
  const delivery = asOf(stored, webhook, now);
  const isHeld = isOpen(delivery) && delivery.manual === null && holdsDeliveries(webhook);
  return isHeld ? { ...delivery, status: 'held', due: null } : delivery;
}
