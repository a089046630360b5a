import { log } from '../../lib/aws/telemetry.ts';
import { Matcher } from '../../lib/core/events/matching.ts';
import { EVERYONE, FORMAT_VERSION } from '../../lib/core/records/common.ts';
import type { EventRecord } from '../../lib/core/records/event.ts';
import { newUid } from '../../lib/core/records/ids.ts';
import type { IntakeMessage } from '../../lib/core/records/messages.ts';
import type { TenantRecord } from '../../lib/core/records/tenant.ts';
import type { WebhookRecord } from '../../lib/core/records/webhook.ts';
import { FanOut, type Match } from '../../lib/engine/events/fan-out.ts';
import { FilterTime, matchJob } from '../../lib/engine/events/filter-time.ts';
import { deployedForwarding } from '../../lib/engine/events/forwarding.ts';
import type { Needs, Services } from '../../lib/engine/services.ts';
import type { Tasks } from '../../lib/engine/tasks.ts';
import { isForErasedTenant } from './erased.ts';
import { unlessRejected } from './reject.ts';

interface Admitted {
  message: IntakeMessage;
  tenant: TenantRecord | undefined;
  uid: string;
  now: number;
}

// The ten events of a batch fan out side by side, and share the SDK's 50 sockets.
const SOCKETS = 50;

async function admit(
  services: Needs<'tenants' | 'profiles' | 'rejected' | 'announce' | 'meter' | 'retentionMs'>,
  bodies: Tasks<string>,
): Promise<Tasks<Admitted>> {
  const forwarding = deployedForwarding();
  const messages = bodies.split((body) => forwarding.split(body));
  const arrivals = await messages.each(async (body) => {
    const arrival = await unlessRejected(services, { body }, () => forwarding.read(body));
    return arrival && { body, arrival };
  });
  const tenants = await services.tenants.byIds(arrivals.work.flatMap(({ arrival }) => arrival.tenantId ?? []));
  const now = Date.now();
  return arrivals.each(async ({ body, arrival }) => {
    const tenant = tenants.get(arrival.tenantId ?? '');
    if (await isForErasedTenant(services, arrival, tenant)) return undefined;
    return unlessRejected(services, { body, tenantId: arrival.tenantId, tenantUid: tenant?.uid }, () => ({
      message: arrival.admit(tenant, services.profiles),
      tenant,
      uid: newUid(now),
      now,
    }));
  });
}

/** The stored event, or undefined if another publish stored one with this id first. */
async function store(
  services: Needs<'events' | 'meter' | 'retentionMs'>,
  admitted: Admitted,
  judged: Pick<EventRecord, 'matched' | 'unjudged' | 'sequence'>,
): Promise<EventRecord | undefined> {
  const { message, tenant, uid, now } = admitted;
  const draft = {
    ...message.event,
    uid,
    owner: tenant?.uid ?? EVERYONE,
    token: message.token,
    ...judged,
    test: false,
    received_at: now,
    expires_at: now + services.retentionMs,
  };
  const created = await services.events.create(draft);
  if (created) {
    services.meter.count('EventsAccepted');
    return created;
  }
  const first = await services.events.get(draft);
  if (!first) throw new Error('The event that holds this id was deleted while it was read.');
  if (first.token === message.token) return first;
  log.info('Repeated event id', { tenant_id: tenant?.id, event_id: draft.id });
  return undefined;
}

async function storeAndMatch(
  services: Needs<'events' | 'meter' | 'retentionMs' | 'queues' | 'profiles'>,
  admitted: Admitted,
  webhooksOf: (tenantUid: string) => Promise<WebhookRecord[]>,
  filterTime: FilterTime,
): Promise<Match[]> {
  const { tenant, message } = admitted;
  if (!tenant) {
    const event = await store(services, admitted, { matched: [], sequence: message.sequence });
    if (event) await services.queues.job({ v: FORMAT_VERSION, kind: 'broadcast', event: event.id });
    return [];
  }
  const profile = services.profiles.of(tenant);
  const webhooks = await webhooksOf(tenant.uid);
  const matcher = new Matcher({ ...message.event, owner: tenant.uid });
  const { wanting, unjudged } = filterTime.sort(matcher, profile, webhooks);
  const judged = { matched: wanting.map(({ uid }) => uid), ...(unjudged.length > 0 && { unjudged }) };
  const sequence = webhooks.some(({ mode }) => mode === 'ordered') ? message.sequence : undefined;
  const event = await store(services, admitted, { ...judged, sequence });
  if (!event) return [];
  if (event.unjudged) await services.queues.job(matchJob(tenant, event, event.unjudged));
  // A fan-out that resumes goes to the webhooks that matched the first time.
  const matched = new Set(event.matched);
  return webhooks.filter(({ uid }) => matched.has(uid)).map((webhook) => ({ event, webhook, profile }));
}

export async function dispatchBatch(services: Services, bodies: Tasks<string>): Promise<void> {
  const admitted = await admit(services, bodies);
  const reads = new Map<string, Promise<WebhookRecord[]>>();
  const webhooksOf = (tenantUid: string) => {
    const read = reads.get(tenantUid) ?? services.webhooks.forMatching(tenantUid);
    reads.set(tenantUid, read);
    return read;
  };
  const fanOut = new FanOut(services);
  const filterTime = new FilterTime();
  const concurrency = Math.ceil(SOCKETS / Math.max(2, admitted.work.length));
  const created = await admitted.each(async (event) =>
    fanOut.create(await storeAndMatch(services, event, webhooksOf, filterTime), concurrency),
  );
  const sends = fanOut.send(created.work.flat());
  await Promise.all([
    created.each((messages) => Promise.all(messages.map((message) => sends.get(message)))),
    fanOut.count(),
  ]);
}
