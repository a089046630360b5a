import { setTimeout as sleep } from 'node:timers/promises';
import { LIMITS } from '../../../lib/core/api/limits.ts';
import { invalidField } from '../../../lib/core/api/problem.ts';
import { checkCredentials, differences, readWebhookRow } from '../../../lib/core/import/webhook-row.ts';
import { generateSecret, receiversKey } from '../../../lib/core/profile/secrets.ts';
import { newToken } from '../../../lib/core/records/ids.ts';
import type { TenantRecord } from '../../../lib/core/records/tenant.ts';
import type { WebhookRecord } from '../../../lib/core/records/webhook.ts';
import { applySettings } from '../../../lib/core/webhook/apply.ts';
import { blankConfiguration } from '../../../lib/core/webhook/configuration.ts';
import { settingsWarnings } from '../../../lib/core/webhook/warnings.ts';
import { urlPolicy } from '../../../lib/engine/sending/http.ts';
import { draftWebhook, storeClaimed, storeWebhook, whatBecameOf } from '../../../lib/engine/webhooks/create.ts';
import { type ImportRun, NotNow, type Outcome } from './run.ts';

// Secrets Manager creates 50 secrets a second for the whole account. This is 40, and at most 48 in any one second.
const SECRETS_PACE = { capacity: 8, windowMs: 200 };

export interface Owner {
  tenant: TenantRecord;
  /** By id: those it had, and as undefined those that this request adds. */
  webhooks: Map<string, WebhookRecord | undefined>;
}

async function awaitTurn(run: ImportRun): Promise<void> {
  const { vault, pacer } = run.services;
  if (vault.mode() === 'table') return;
  while (!(await pacer.admit('import', SECRETS_PACE, Date.now()))) {
    await sleep(SECRETS_PACE.windowMs - (Date.now() % SECRETS_PACE.windowMs));
    run.checkTime();
  }
}

/** Already announced and mailed, since it is no news. */
function importedChange(status: WebhookRecord['status']): WebhookRecord['change'] {
  if (status === 'active') return null;
  const reason = `It was ${status} when it was imported.`;
  return { id: newToken(), at: Date.now(), status, cause: 'manual', reason, announced: true, mailed: true };
}

export async function importWebhook(
  run: ImportRun,
  { tenant, webhooks }: Owner,
  given: unknown,
  path: string,
): Promise<Outcome> {
  const { services } = run;
  const profile = services.profiles.of(tenant);
  const row = readWebhookRow(given, profile, tenant.id);
  const { id, status } = row;
  run.refuseRepeat(`webhook ${tenant.id} ${id}`, path, 'id');
  const existing = webhooks.get(id);
  if (existing) return { id, status: 'exists', warnings: differences(row, existing) };

  const warnings = checkCredentials(row, given, profile);
  const secret = row.secret || generateSecret(profile);
  const { settings, secrets } = applySettings(blankConfiguration(secret), row, profile, urlPolicy());
  warnings.push(...settingsWarnings(row, { settings, secrets }, profile));
  const most = LIMITS.webhooksPerTenant;
  if (webhooks.size >= most) throw invalidField('', `A tenant can have at most ${most} webhooks.`);
  webhooks.set(id, undefined);
  if (webhooks.size > tenant.max_webhooks)
    warnings.push('The tenant is over its max_webhooks, and cannot add another itself.');
  if (run.dryRun) return { id, status: 'created', warnings };

  const name = services.claims.nameOfId(id);
  const earlier = await services.claims.get(tenant.uid, name);
  const fate = await whatBecameOf(services, earlier);
  if (fate === 'stored') return { id, status: 'exists' };
  const made = draftWebhook(profile, tenant, settings, row.created_at ?? Date.now());
  const draft = { ...made, id, status, change: importedChange(status) };
  if (fate === 'free') await awaitTurn(run);
  const store = () => storeWebhook(services, profile, draft, secrets, most);
  const stored = fate === 'free' && (await storeClaimed(services, draft, { name, earlier }, store));
  if (!stored) throw new NotNow('Another request is importing this webhook.');
  return { id, status: 'created', warnings, ...(!row.secret && { signing_secret: receiversKey(profile, secret) }) };
}
