import { describeFault, log } from '../../aws/telemetry.ts';
import { circuitAfter } from '../../core/webhook/reactions.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';
import { changeStatus } from './change-status.ts';

/** Writes an invocation's counts, and opens the circuit if they call for it. It never throws: the next one does both too. */
export async function writeTally(services: Needs<'health' | 'queues' | 'webhooks'>, context: WebhookContext) {
  const { webhook, tally } = context;
  try {
    const health = await services.health.add(webhook, tally);
    const request = health && circuitAfter(tally, health.failuresInARow, context);
    if (request) await changeStatus(services, webhook, request);
  } catch (error) {
    log.warn('Counters not written', { webhook_id: webhook.id, ...describeFault(error) });
  }
}
