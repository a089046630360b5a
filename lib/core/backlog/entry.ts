import type { BacklogEntry } from '../records/backlog.ts';
import type { Draft } from '../records/common.ts';
import type { DeliveryRecord } from '../records/delivery.ts';
import { uidFloor } from '../records/ids.ts';
import type { WebhookRecord } from '../records/webhook.ts';
import { cancelledAt, isForOldUrl, releasedAt } from '../webhook/status.ts';

export type Entry = Draft<BacklogEntry>;

export function entryOf(delivery: DeliveryRecord, lane: Entry['lane'], now = 0): Entry {
  const { uid, generation, event, type, expires_at, order, bytes, batch, url_since } = delivery;
  return {
    lane,
    delivery: uid,
    generation,
    event,
    type,
    due: delivery.due ?? 0,
    expires_at,
    manual: delivery.manual !== null,
    not_before: delivery.not_before ?? 0,
    early_after: delivery.went_early ? null : (delivery.attempts.at(-1)?.at ?? 0),
    times_disabled: delivery.times_disabled ?? 0,
    joined_at: delivery.step === 0 && !batch && delivery.not_before === undefined ? now : 0,
    order,
    bytes,
    // A test is a batch of its own, so that it shares no request with real events.
    batch: delivery.test ? uid : batch,
    url_since,
  };
}

export const isFirstRequest = ({ joined_at }: Entry) => joined_at > 0;

export const inReadyLane = (entry: Entry): Entry => ({ ...entry, lane: 'ready' });

/** When an entry of the later lane needs the drain. */
export const wakeTimeOf = ({ due, expires_at }: Entry) => Math.min(due, expires_at);

/**
 * A sequence as the start of a uid: the millisecond, the version digit, and then the microsecond. One that is too small
 * to be a time is a producer's own count. It gets the first digit `f`, so that it sorts after every time.
 */
export function orderOfSequence(sequence: number): string {
  const order = `${uidFloor(sequence / 1000)}7${(sequence % 1000).toString(16).padStart(3, '0')}`;
  return sequence < 1e15 ? `f${order.slice(1)}` : order;
}

/** Whether one event came before another. A count and a time do not compare. */
export const isBefore = (order: string, other: string) => order[0] === other[0] && order < other;

/** Where its event stands among others: by its producer's sequence if that was kept, or else as it was received. */
export const orderOf = ({ order, delivery }: Entry) => order ?? delivery.slice(0, 16);

/** Manual retries first, and then the order of the events, which is also the order in which they expire. */
export const positionInLine = ({ manual, order = '', delivery, generation }: Entry) =>
  `${manual ? 0 : 1}${order}${delivery}#${generation}`;

/** The entry's key in its lane. It follows from the record, so a delivery that joins twice has one entry. */
export const sortKeyOf = (entry: Entry) =>
  entry.lane === 'ready' ? positionInLine(entry) : `${uidFloor(wakeTimeOf(entry))}#${positionInLine(entry)}`;

/** From this time the delivery gets no request, and only needs its ending written. */
export const endsAt = (entry: Entry, webhook: WebhookRecord) => Math.min(entry.expires_at, cancelledAt(entry, webhook));

/** Each wait allows one early attempt, and none inside a wait that the endpoint stated. */
export const couldGoEarly = ({ early_after, not_before }: Entry, now: number) =>
  early_after !== null && now >= not_before;

/** It goes ahead of its schedule after a resume or a recovery, and if a new URL has ended its stated wait or lease. */
export function goesEarly(entry: Entry, webhook: WebhookRecord, now: number): boolean {
  const isWaitVoid = isForOldUrl(entry, webhook) && entry.not_before > webhook.url_since;
  return isWaitVoid || (couldGoEarly(entry, now) && releasedAt(webhook) > (entry.early_after ?? 0));
}

/** A crash or a doubled message can leave an entry behind for a delivery that has been sent since. */
export function isOutdated(entry: Entry, delivery: DeliveryRecord | undefined): boolean {
  if (delivery?.generation !== entry.generation) return true;
  const { due, early_after, manual } = entryOf(delivery, entry.lane);
  return due !== entry.due || early_after !== entry.early_after || manual !== entry.manual;
}
