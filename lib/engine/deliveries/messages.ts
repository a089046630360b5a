import { FORMAT_VERSION } from '../../core/records/common.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import type { AttemptMessage } from '../../core/records/messages.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';

type Target = Pick<DeliveryRecord, 'uid' | 'event' | 'generation'>;

/** The message that brings a delivery to `deliver` at `due`. */
export function attemptMessage({ tenant, uid }: WebhookRecord, target: Target, due = Date.now()): AttemptMessage {
  const { uid: delivery, event, generation } = target;
  return { v: FORMAT_VERSION, kind: 'attempt', tenant, webhook: uid, delivery, event, generation, due };
}
