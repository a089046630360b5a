import pMap from 'p-map';
import { CONCURRENCY } from '../../lib/aws/clients.ts';
import { asShown, isOpen } from '../../lib/core/delivery/state.ts';
import { Matcher } from '../../lib/core/events/matching.ts';
import { Search } from '../../lib/core/events/search.ts';
import { typeMatches } from '../../lib/core/profile/catalog.ts';
import type { DeliveryRecord } from '../../lib/core/records/delivery.ts';
import type { EventRecord } from '../../lib/core/records/event.ts';
import { newToken, uidFloor } from '../../lib/core/records/ids.ts';
import type { JobOf, Selection } from '../../lib/core/records/messages.ts';
import { mapRows, type Range } from '../../lib/core/records/paging.ts';
import type { TenantRecord } from '../../lib/core/records/tenant.ts';
import type { WebhookRecord } from '../../lib/core/records/webhook.ts';
import { type ApplyNeeds, contextOf } from '../../lib/engine/deliveries/apply.ts';
import { requestChange } from '../../lib/engine/deliveries/request-change.ts';
import { FanOut, type FanOutNeeds } from '../../lib/engine/events/fan-out.ts';
import { listEventsOf } from '../../lib/engine/events/log.ts';
import { deliveriesBetween } from '../../lib/engine/search/event-deliveries.ts';
import type { Needs } from '../../lib/engine/services.ts';
import { type Part, part } from './walk.ts';

export type BulkNeeds = ApplyNeeds & FanOutNeeds & Needs<'events' | 'profiles'>;

/** One webhook's share of a replay or a cancellation. */
interface Bulk {
  services: BulkNeeds;
  job: Selection & { id: string };
  tenant: TenantRecord;
  webhook: WebhookRecord;
  count(deliveries: number): void;
}

// An event can be 900 KiB, and a page of them is held in memory.
export const BULK_PAGE = 100;

const boundsOf = ({ since, until }: Selection) => ({ from: uidFloor(since), to: uidFloor(until + 1) });
const isOfType = ({ event_type }: Selection, type: string) => type === (event_type ?? type);

function isFound({ q }: Selection, event: EventRecord, deliveryId = ''): boolean {
  const search = q === undefined ? undefined : new Search(q);
  return !search || search.inId(event.id) || search.inId(deliveryId) || search.inData(event.data);
}

/** Asks for a change of each selected delivery. One that this job changed in a page that died is only counted. */
function changing(
  { services, job, tenant, webhook, count }: Bulk,
  request: Parameters<typeof requestChange>[3],
  isWanted: (shown: DeliveryRecord) => boolean,
  narrow = async (deliveries: DeliveryRecord[]) => deliveries,
): Part {
  const context = contextOf(webhook, services.profiles.of(tenant));
  const isChanged = ({ generation }: DeliveryRecord) => generation.startsWith(job.id);
  const isSelected = (delivery: DeliveryRecord) =>
    webhook.status !== 'disabled' &&
    !delivery.test &&
    isOfType(job, delivery.type) &&
    (isChanged(delivery) || isWanted(asShown(delivery, webhook, Date.now())));
  const list = (range: Range) =>
    mapRows(services.deliveries.list(webhook.uid, { ...range, ...boundsOf(job) }), (one) =>
      isSelected(one) ? one : undefined,
    );
  return part(list, async (selected) => {
    const deliveries = await narrow(selected);
    count(deliveries.length);
    const toChange = job.dry_run ? [] : deliveries.filter((delivery) => !isChanged(delivery));
    await pMap(
      toChange,
      (one) => requestChange(services, context, one, request, `${job.id}.${newToken()}`),
      CONCURRENCY,
    );
  });
}

function replaying(bulk: Bulk, which: 'failed' | 'all'): Part {
  const { services, job, tenant, webhook } = bulk;
  const isWanted = ({ status, expires_at }: DeliveryRecord) =>
    expires_at > Date.now() &&
    status === (job.status ?? status) &&
    (which === 'all' || status === 'failed' || status === 'cancelled');
  async function sendable(deliveries: DeliveryRecord[]) {
    const events = await services.events.getMany(deliveries.map(({ event }) => event));
    return deliveries.filter(({ id }, position) => {
      const event = events[position];
      if (!event || event.erased_at !== undefined) return false;
      return new Matcher(event).visibleTo(services.profiles.of(tenant), webhook) && isFound(job, event, id);
    });
  }
  return changing(bulk, { kind: 'replay' }, isWanted, sendable);
}

function sendingMissed({ services, job, tenant, webhook, count }: Bulk): Part {
  const profile = services.profiles.of(tenant);
  const isSubscribed = (type: string) =>
    isOfType(job, type) && webhook.events.some((pattern) => typeMatches(pattern, type));
  const isWanted = (event: EventRecord) =>
    event.expires_at > Date.now() &&
    event.erased_at === undefined &&
    isFound(job, event) &&
    new Matcher(event).wantedBy(profile, webhook);
  return part(
    (range) => listEventsOf(services, tenant, { ...range, ...boundsOf(job) }, isSubscribed),
    async (events) => {
      const matches = events.filter(isWanted).map((event) => ({ event, webhook, profile }));
      if (job.dry_run) return count(matches.length - (await deliveriesBetween(services, matches)).length);
      const passedOver = events.filter((event) => !matches.some((match) => match.event === event));
      count(
        await new FanOut(services, job.id).run(
          matches,
          passedOver.map((event) => ({ event, webhook })),
        ),
      );
    },
  );
}

/** The lists that a job goes through for one webhook. A disabled one has nothing waiting, and is sent nothing. */
export function bulkParts(bulk: Bulk, action: JobOf<'fleet'>['action']): Part[] {
  const { status, change } = bulk.webhook;
  // If it was disabled during the job, a page that died may have made deliveries that still need their message.
  const wasDisabledBefore = `job_${uidFloor(change?.at ?? 0)}` < bulk.job.id;
  if (status === 'disabled' && wasDisabledBefore) return [];
  if (action === 'cancel') return [changing(bulk, { kind: 'cancel', reason: 'Cancelled by the sender.' }, isOpen)];
  const existing = action === 'missed' ? [] : [replaying(bulk, action)];
  // A missed event has no delivery, and so no status.
  return action === 'failed' || bulk.job.status ? existing : [...existing, sendingMissed(bulk)];
}
