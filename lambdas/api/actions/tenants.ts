import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import type * as z from 'zod';
import { LIMITS } from '../../../lib/core/api/limits.ts';
import { invalidField, notFound, Problem } from '../../../lib/core/api/problem.ts';
import type { Me, tenantCreate, tenantUpdate } from '../../../lib/core/api/tenants.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import { newToken, newUid } from '../../../lib/core/records/ids.ts';
import { refOf, type TenantRecord } from '../../../lib/core/records/tenant.ts';
import type { WebhookRecord } from '../../../lib/core/records/webhook.ts';
import { AFTER_ANY_WRITER, isoTimeOrNull } from '../../../lib/core/time/units.ts';
import type { Needs } from '../../../lib/engine/services.ts';
import { fitToProfile, wakeIfWaiting } from '../../../lib/engine/webhooks/fit-to-profile.ts';
import { subscribe } from '../../../lib/engine/webhooks/subscriptions.ts';
import { findTenant } from '../authenticate.ts';
import type { Call } from '../route.ts';
import { tenantView } from '../views.ts';

const READS_AS_A_PATH =
  "In a path, this id can be mistaken for another tenant's. Write each of its slashes there as %252F, as the client does.";

function profileNamed({ profiles }: Needs<'profiles'>, name: string) {
  const profile = profiles.find(name);
  if (profile) return profile;
  throw invalidField('profile', `Not a deployed profile. Allowed: ${profiles.all.map((one) => one.name).join(', ')}.`);
}

export function draftTenant(services: Needs<'profiles'>, given: z.output<typeof tenantCreate>, createdAt = Date.now()) {
  return {
    id: given.id ?? randomUUID(),
    uid: newUid(Date.now()),
    name: given.name,
    // Stored by name, so that a later change of the default alters no tenant's contract.
    profile: profileNamed(services, given.profile ?? services.profiles.defaultName).name,
    alert_emails: given.alert_emails ?? [],
    max_webhooks: given.max_webhooks ?? LIMITS.defaultMaxWebhooks,
    metadata: given.metadata ?? {},
    portal_epoch: newToken(),
    created_at: createdAt,
    updated_at: createdAt,
  };
}

export async function createTenant({ services, body, warn }: Call<z.output<typeof tenantCreate>>) {
  const tenant = await services.tenants.create(draftTenant(services, body));
  if (!tenant) throw new Problem(409, 'tenant_exists', `There is a tenant ${body.id} already.`);
  if (/^\/|\/(\/|$|keys\b|events\b|portal-links$)/.test(tenant.id)) warn(READS_AS_A_PATH);
  return tenantView(tenant);
}

export async function getTenant({ services, params: { id } }: Call) {
  return tenantView(await findTenant(services, id));
}

/** Its webhooks listen for the new profile's broadcasts before it has that profile; a job tidies up afterwards. */
async function prepareForProfile(
  services: Needs<'profiles' | 'queues' | 'webhooks' | 'subscribers'>,
  tenant: TenantRecord,
  name: string,
): Promise<void> {
  const profile = profileNamed(services, name);
  const job = { v: FORMAT_VERSION, kind: 'resubscribe', tenant: refOf(tenant), previous: tenant.profile } as const;
  await services.queues.job(job, Date.now() + AFTER_ANY_WRITER);
  const webhooks = await services.webhooks.all(tenant.uid);
  await pMap(webhooks, (webhook) => subscribe(services, profile, webhook), { concurrency: 10 });
}

/** Changes the tenant that was read, and not a later one of the same id. */
export async function changeTenant(
  services: Needs<'tenants'>,
  tenant: TenantRecord,
  change: (current: TenantRecord) => TenantRecord,
) {
  const changed = await services.tenants.update(tenant, (current) =>
    current.uid === tenant.uid ? change(current) : undefined,
  );
  if (changed?.uid !== tenant.uid) throw notFound('tenant');
  return changed;
}

export async function updateTenant({ services, params: { id }, body, warn }: Call<z.output<typeof tenantUpdate>>) {
  const tenant = await findTenant(services, id);
  if (body.id !== undefined && body.id !== tenant.id) throw invalidField('id', "A tenant's id cannot be changed.");
  if (body.profile !== undefined && body.profile !== tenant.profile)
    await prepareForProfile(services, tenant, body.profile);
  const changed = await changeTenant(services, tenant, (current) => ({
    ...current,
    name: body.name ?? current.name,
    profile: body.profile ?? current.profile,
    alert_emails: body.alert_emails ?? current.alert_emails,
    max_webhooks: body.max_webhooks ?? current.max_webhooks,
    metadata: body.metadata === undefined ? current.metadata : (body.metadata ?? {}),
    updated_at: Date.now(),
  }));
  if (changed.profile !== tenant.profile) {
    const fit = async (webhook: WebhookRecord) => {
      await wakeIfWaiting(services, webhook);
      return (await fitToProfile(services, changed, webhook)) ? [webhook.id] : [];
    };
    const silent = (await pMap(await services.webhooks.all(tenant.uid), fit, { concurrency: 10 })).flat();
    if (silent.length > 0) warn(`Paused, since no event can reach them under this profile: ${silent.join(', ')}.`);
  }
  return tenantView(changed);
}

export async function deleteTenant({ services, params: { id } }: Call) {
  const tenant = await findTenant(services, id);
  // The job goes first, and deletes the tenant too: no crash leaves its data without an owner.
  const { profile } = tenant;
  await services.queues.job({ v: FORMAT_VERSION, kind: 'erase-tenant', tenant: refOf(tenant), profile, pass: 'first' });
  await services.tenants.delete(tenant);
}

export function getMe({ caller: { role, tenant, expiresAt, readOnly } }: Call): Me {
  if (role === 'anonymous') throw new Error('This route needs a key.');
  return {
    role,
    // What the operator notes about a customer is not for that customer to read.
    tenant: tenant ? tenantView(role === 'admin' ? tenant : { ...tenant, metadata: {} }) : null,
    expires_at: isoTimeOrNull(expiresAt),
    read_only: readOnly || undefined,
  };
}

export function listProfiles({ services: { profiles } }: Call) {
  return {
    profiles: profiles.all.map(({ name }) => ({ name, default: name === profiles.defaultName })),
    next_cursor: null,
  };
}
