import type { Wanted } from '../../aws/read-together.ts';
import { READING_LASTS } from '../../core/events/erasure.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';
import type { Request } from './request.ts';

export type ReadingNeeds = Needs<'readTogether' | 'fleet'>;

const MOST_REREADS = 3;

/** Reads deliveries' records. Undefined if the webhook or the profile has changed since `context`, or sending has stopped. */
export async function readIfUnchanged(
  services: ReadingNeeds,
  { webhook, profile }: WebhookContext,
  parts: Partial<Wanted>[],
) {
  const owner = { tenant: webhook.tenant, webhook: webhook.uid };
  const wanted = [owner, ...parts.map(({ delivery, event }) => ({ ...owner, delivery, event }))];
  const [recordsOf, isStopped] = await Promise.all([services.readTogether(wanted), services.fleet.isStopped()]);
  const [present, ...records] = wanted.map(recordsOf);
  const isSame = present?.webhook?.updated_at === webhook.updated_at && present.tenant?.profile === profile.name;
  return isSame && !isStopped ? records : undefined;
}

/** Whether a request may still start. One whose reading has run out is read again, for an erasure or a change since. */
export async function isUpToDate(services: ReadingNeeds, context: WebhookContext, request: Request): Promise<boolean> {
  for (let rereads = 0; Date.now() - request.readAt >= READING_LASTS; rereads++) {
    if (rereads === MOST_REREADS) throw new Error('The table is too slow to tell whether a request may start.');
    request.readAt = Date.now();
    const records = await readIfUnchanged(
      services,
      context,
      request.members.map(({ delivery: { event } }) => ({ event })),
    );
    if (!records?.every(({ event }) => event && event.erased_at === undefined)) return false;
  }
  return true;
}
