import type { Wanted } from '../../aws/read-together.ts';
import { READING_LASTS } from '../../core/events/erasure.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';
import type { Request } from './request.ts';

export type ReadingNeeds = Needs<'readTogether' | 'fleet'>;

const MOST_REREADS = 3;

/** Reads deliveries' records. Undefined if the webhook or the profile has changed since `context`, or sending has stopped. */
export async function readIfUnchanged(services: ReadingNeeds, context: WebhookContext, parts: Partial<Wanted>[]) {
  const { webhook, profile } = context;
  const owner = { tenant: webhook.tenant, webhook: webhook.uid };
  const wanted = [owner, ...parts.map(({ delivery, event }) => ({ ...owner, delivery, event }))];
  const [recordsOf, isStopped] = await Promise.all([services.readTogether(wanted), services.fleet.isStopped()]);
  const [present, ...records] = wanted.map(recordsOf);
  const isSame = present?.webhook?.updated_at === webhook.updated_at && present.tenant?.profile === profile.name;
  return isSame && !isStopped ? records : undefined;
}

export class OutdatedReading extends Error {}

/** Reads a request's records again if their reading has run out, and throws if they show an erasure or a change. */
export async function confirmReading(services: ReadingNeeds, context: WebhookContext, request: Request): Promise<void> {
  const events = request.members.map(({ delivery: { event } }) => ({ event }));
  for (let rereads = 0; Date.now() - request.readAt >= READING_LASTS; rereads++) {
    if (rereads === MOST_REREADS) throw new Error('The table is too slow to tell whether a request may start.');
    request.readAt = Date.now();
    const records = await readIfUnchanged(services, context, events);
    if (!records?.every(({ event }) => event && event.erased_at === undefined)) throw new OutdatedReading();
  }
}
