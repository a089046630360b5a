import type { Entry } from '../../core/backlog/entry.ts';
import { isCalledForward, passTimeFor } from '../../core/backlog/policy.ts';
import type { DrainRecord } from '../../core/records/backlog.ts';
import { FORMAT_VERSION } from '../../core/records/common.ts';
import { newToken } from '../../core/records/ids.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { NEVER, SECOND } from '../../core/time/units.ts';
import { isSlow } from '../../core/webhook/status.ts';
import { contextOf, type WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';
import { type ReadNeeds, readAndPlan } from './read.ts';

type WakeNeeds = Needs<'queues' | 'drains'>;
type Owner = Pick<WebhookRecord, 'tenant' | 'uid' | 'slow_until'>;

/** A wake-up this late is taken for lost, and replaced by whoever notices. */
const OVERDUE = 90 * SECOND;
const MOST_ROUNDS = 10;

/**
 * Sends a wake-up and then makes it the one that counts, in place of `from`. Undefined if another got there first;
 * this one is then dropped when it arrives.
 */
export async function replaceWakeUp(
  { queues, drains }: WakeNeeds,
  webhook: Owner,
  { token: from, state }: Pick<DrainRecord, 'token' | 'state'>,
  time: number,
): Promise<DrainRecord | undefined> {
  const { tenant, uid } = webhook;
  // A wake-up that was overdue from the start would be replaced by everyone, each making the queue longer.
  const due = time === NEVER ? null : Math.max(time, Date.now());
  const wakeUp = { from, token: newToken(), state };
  const slow = isSlow(webhook, Date.now());
  if (due !== null)
    await queues.deliver({ ...wakeUp, v: FORMAT_VERSION, kind: 'drain', tenant, webhook: uid, due, slow });
  return drains.setWakeUp(uid, { ...wakeUp, due });
}

/** Sees to it that the drain makes a pass after this call, and no later than `time`. */
export async function wakeDrain(services: WakeNeeds, webhook: Owner, time: number, known?: DrainRecord) {
  const { drains } = services;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const drain = (round === 0 && known) || (await drains.get(webhook.uid));
    const { lease, wanted = NEVER, due } = drain;
    const now = Date.now();
    if (lease && lease.until > now) {
      if (wanted <= time || (await drains.askOfHolder(webhook.uid, drain.token, time))) return;
    } else if (!lease && due !== null && due <= Math.max(time, now) && now < due + OVERDUE) return;
    // A wake-up that was lost, or whose handler died, may have had work that is due before `time`.
    else if (await replaceWakeUp(services, webhook, drain, Math.min(time, due ?? time))) return;
  }
  throw new Error("A backlog's drain kept changing while it was being woken.");
}

/**
 * Follows the write of new entries. A change of status is written and then wakes the drain, and this reads the status
 * after the entries are written, so one of the two always sees the other.
 */
export async function wakeForEntries(
  services: ReadNeeds & Needs<'queues' | 'drains' | 'webhooks'>,
  before: WebhookContext,
  entries: Entry[],
): Promise<void> {
  const { tenant, uid } = before.webhook;
  const [webhook, drain] = await Promise.all([services.webhooks.get(tenant.uid, uid), services.drains.get(uid)]);
  if (!webhook) return;
  const context = contextOf(webhook, before.profile);
  const pass = { ...context, state: drain.state, now: Date.now(), slotsUsed: [0, 0], quietUntil: 0 } as const;
  if (entries.some((entry) => entry.lane === 'later' && isCalledForward(entry, pass))) {
    // The rescan for that change may be over. Moving the entry here could have the drain hand it out twice.
    const { rescans } = webhook;
    await services.webhooks.update(webhook, (current) =>
      current.rescans === rescans ? { ...current, rescans: rescans + 1 } : undefined,
    );
    return wakeDrain(services, webhook, pass.now);
  }
  const times = entries.map((entry) => passTimeFor(entry, pass));
  const dependsOnLine = times.includes(undefined);
  // Asking the policy here spares a sleeping drain the passes that would find its batch unfilled or its line blocked.
  const isAsleep = !drain.lease && (drain.due === null || drain.due > pass.now + SECOND);
  const plan = isAsleep && dependsOnLine ? await readAndPlan(services, context, drain.state) : undefined;
  const isLineIdle = plan && plan.messages.length + plan.requests.length + plan.toReady.length === 0;
  const passSoonAt = isAsleep ? pass.now : Math.max(pass.now, drain.due ?? 0);
  const time = Math.min(...times.map((own) => own ?? (isLineIdle ? plan.nextAt : passSoonAt)));
  if (time !== NEVER) await wakeDrain(services, webhook, time, plan ? undefined : drain);
}
