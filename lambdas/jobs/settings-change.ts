import type { JobOf } from '../../lib/core/records/messages.ts';
import type { Needs } from '../../lib/engine/services.ts';
import { followSettingsChange } from '../../lib/engine/webhooks/settings-change.ts';

/** Follows a change of settings again, in case the request that made it died before it could. */
export async function wake(services: Needs<'webhooks' | 'health' | 'queues' | 'drains'>, job: JobOf<'wake'>) {
  const webhook = await services.webhooks.get(job.tenant.uid, job.webhook);
  if (webhook) await followSettingsChange(services, webhook);
}
