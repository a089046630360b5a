import { log } from '../../aws/telemetry.ts';
import { FORMAT_VERSION } from '../../core/records/common.ts';
import { newToken } from '../../core/records/ids.ts';
import type { JobOf } from '../../core/records/messages.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { AFTER_ANY_WRITER } from '../../core/time/units.ts';
import { applies, type StatusRequest, withChange } from '../../core/webhook/status.ts';
import type { Needs } from '../services.ts';

/**
 * Changes a webhook's status, and starts the job that announces it and brings its deliveries in line. A delayed copy
 * of the job is sent before the write, in case this function dies between the write and the job.
 */
export async function changeStatus(
  { queues, webhooks, health }: Needs<'queues' | 'webhooks' | 'health'>,
  webhook: WebhookRecord,
  request: StatusRequest,
): Promise<WebhookRecord | undefined> {
  if (!applies(webhook, request)) return webhook;
  const change = { ...request, id: newToken(), at: Date.now(), announced: false, mailed: false };
  const { tenant, uid } = webhook;
  const job: JobOf<'settle'> = { v: FORMAT_VERSION, kind: 'settle', tenant, webhook: uid, change, backstop: false };
  await queues.job({ ...job, backstop: true }, change.at + AFTER_ANY_WRITER);
  if (request.status === 'active') await health.endRunOfFailures(uid);
  // What an endpoint answered says nothing of a URL that has replaced it since.
  const isByAnswers = request.cause !== 'manual' && request.cause !== 'profile';
  const changed = await webhooks.update(webhook, (current) =>
    applies(current, request) && !(isByAnswers && current.url_since !== webhook.url_since)
      ? withChange(current, change)
      : undefined,
  );
  if (changed?.change?.id !== change.id) return changed;
  log.info('Status changed', { webhook_id: webhook.id, status: change.status, cause: change.cause });
  await queues.job(job);
  return changed;
}
