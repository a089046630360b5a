import { setTimeout as sleep } from 'node:timers/promises';
import { notFound, Problem } from '../../../lib/core/api/problem.ts';
import { READING_LASTS } from '../../../lib/core/events/erasure.ts';
import type { AuditRecord } from '../../../lib/core/records/audit.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import { newUid } from '../../../lib/core/records/ids.ts';
import { refOf } from '../../../lib/core/records/tenant.ts';
import { AFTER_ANY_WRITER } from '../../../lib/core/time/units.ts';
import { eraseData, eraseFromLog } from '../../../lib/engine/events/erase.ts';
import { findTenant } from '../authenticate.ts';
import type { Call } from '../route.ts';
import { eventsNamed } from './find-event.ts';

/** Its job is sent first. That finishes an erasure which fails half-way, and drops the answers that were still to come. */
export async function erasePayload({ services, params }: Call): Promise<void> {
  const tenant = await findTenant(services, params.id);
  const [event] = await eventsNamed(services, tenant, params.eventId);
  if (!event) throw notFound('event');
  if (event.owner !== tenant.uid)
    throw new Problem(409, 'broadcast', 'This is a broadcast, whose data belongs to no one tenant.');
  const [at, owner] = [Date.now(), { v: FORMAT_VERSION, tenant: refOf(tenant) } as const];
  const audit: AuditRecord = {
    ...owner,
    uid: newUid(at),
    at,
    actor: { role: 'admin', key_id: null, label: null },
    action: 'event.payload_erased',
    shown: true,
    webhook_id: null,
    changes: '{}',
    details: JSON.stringify({ event_id: event.id }),
  };
  await services.queues.job({ ...owner, kind: 'erase-payload', event: event.id, audit }, at + AFTER_ANY_WRITER);
  await eraseData(services, event);
  await Promise.all([sleep(READING_LASTS), services.auditLog.add([audit]), eraseFromLog(services, tenant, event)]);
}
