import type { TenantRecord } from '../../core/records/tenant.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { whySilent } from '../../core/webhook/silence.ts';
import { wakeDrain } from '../backlog/wake.ts';
import type { Needs } from '../services.ts';
import { changeStatus } from './change-status.ts';

/**
 * After a tenant's change of profile: pauses a webhook that could hear nothing, so that its owner is told, and resumes
 * one that was paused for that and can hear again. Answers with whether it is silent.
 */
export async function fitToProfile(
  services: Needs<'profiles'> & Parameters<typeof changeStatus>[0],
  tenant: TenantRecord,
  webhook: WebhookRecord,
): Promise<boolean> {
  const reason = whySilent(services.profiles.of(tenant), webhook);
  if (reason) await changeStatus(services, webhook, { status: 'paused', cause: 'profile', reason });
  else if (webhook.change?.cause === 'profile') {
    await changeStatus(services, webhook, { status: 'active', cause: 'manual', reason: null });
  }
  return reason !== undefined;
}

/** The profile says whether deliveries go in batches and whether a circuit holds them, so a backlog needs a new pass. */
export async function wakeIfWaiting(services: Needs<'drains' | 'queues'>, webhook: WebhookRecord): Promise<void> {
  const { due, lease } = await services.drains.get(webhook.uid);
  if (due !== null || lease) await wakeDrain(services, webhook, Date.now());
}
