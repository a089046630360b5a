import { Matcher } from '../../lib/core/events/matching.ts';
import type { JobOf } from '../../lib/core/records/messages.ts';
import type { WebhookRecord } from '../../lib/core/records/webhook.ts';
import { SECOND } from '../../lib/core/time/units.ts';
import { FanOut, type FanOutNeeds } from '../../lib/engine/events/fan-out.ts';
import { FilterTime } from '../../lib/engine/events/filter-time.ts';
import type { Needs } from '../../lib/engine/services.ts';

type MatchNeeds = FanOutNeeds & Needs<'tenants' | 'events' | 'profiles' | 'readTogether'>;

const PAGE_MS = 2 * SECOND;

/** Judges the filters that there was no time for when the event arrived. Here only their own tenant waits. */
export async function match(services: MatchNeeds, job: JobOf<'match'>): Promise<void> {
  const [tenant, event] = await Promise.all([services.tenants.get(job.tenant), services.events.get(job.event)]);
  if (!tenant || !event) return;
  const profile = services.profiles.of(tenant);
  const rows = job.webhooks.map((webhook) => ({ tenant: job.tenant, webhook }));
  const recordsOf = await services.readTogether(rows);
  const webhooks = rows.flatMap((row) => recordsOf(row).webhook ?? []);
  const { wanting, unjudged } = new FilterTime(PAGE_MS).sort(new Matcher(event), profile, webhooks);
  const pairOf = (webhook: WebhookRecord) => ({ event, webhook, profile });
  const passedOver = webhooks.filter((webhook) => !wanting.includes(webhook) && !unjudged.includes(webhook.uid));
  await new FanOut(services).run(wanting.map(pairOf), passedOver.map(pairOf));
  if (unjudged.length > 0) await services.queues.job({ ...job, webhooks: unjudged });
}
