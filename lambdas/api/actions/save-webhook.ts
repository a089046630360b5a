import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import { errorsAt, invalidField, refuseAny } from '../../../lib/core/api/problem.ts';
import type { RotateRequest, webhookUpdate } from '../../../lib/core/api/webhooks.ts';
import { topicsOfWebhook } from '../../../lib/core/events/topics.ts';
import { supportsOverlap } from '../../../lib/core/profile/scheme.ts';
import { checkSecret, generateSecret, shownKeys } from '../../../lib/core/profile/secrets.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import type { WebhookRecord } from '../../../lib/core/records/webhook.ts';
import { AFTER_ANY_WRITER, SECOND } from '../../../lib/core/time/units.ts';
import { applySettings } from '../../../lib/core/webhook/apply.ts';
import type { Settings } from '../../../lib/core/webhook/configuration.ts';
import { overlapEnd, rotated } from '../../../lib/core/webhook/rotation.ts';
import { secretWarnings, settingsWarnings } from '../../../lib/core/webhook/warnings.ts';
import { sender, urlPolicy } from '../../../lib/engine/sending/http.ts';
import { followSettingsChange } from '../../../lib/engine/webhooks/settings-change.ts';
import { subscribe, unsubscribe } from '../../../lib/engine/webhooks/subscriptions.ts';
import { spend } from '../budget.ts';
import type { TenantCall } from '../route.ts';
import { challengeUrl, isChallenged } from './challenge.ts';
import { findWebhook, stillThere } from './find-webhook.ts';
import { setStatus, show, warnIfSilent } from './webhooks.ts';

export function chooseSecret({ profile, warn }: TenantCall, supplied: string | null | undefined): string {
  if (!supplied) return generateSecret(profile);
  refuseAny(errorsAt('secret', checkSecret(profile, supplied)));
  secretWarnings('secret', supplied).forEach(warn);
  return supplied;
}

/** The guard runs again when the socket opens. Here it gives a clear message early. */
export async function checkAddresses(next: Settings, was: Settings): Promise<void> {
  const check = async (path: string, url: string | undefined, old: string | undefined) =>
    url && url !== old ? errorsAt(path, await sender().checkUrl(url)) : [];
  const checks = [
    check('url', next.url, was.url),
    check('oauth2.token_url', next.oauth2?.token_url, was.oauth2?.token_url),
  ];
  refuseAny((await Promise.all(checks)).flat());
}

/** Counts a write to the vault once, however often a conflict makes the request repeat it. */
function vaultBudget(call: TenantCall, webhook: WebhookRecord): () => Promise<void> {
  let spent: Promise<void> | undefined;
  return () => {
    // The narrower one first, so that a loop on one webhook leaves the rest for the others.
    spent ??= spend(call, 'versions', webhook).then(() => spend(call, 'secrets'));
    return spent;
  };
}

const changesFlow = (before: WebhookRecord, after: WebhookRecord) =>
  (['url', 'mode', 'batch', 'format', 'rate_limit'] as const).some(
    (name) => !isDeepStrictEqual(before[name], after[name]),
  );

type Update = z.output<typeof webhookUpdate>;

/** `active: true` beside the current status is a fetched webhook sent back, unless that status reads as inactive. */
function statusAskedFor({ active, status }: Update, webhook: WebhookRecord) {
  if (active === undefined && status !== undefined && status !== webhook.status) {
    throw invalidField('status', 'Read-only. Set active, or call /pause or /resume.');
  }
  if (active === undefined || (active && status === webhook.status && status !== 'disabled')) return undefined;
  return active ? 'active' : 'disabled';
}

export async function updateWebhook(call: TenantCall<Update>) {
  const { services, profile, body } = call;
  const webhook = await findWebhook(call);
  const status = statusAskedFor(body, webhook);
  if (body.signing_secret !== undefined && body.id === undefined) {
    throw invalidField('signing_secret', 'Read-only. Call /rotate-secret to change the secret.');
  }
  if (status && status !== webhook.status) await spend(call, 'statuses', webhook);
  const spendOnVault = vaultBudget(call, webhook);
  const wake = { v: FORMAT_VERSION, kind: 'wake', tenant: webhook.tenant, webhook: webhook.uid } as const;
  let dropped: string[] = [];
  // After a conflict this runs again on the winner's secrets, so an edit never brings back a rotated one.
  const saved = await services.webhooks.update(webhook, async (current) => {
    const stored = await services.vault.read(current);
    const { settings, secrets } = applySettings({ settings: current, secrets: stored }, body, profile, urlPolicy());
    const moved = settings.url !== current.url || settings.format !== current.format;
    const unanswered = isChallenged(profile, settings) && (moved || current.unverified);
    const staysOff = (status ?? current.status) === 'disabled';
    const next = { ...current, ...settings, unverified: unanswered && staysOff };
    const sameSecrets = isDeepStrictEqual(secrets, stored);
    if (sameSecrets && isDeepStrictEqual(next, current)) return undefined;
    await checkAddresses(settings, current);
    if (unanswered && !staysOff) await challengeUrl(call, next, secrets, body.verify_token);
    settingsWarnings(body, { settings, secrets }, profile).forEach(call.warn);
    if (!sameSecrets) await spendOnVault();
    const [before, after] = [topicsOfWebhook(profile, current), topicsOfWebhook(profile, next)];
    if (!isDeepStrictEqual(before, after)) await subscribe(services, profile, next);
    dropped = before.filter((topic) => !after.includes(topic));
    const vault = sameSecrets ? current.vault : await services.vault.replace(current, secrets);
    // Sent first, so that no crash leaves a backlog waiting under settings that are gone.
    if (changesFlow(current, next)) await services.queues.job(wake, Date.now() + AFTER_ANY_WRITER);
    const url_since = next.url === current.url ? current.url_since : Math.max(Date.now(), current.url_since + 1);
    return {
      ...next,
      vault,
      url_since,
      had_batch: current.had_batch || current.batch !== null,
      updated_at: Date.now(),
    };
  });
  if (dropped.length > 0) await unsubscribe(services, webhook, dropped);
  // Also if they stay the same: this may repeat a request that died between its write and the wake-up.
  const namesPace = [body.rate_limit, body.mode, body.batch].some((value) => value !== undefined);
  if (saved && (namesPace || changesFlow(webhook, saved))) await followSettingsChange(services, saved);
  if (status === 'active') warnIfSilent(call, stillThere(saved));
  return status ? setStatus(call, stillThere(saved), status) : show(call, stillThere(saved));
}

export async function rotateSecret(call: TenantCall<RotateRequest>) {
  const { services, profile, body } = call;
  const webhook = await findWebhook(call);
  if (body.overlap_seconds && !supportsOverlap(profile)) {
    throw invalidField('overlap_seconds', 'The signature header holds one signature, so a rotation is immediate.');
  }
  const signing_secret = chooseSecret(call, body.secret);
  const overlap = (body.overlap_seconds ?? profile.rotation.overlap_seconds) * SECOND;
  await vaultBudget(call, webhook)();
  const saved = await services.webhooks.update(webhook, async (current) => {
    const stored = await services.vault.read(current);
    const secrets = { ...stored, ...rotated(stored, signing_secret, overlap, Date.now()) };
    const vault = await services.vault.replace(current, secrets);
    return { ...current, vault, overlap_until: overlapEnd(secrets), updated_at: Date.now() };
  });
  return { id: stillThere(saved).id, ...shownKeys(profile, signing_secret) };
}
