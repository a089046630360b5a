import pMap from 'p-map';
import { topicsOfWebhook } from '../../lib/core/events/topics.ts';
import type { JobOf } from '../../lib/core/records/messages.ts';
import type { WebhookRecord } from '../../lib/core/records/webhook.ts';
import type { Needs } from '../../lib/engine/services.ts';
import { fitToProfile, wakeIfWaiting } from '../../lib/engine/webhooks/fit-to-profile.ts';
import { unsubscribe } from '../../lib/engine/webhooks/subscriptions.ts';
import { part, walk } from './walk.ts';

// A webhook can have 200 rows.
const PAGE = 20;

/** After a tenant changed profile: drops its broadcast rows under the old one, and covers webhooks made meanwhile. */
export async function resubscribe(
  services: Needs<'subscribers' | 'tenants' | 'webhooks' | 'profiles' | 'queues' | 'drains'> &
    Parameters<typeof fitToProfile>[0],
  job: JobOf<'resubscribe'>,
): Promise<void> {
  const [tenant, previous] = [await services.tenants.get(job.tenant), services.profiles.find(job.previous)];
  const left = tenant?.profile === job.previous ? undefined : previous;
  async function move(webhook: WebhookRecord): Promise<void> {
    await unsubscribe(services, webhook, left ? topicsOfWebhook(left, webhook) : []);
    // A status that was set after the change of profile stands.
    if (tenant && left && (webhook.change?.at ?? 0) < tenant.updated_at) await fitToProfile(services, tenant, webhook);
    await wakeIfWaiting(services, webhook);
  }
  const all = part(
    (range) => services.webhooks.list(job.tenant.uid, range),
    (webhooks) => pMap(webhooks, move, { concurrency: 4 }),
  );
  const next = await walk([all], job, PAGE);
  if (next) await services.queues.job({ ...job, ...next });
}
