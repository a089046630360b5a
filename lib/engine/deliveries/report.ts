import { attemptCount } from '../../core/delivery/retry.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import { statusAfterEnding } from '../../core/webhook/reactions.ts';
import type { Needs } from '../services.ts';
import { changeStatus } from '../webhooks/change-status.ts';
import { type ApplyNeeds, apply, type WebhookContext } from './apply.ts';

/** Takes a failure or a cancellation to the webhook and the bus, and then marks it as reported and counts it. */
export async function reportEnding(
  services: ApplyNeeds & Needs<'health' | 'webhooks' | 'announce'>,
  context: WebhookContext,
  delivery: DeliveryRecord,
): Promise<void> {
  const { webhook, profile, tally } = context;
  const mayBeExcused = delivery.owed === 'exhausted' && profile.exhaustion.excused_by_success;
  const lastSuccessAt =
    tally.lastSuccessAt ?? (mayBeExcused ? (await services.health.get(webhook.uid)).lastSuccessAt : undefined);
  const request = statusAfterEnding(delivery, context, lastSuccessAt);
  if (request) await changeStatus(services, webhook, request);
  await services.announce(delivery.status === 'cancelled' ? 'delivery.cancelled' : 'delivery.failed', {
    tenant_id: webhook.tenant.id,
    webhook_id: webhook.id,
    delivery_id: delivery.id,
    event_id: delivery.event.id,
    event_type: delivery.type,
    attempt_count: attemptCount(delivery),
    reason: delivery.reason,
    error: delivery.attempts.at(-1)?.error ?? null,
  });
  await apply(services, context, delivery, { kind: 'reported', generation: delivery.generation });
}
