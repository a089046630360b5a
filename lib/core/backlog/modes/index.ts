import type { WebhookRecord } from '../../records/webhook.ts';
import { NEVER } from '../../time/units.ts';
import type { DeliveryMode } from '../pass.ts';
import { batched } from './batched.ts';
import { ordered } from './ordered.ts';
import { single } from './single.ts';

/** The consumer chooses, so the drain only ends what has waited too long. */
const pull: DeliveryMode = {
  initiator: 'pull',
  keepsOrder: false,
  retriesApart: false,
  mostToSend: () => 0,
  nextChance: () => NEVER,
  choose: () => ({}),
};

export function modeOf(webhook: WebhookRecord, batch: WebhookRecord['batch']): DeliveryMode {
  return { push: batch ? batched : single, ordered, pull }[webhook.mode];
}
