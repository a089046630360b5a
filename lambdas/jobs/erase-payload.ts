import type { JobOf } from '../../lib/core/records/messages.ts';
import { AFTER_ANY_WRITER, MINUTE } from '../../lib/core/time/units.ts';
import { type EraseNeeds, eraseData, eraseFromLog } from '../../lib/engine/events/erase.ts';
import type { Needs } from '../../lib/engine/services.ts';

/** No function runs this long, so by then the answer to every request that was under way is in the log. */
const ALL_ANSWERED = 1.5 * MINUTE;

/** Repeats an erasure, and does so again if a request from before it could still be under way. */
export async function finishErasure(services: EraseNeeds & Needs<'tenants' | 'auditLog'>, job: JobOf<'erase-payload'>) {
  const [tenant, event] = await Promise.all([
    services.tenants.get(job.tenant),
    services.events.get({ owner: job.tenant.uid, id: job.event }),
  ]);
  if (!tenant || !event) return;
  const isLast = event.erased_at !== undefined && Date.now() >= event.erased_at + ALL_ANSWERED;
  await eraseData(services, event);
  await services.auditLog.add([job.audit]);
  await eraseFromLog(services, tenant, event);
  if (!isLast) await services.queues.job(job, Date.now() + AFTER_ANY_WRITER);
}
