import { isLate, progressAfter } from '../../core/backlog/modes/ordered.ts';
import type { Initiator } from '../../core/backlog/pass.ts';
import type { Plan } from '../../core/backlog/policy.ts';
import type { BacklogEntry, DrainRecord } from '../../core/records/backlog.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { SECOND } from '../../core/time/units.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import { followUp, type SendNeeds } from '../sending/follow-up.ts';
import { httpTransport } from '../sending/http.ts';
import { sendRequests } from '../sending/path.ts';
import { readIfUnchanged } from '../sending/reading.ts';
import type { Request, Via } from '../sending/request.ts';
import { Tasks } from '../tasks.ts';
import { watchingSpeed } from '../webhooks/watch-speed.ts';

type Lease = Pick<DrainRecord, 'token' | 'state'>;

/** After this an ordered line is read again, so that an event which has come late is next. */
const LONGEST_RUN = SECOND;

/** Reads the records of chosen entries. Undefined if the webhook has changed since they were chosen. */
export async function readRequests(
  services: SendNeeds,
  context: WebhookContext,
  by: Initiator,
  chosen: Plan['requests'],
) {
  const all = chosen.flatMap(({ entries }) => entries);
  const readAt = Date.now();
  const records = await readIfUnchanged(services, context, all);
  if (!records) return undefined;
  const orphans: BacklogEntry[] = [];
  const requests = chosen.map(({ entries, ahead }): Request => {
    const members = entries.flatMap((entry) => {
      const { delivery, event } = records[all.indexOf(entry)] ?? {};
      if (!delivery || !event) orphans.push(entry);
      return delivery && event ? [{ delivery, event, entry, generation: entry.generation, effects: [] }] : [];
    });
    return { members, by, readAt, ahead };
  });
  await services.backlog.discard(context.webhook.uid, orphans);
  return requests;
}

/** Stores how far an ordered line has got before the outcome is recorded, so that a crash between them loses neither. */
function keepingProgress({ drains }: SendNeeds, webhook: WebhookRecord, { token, state }: Lease): Via['onVerdict'] {
  return async ({ members }, verdict) => {
    for (const member of members) member.isLate = member.entry && isLate(member.entry, state);
    const entries = members.flatMap(({ entry }) => entry ?? []);
    const progress = progressAfter(entries, verdict, webhook, state);
    if (progress.sent_through || progress.blocker !== state.blocker)
      await drains.saveState(webhook.uid, token, Object.assign(state, progress));
  };
}

/** Makes the requests that a pass chose: an ordered line's one after another while they succeed, and others side by side. */
export async function sendChosen(services: SendNeeds, context: WebhookContext, lease: Lease, chosen: Plan['requests']) {
  const { webhook, mode } = context;
  const onVerdict = mode.keepsOrder ? keepingProgress(services, webhook, lease) : undefined;
  const via = { transport: watchingSpeed(services, httpTransport), onVerdict };
  const done: Request[] = [];
  const faults: unknown[] = [];
  const until = Date.now() + LONGEST_RUN;
  try {
    for (const together of mode.keepsOrder ? chosen.map((one) => [one]) : [chosen]) {
      const requests = await readRequests(services, context, 'drain', together);
      const { work } = await sendRequests(services, context, via, Tasks.of(requests ?? [], faults));
      done.push(...work);
      if (work[0]?.verdict?.kind !== 'accepted' || Date.now() > until) break;
    }
  } finally {
    await followUp(services, context, Tasks.of(done, faults));
  }
  if (faults.length > 0) throw faults[0];
}
