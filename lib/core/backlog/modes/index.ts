import type { Profile } from '../../profile/types.ts';
import type { WebhookRecord } from '../../records/webhook.ts';
import { NEVER } from '../../time/units.ts';
import { batchOf } from '../../webhook/batch.ts';
import type { DeliveryMode } from '../pass.ts';
import { batched } from './batched.ts';
import { ordered } from './ordered.ts';
import { single } from './single.ts';

/** The consumer chooses, so the drain only ends what has waited too long. */
const pull: DeliveryMode = {
  sender: 'pull',
  keepsOrder: false,
  retriesApart: false,
  mostToSend: () => 0,
  nextChance: () => NEVER,
  choose: () => ({}),
};

export function modeOf(webhook: WebhookRecord, profile: Profile): DeliveryMode {
  return { push: batchOf(webhook, profile) ? batched : single, ordered, pull }[webhook.mode];
}
