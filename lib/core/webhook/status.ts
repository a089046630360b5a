import { WEBHOOK_STATUSES } from '../records/vocabulary.ts';
import type { StatusChange, WebhookRecord } from '../records/webhook.ts';
import { MINUTE, NEVER, SECOND } from '../time/units.ts';

export type StatusRequest = Pick<StatusChange, 'status' | 'cause' | 'reason'>;

export const CIRCUIT = {
  /** More than the 21 attempts that one delivery's schedule can make. */
  failuresToOpen: 25,
  /** The last wait repeats. With the longest timeout it still puts probes under five minutes apart. */
  probeWaitsSeconds: [30, 60, 120, 240],
  /** A shorter outage is not worth a mail. */
  mailAfter: 15 * MINUTE,
} as const;

export const SLOW = { after: 2 * SECOND, markedFor: 10 * MINUTE } as const;

export function isCircuitOpen(webhook: Pick<WebhookRecord, 'probe'>): boolean {
  return webhook.probe !== null;
}

export function holdsDeliveries(webhook: WebhookRecord): boolean {
  return webhook.status === 'paused' || isCircuitOpen(webhook);
}

/** When a resume or a recovery ended the latest hold; 0 if the latest change was something else. */
export function releasedAt({ change }: WebhookRecord): number {
  return change?.status === 'active' && change.ended_hold !== false ? change.at : 0;
}

/** What a delivery's record and its entry in the backlog both hold. */
type Waiting = Partial<Record<'times_disabled' | 'not_before' | 'url_since', number | undefined>> & { manual: unknown };

/** The webhook's URL has changed since the delivery last failed. */
export const isForOldUrl = ({ url_since = 0 }: Waiting, webhook: WebhookRecord) => url_since < webhook.url_since;

/** The end of the wait that the present URL stated, or of a consumer's lease; 0 if there is none. */
export const statedWaitEnd = (waiting: Waiting, webhook: WebhookRecord) =>
  isForOldUrl(waiting, webhook) ? 0 : (waiting.not_before ?? 0);

/** From when a disable cancels a delivery. A retry that was asked for afterwards is still made, and its lease kept. */
export function cancelledAt(waiting: Waiting, webhook: WebhookRecord): number {
  if ((waiting.times_disabled ?? 0) < webhook.times_disabled) return 0;
  return webhook.status === 'disabled' && !waiting.manual ? statedWaitEnd(waiting, webhook) : NEVER;
}

export const isSlow = ({ slow_until }: Pick<WebhookRecord, 'slow_until'>, now: number) => now < slow_until;

/** Undefined while more than half of the last mark is left, so that a slow webhook is not written for each batch. */
export function markedSlow(webhook: WebhookRecord, now: number): WebhookRecord | undefined {
  return isSlow(webhook, now + SLOW.markedFor / 2) ? undefined : { ...webhook, slow_until: now + SLOW.markedFor };
}

/** A tenant may ask for any status. Failures only ever make it worse, and a success mends only `failing`. */
export function applies(webhook: WebhookRecord, { status, cause }: StatusRequest): boolean {
  switch (cause) {
    case 'manual':
      return status !== webhook.status;
    case 'recovered':
      return webhook.status === 'failing';
    case 'circuit':
      return webhook.status !== 'disabled' && !holdsDeliveries(webhook);
    case 'exhausted':
    case 'gone':
    case 'profile':
      return WEBHOOK_STATUSES.indexOf(status) > WEBHOOK_STATUSES.indexOf(webhook.status);
  }
}

export function withChange(webhook: WebhookRecord, change: StatusChange): WebhookRecord {
  return {
    ...webhook,
    status: change.status,
    // One mail for each change of status, and a circuit can open on a webhook that is failing already.
    change: { ...change, mailed: change.status === webhook.status, ended_hold: holdsDeliveries(webhook) },
    times_disabled: webhook.times_disabled + (change.status === 'disabled' ? 1 : 0),
    probe: change.cause === 'circuit' ? change.id : null,
    updated_at: change.at,
  };
}
