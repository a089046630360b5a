import { LIMITS } from '../api/limits.ts';
import type { Profile } from '../profile/types.ts';
import type { WebhookRecord } from '../records/webhook.ts';

/** Without batches a delivery keeps its size only above this. A batch of the smaller ones is never too large. */
export const UNMEASURED_BYTES = LIMITS.batchBytes / LIMITS.batchDeliveries;

/** The webhook's own batch or its profile's, unless its body is not JSON of ours to join. */
export function batchOf({ mode, batch, format }: Pick<WebhookRecord, 'mode' | 'batch' | 'format'>, profile: Profile) {
  const canJoin = mode !== 'pull' && format === 'webhook' && profile.body.format !== 'form';
  return canJoin ? (batch ?? profile.batch.default) : null;
}
