import { modeOf } from '../../core/backlog/modes/index.ts';
import type { Situation } from '../../core/backlog/pass.ts';
import { type Effect, type Transition, type Trigger, transition } from '../../core/delivery/machine.ts';
import { Tally } from '../../core/delivery/tally.ts';
import type { Profile } from '../../core/profile/types.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { batchOf } from '../../core/webhook/batch.ts';
import type { Needs } from '../services.ts';
import { attemptMessage } from './messages.ts';

export type ApplyNeeds = Needs<'deliveries' | 'backlog' | 'queues' | 'meter'>;

/** The one reading of a webhook that a piece of work is done under, and the counts to write afterwards. */
export type WebhookContext = Omit<Situation, 'now'> & { tally: Tally };

export function contextOf(webhook: WebhookRecord, profile: Profile, isStopped = false): WebhookContext {
  const batch = batchOf(webhook, profile);
  return { webhook, profile, mode: modeOf(webhook, batch), batch, isStopped, tally: new Tally() };
}

const METRICS = { delivered: 'DeliveriesSucceeded', failed: 'DeliveriesFailed', cancelled: undefined } as const;

/**
 * Puts a delivery through the state machine, writes the result, counts an ending, and enqueues it or moves it in the backlog.
 * The other effects are left to the sending path, which does them for several deliveries together.
 */
export async function apply(
  { deliveries, backlog, queues, meter }: ApplyNeeds,
  context: WebhookContext,
  known: DeliveryRecord,
  trigger: Trigger,
): Promise<Transition | undefined> {
  const { webhook, tally } = context;
  let before = known;
  let effects: Effect[] = [];
  const delivery = await deliveries.update(known, (current) => {
    const next = transition(current, trigger, { ...context, now: Date.now() });
    [before, effects] = [current, next.effects];
    return next.delivery === current ? undefined : next.delivery;
  });
  if (!delivery) return undefined;
  if (before.uncounted && !delivery.uncounted) tally.created++;
  if (!delivery.test && delivery.counted && delivery.counted !== before.counted) {
    tally.ended(before.counted, delivery.counted);
    const metric = METRICS[delivery.counted];
    if (metric) meter.count(metric);
  }
  for (const effect of effects) {
    if (effect.kind === 'enqueue') await queues.deliver(attemptMessage(webhook, delivery, effect.due));
    if (effect.kind === 'join') await backlog.add(webhook.uid, [effect.entry]);
    if (effect.kind === 'leave') await backlog.discard(webhook.uid, effect.entries);
  }
  return { delivery, effects };
}
