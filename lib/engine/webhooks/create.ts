import type { Claim } from '../../aws/claims.ts';
import { Problem } from '../../core/api/problem.ts';
import { topicsOfWebhook } from '../../core/events/topics.ts';
import type { Profile } from '../../core/profile/types.ts';
import { FORMAT_VERSION, type TenantRef } from '../../core/records/common.ts';
import { newUid, publicId } from '../../core/records/ids.ts';
import { refOf } from '../../core/records/tenant.ts';
import type { WebhookRecord, WebhookSecrets } from '../../core/records/webhook.ts';
import { AFTER_ANY_WRITER, SECOND } from '../../core/time/units.ts';
import type { Settings } from '../../core/webhook/configuration.ts';
import type { Needs } from '../services.ts';
import { subscribe } from './subscriptions.ts';

export type WebhookDraft = Omit<WebhookRecord, 'v' | 'rev' | 'vault'>;

/** Longer than the API's function runs. */
const LONGEST_CREATE = 30 * SECOND;

/** Its uid is of `createdAt`, so that an imported webhook is listed where its age puts it. */
export function draftWebhook(profile: Profile, tenant: TenantRef, settings: Settings, createdAt: number): WebhookDraft {
  const uid = newUid(createdAt);
  return {
    ...settings,
    id: publicId(profile.prefixes.webhook, uid),
    uid,
    tenant: refOf(tenant),
    url_since: 0,
    had_batch: false,
    rescans: 0,
    overlap_until: null,
    unverified: false,
    status: 'active',
    change: null,
    probe: null,
    times_disabled: 0,
    slow_until: 0,
    created_at: createdAt,
    updated_at: createdAt,
  };
}

export function limitReached(most: number): Problem {
  const detail = most === 0 ? 'Your plan includes no webhooks.' : `You have reached your limit of ${most} webhooks.`;
  return new Problem(403, 'webhook_limit', detail);
}

/** Makes all that a webhook consists of, if its tenant has fewer than `most`. */
export async function storeWebhook(
  services: Needs<'queues' | 'webhookSlots' | 'vault' | 'health' | 'subscribers' | 'webhooks'>,
  profile: Profile,
  draft: WebhookDraft,
  secrets: WebhookSecrets,
  most: number,
): Promise<void> {
  const { tenant, uid } = draft;
  // Sent before anything is made: if the webhook is never stored, this job frees its place and deletes its secret.
  const subscriptions = topicsOfWebhook(profile, draft);
  const sweep = { v: FORMAT_VERSION, kind: 'erase-webhook', pass: 'unsaved' } as const;
  await services.queues.job({ ...sweep, tenant, webhook: uid, subscriptions }, Date.now() + AFTER_ANY_WRITER);
  if (!(await services.webhookSlots.take(tenant.uid, uid, most))) throw limitReached(most);
  const vault = await services.vault.create(draft, secrets);
  await Promise.all([services.health.create(uid), subscribe(services, profile, draft)]);
  if (!(await services.webhooks.create({ ...draft, vault }))) throw new Error('A new webhook has the uid of another.');
}

/** A name is free if it was never taken, if its create died, or if it was the id of a webhook that is gone. */
export async function whatBecameOf({ webhooks }: Needs<'webhooks'>, claim: Claim | undefined) {
  if (!claim) return 'free';
  if (claim.done || (await webhooks.get(claim.tenant, claim.webhook))) return 'stored';
  return Date.now() < claim.at + LONGEST_CREATE ? 'under way' : 'free';
}

interface Naming {
  name: string;
  /** The claim that had the name, which is free now. */
  earlier: Claim | undefined;
  /** For a claim that must outlive its webhook, until a time. */
  kept?: { memo: Claim['memo']; until: number };
}

/** Runs `store` under a name that only one webhook can have. False if another request took the name first. */
export async function storeClaimed(
  { claims }: Needs<'claims'>,
  { tenant, uid }: WebhookDraft,
  { name, earlier, kept }: Naming,
  store: () => Promise<unknown>,
): Promise<boolean> {
  const lasting = { memo: kept?.memo ?? null, expires_at: kept?.until ?? null };
  const claim = await claims.take(
    { tenant: tenant.uid, name, webhook: uid, at: Date.now(), done: false, ...lasting },
    earlier,
  );
  if (!claim) return false;
  try {
    await store();
  } catch (error) {
    // After any other fault the webhook may yet have been stored, so its claim is waited out.
    if (error instanceof Problem) await claims.release(tenant.uid, name, uid);
    throw error;
  }
  if (kept) await claims.markDone(claim);
  return true;
}
