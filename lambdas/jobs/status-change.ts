import type { JobOf } from '../../lib/core/records/messages.ts';
import type { StatusChange, WebhookRecord } from '../../lib/core/records/webhook.ts';
import { isoTime } from '../../lib/core/time/units.ts';
import { wakeDrain } from '../../lib/engine/backlog/wake.ts';
import { attemptMessage } from '../../lib/engine/deliveries/messages.ts';
import type { Needs } from '../../lib/engine/services.ts';
import { amendChange } from '../../lib/engine/webhooks/amend-change.ts';
import { part, walk } from './walk.ts';

function announce({ announce }: Needs<'announce'>, webhook: WebhookRecord, change: StatusChange): Promise<void> {
  return announce(change.status === 'active' ? 'webhook.recovered' : `webhook.${change.status}`, {
    tenant_id: webhook.tenant.id,
    webhook_id: webhook.id,
    change_id: change.id,
    changed_at: isoTime(change.at),
    status: change.status,
    cause: change.cause,
    reason: change.reason,
  });
}

/** Wakes the deliveries that version 1 held. Each is then sent, ended or put in the backlog, as any other. */
function heldByVersion1({ held, queues }: Needs<'held' | 'queues'>, webhook: WebhookRecord) {
  return part(
    (range) => held.list(webhook.uid, range),
    async (markers) => {
      await Promise.all(
        markers.map((marker) => queues.deliver(attemptMessage(webhook, { ...marker, uid: marker.delivery }))),
      );
      await held.remove(markers);
    },
  );
}

/** Follows a change of status: announces it, and wakes the backlog's drain to act on it. */
export async function followStatusChange(
  services: Needs<'webhooks' | 'queues' | 'drains' | 'announce' | 'held'>,
  job: JobOf<'settle'>,
): Promise<void> {
  const webhook = await services.webhooks.get(job.tenant.uid, job.webhook);
  if (!webhook) return;
  const isLatest = webhook.change?.id === job.change.id;
  const unannounced = isLatest ? !webhook.change?.announced : !job.backstop;
  if (job.backstop && !unannounced) return;
  if (job.backstop) return services.queues.job({ ...job, backstop: false });
  if (job.part === undefined) {
    // A later change has a job of its own.
    if (isLatest) await wakeDrain(services, webhook, Date.now());
    if (unannounced) await announce(services, webhook, job.change);
    if (unannounced) await amendChange(services, webhook, job.change.id, () => ({ announced: true }));
  }
  const next = isLatest ? await walk([heldByVersion1(services, webhook)], job) : undefined;
  if (next) await services.queues.job({ ...job, ...next });
}
