import pMap from 'p-map';
import { CONCURRENCY } from '../../aws/clients.ts';
import { isOpen } from '../../core/delivery/state.ts';
import { ERASED, withoutQuotes } from '../../core/events/erasure.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import type { EventRecord } from '../../core/records/event.ts';
import type { TenantRecord } from '../../core/records/tenant.ts';
import { type ApplyNeeds, contextOf } from '../deliveries/apply.ts';
import { requestChange } from '../deliveries/request-change.ts';
import { deliveriesBetween, type Sent } from '../search/event-deliveries.ts';
import type { Needs } from '../services.ts';

export type EraseNeeds = ApplyNeeds & Needs<'events' | 'webhooks' | 'drains' | 'profiles'>;

/** Nothing lists a batch's deliveries, so they are looked for this far to either side in the log, or as its spans say. */
const NEIGHBOURS = 500;

async function dropSharedAnswers({ deliveries }: EraseNeeds, erased: DeliveryRecord): Promise<void> {
  const spans = erased.attempts.flatMap(({ span }) => (span ? [span] : []));
  for (const descending of [true, false]) {
    const quoting: DeliveryRecord[] = [];
    let seen = 0;
    for await (const { cursor, value } of deliveries.list(erased.webhook, {
      after: erased.uid,
      descending,
      expected: NEIGHBOURS,
    })) {
      if (++seen > NEIGHBOURS && !spans.some(([first, last]) => first <= cursor && cursor <= last)) break;
      if (value && withoutQuotes(value, erased)) quoting.push(value);
    }
    await pMap(quoting, (other) => deliveries.update(other, (current) => withoutQuotes(current, erased)), CONCURRENCY);
  }
}

export const eraseData = ({ events }: EraseNeeds, event: EventRecord) =>
  events.update(event, (current) =>
    current.erased_at === undefined ? { ...current, data: 'null', erased_at: Date.now() } : undefined,
  );

/** Cancels an erased event's open deliveries, and drops every answer that may quote it. It can be repeated. */
export async function eraseFromLog(services: EraseNeeds, tenant: TenantRecord, event: EventRecord): Promise<void> {
  async function eraseFrom({ webhook, delivery }: Sent) {
    const context = contextOf(webhook, services.profiles.of(tenant));
    const ended = isOpen(delivery)
      ? await requestChange(services, context, delivery, { kind: 'cancel', reason: ERASED })
      : delivery;
    // A crash can have kept a batch's answer from this delivery, and not from the others.
    const mayBatch = webhook.batch || webhook.had_batch || services.profiles.all.some(({ batch }) => batch.default);
    const hasAnswers = ended.attempts.some(({ excerpt }) => excerpt !== null);
    // Only a drain sends batches. The delivery's own answers go last, since a repeat finds the shared ones by them.
    if ((mayBatch || hasAnswers) && (await services.drains.get(webhook.uid)).token !== '')
      await dropSharedAnswers(services, ended);
    await services.deliveries.update(ended, (current) => withoutQuotes(current, current));
  }
  const pairs = (await services.webhooks.all(tenant.uid)).map((webhook) => ({ event, webhook }));
  await pMap(await deliveriesBetween(services, pairs), eraseFrom, CONCURRENCY);
}
