import type { DeliveryRecord } from '../../core/records/delivery.ts';
import { newToken } from '../../core/records/ids.ts';
import type { ChangeRequest } from '../../core/records/messages.ts';
import { type ApplyNeeds, apply, type WebhookContext } from './apply.ts';
import { attemptMessage } from './messages.ts';

/**
 * Retries, replays or cancels a delivery. The message goes first and carries the request, so no crash leaves a delivery
 * without one; of several sent for one generation, one takes effect. The write here only shows it in the log at once.
 */
export async function requestChange(
  services: ApplyNeeds,
  context: WebhookContext,
  delivery: DeliveryRecord,
  asked: Omit<ChangeRequest, 'from'>,
  generation = newToken(),
): Promise<DeliveryRecord> {
  const request = { ...asked, from: delivery.generation };
  const message = attemptMessage(context.webhook, { ...delivery, generation });
  await services.queues.deliver({ ...message, takeover: request });
  // The tally need not be written: a cancellation is counted when its message reports it.
  return (await apply(services, context, delivery, { kind: 'requested', request, generation }))?.delivery ?? delivery;
}
