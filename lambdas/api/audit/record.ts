import { describeFault, log } from '../../../lib/aws/telemetry.ts';
import { isJsonObject } from '../../../lib/core/json/raw.ts';
import type { AuditRecord } from '../../../lib/core/records/audit.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import { newUid } from '../../../lib/core/records/ids.ts';
import { refOf } from '../../../lib/core/records/tenant.ts';
import type { Call, Route } from '../route.ts';
import { KEPT_FIELDS, NAMED_CHANGES, OPERATIONS } from './actions.ts';
import { type Write, watchWrites } from './watch.ts';

type Deed = Omit<AuditRecord, 'v' | 'uid' | 'at' | 'actor'>;

const fieldsOf = (value: unknown) => (isJsonObject(value) ? value : {});
const inSnakeCase = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function deedOfWrite(route: Route, { kind, verb, tenant, webhookId, changes }: Write): Deed {
  return {
    action: NAMED_CHANGES[route.name] ?? `${kind}.${verb}`,
    tenant: refOf(tenant),
    // A tenant's limits and profile are the operator's business. Who gets its mail is its own.
    shown: kind === 'webhook' || (verb === 'updated' && Object.keys(changes).join() === 'alert_emails'),
    webhook_id: webhookId,
    changes: JSON.stringify(changes),
    details: '{}',
  };
}

async function deedsOfOperation(route: Route, { services, caller, params, body }: Call, answer: unknown) {
  const action = OPERATIONS[route.name];
  if (action === undefined || fieldsOf(body).dry_run) return [];
  const { id, ...innerIds } = params;
  const [, collection] = route.path.split('/');
  // That a tenant was deleted stays in the log, so that entry belongs to no tenant.
  const named = collection === 'tenants' && route.name !== 'deleteTenant' && id;
  const tenant = named ? await services.tenants.byId(named) : caller.tenant;
  const details = [
    ...Object.entries(innerIds).map(([name, value]) => [inSnakeCase(name), value]),
    ...KEPT_FIELDS.map((name) => [name, fieldsOf(body)[name] ?? undefined]),
    ['searched', fieldsOf(body).q ? true : undefined],
    ...(route.name === 'deleteTenant' ? [['tenant_id', id]] : []),
    // The key or the job that it made, or else what it acted on.
    ['id', params.deliveryId ? undefined : (fieldsOf(answer).id ?? (collection === 'tenants' ? undefined : id))],
  ];
  const deed: Deed = {
    action,
    tenant: tenant ? refOf(tenant) : null,
    shown: route.access === 'tenant',
    webhook_id: collection === 'webhooks' ? (id ?? null) : null,
    changes: '{}',
    details: JSON.stringify(Object.fromEntries(details)),
  };
  return [deed];
}

/** Never throws: the change has been made, and its answer may hold a secret that is shown only once. */
async function record({ services, caller }: Call, gather: () => Promise<Deed[]>): Promise<void> {
  const { role, keyId = null, label = null } = caller;
  if (role === 'anonymous' || role === 'publisher') return;
  try {
    const stamp = { v: FORMAT_VERSION, at: Date.now(), actor: { role, key_id: keyId, label } } as const;
    await services.auditLog.add((await gather()).map((deed) => ({ ...deed, ...stamp, uid: newUid(stamp.at) })));
  } catch (error) {
    log.error('Audit entry not written', {
      role,
      key_id: keyId,
      tenant_id: caller.tenant?.id,
      ...describeFault(error),
    });
  }
}

/** Runs a route, and writes what it changed to the audit log, even if it fails half way. */
export async function runAudited(route: Route, call: Call): Promise<unknown> {
  if (route.method === 'GET') return route.run(call);
  const { watched, writes } = watchWrites(call.services);
  const changed = () =>
    [...writes.values()].filter(({ changes }) => Object.keys(changes).length > 0).map((one) => deedOfWrite(route, one));
  try {
    const answer = await route.run({ ...call, services: watched });
    await record(call, async () => [...changed(), ...(await deedsOfOperation(route, call, answer))]);
    return answer;
  } catch (error) {
    await record(call, async () => changed());
    throw error;
  }
}
