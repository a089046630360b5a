import type { WebhookRecord } from '../../core/records/webhook.ts';
import { wakeDrain } from '../backlog/wake.ts';
import type { Needs } from '../services.ts';

/** Follows the write of settings that govern a backlog. It can be repeated. */
export async function followSettingsChange(services: Needs<'health' | 'queues' | 'drains'>, webhook: WebhookRecord) {
  await services.health.startAtUrl(webhook);
  await wakeDrain(services, webhook, Date.now());
}
