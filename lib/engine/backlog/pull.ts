import { describeFault, log } from '../../aws/telemetry.ts';
import { LIMITS } from '../../core/api/limits.ts';
import { endsAt } from '../../core/backlog/entry.ts';
import { UNACKNOWLEDGED } from '../../core/delivery/pulls.ts';
import type { BacklogEntry } from '../../core/records/backlog.ts';
import { holdsDeliveries, statedWaitEnd } from '../../core/webhook/status.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import { NO_ANSWER, type Transport } from '../sending/attempt.ts';
import { followUp, type SendNeeds } from '../sending/follow-up.ts';
import { sendRequests } from '../sending/path.ts';
import { callsFor, type Request } from '../sending/request.ts';
import { Tasks } from '../tasks.ts';
import { readRequests } from './requests.ts';

/** A function's answer is at most 6 MB, after the bodies in it are escaped twice. One more body can follow this many. */
const MOST_BYTES = 500_000;
const AT_ONCE = 10;

const handedOver = ({ members, built }: Request) =>
  members
    .filter(callsFor('hand over'))
    .flatMap(({ delivery: { id } }) => (built ? { id, headers: built.headers, body: built.body.toString() } : []));

/** Leases the oldest deliveries until `until`. Undefined if the webhook changed before it had leased any. */
export async function pull(services: SendNeeds, context: WebhookContext, limit: number, until: number) {
  const { webhook } = context;
  const done: Request[] = [];
  const faults: unknown[] = [];
  const candidates: BacklogEntry[] = [];
  const pulled: ReturnType<typeof handedOver> = [];
  let [bytesLeft, searched, hasChanged] = [MOST_BYTES, 0, false];

  /** The transport is the answer to this call, which takes requests while it has room. */
  const transport: Transport = async ({ body }) => {
    const fits = bytesLeft === MOST_BYTES || body.length <= bytesLeft;
    bytesLeft -= body.length;
    return { ...NO_ANSWER, ...UNACKNOWLEDGED, verdict: { kind: fits ? 'leased' : 'put off', waitUntil: until } };
  };
  async function leaseCandidates(): Promise<void> {
    const chosen = candidates.splice(0).map((entry) => ({ entries: [entry] }));
    const requests = await readRequests(services, context, 'pull', chosen);
    hasChanged = !requests;
    const { work } = await sendRequests(services, context, { transport }, Tasks.of(requests ?? [], faults));
    done.push(...work);
    pulled.push(...work.flatMap(handedOver));
  }
  async function search(): Promise<void> {
    const isHeld = holdsDeliveries(webhook);
    const line = services.backlog.list(webhook.uid, 'ready', { expected: isHeld ? 1 : limit });
    for await (const { value: entry } of line) {
      // Manual retries come first in line, and only they pass a hold.
      if (entry && !entry.manual && isHeld) break;
      const isFree = entry && (entry.manual || Date.now() >= statedWaitEnd(entry, webhook));
      if (isFree && Date.now() < endsAt(entry, webhook)) candidates.push(entry);
      // Large events that could not be in this answer are not read.
      const fillAnswer = candidates.reduce((sum, { bytes = 0 }) => sum + bytes, 0) >= bytesLeft;
      if (fillAnswer || candidates.length === Math.min(AT_ONCE, limit - pulled.length)) await leaseCandidates();
      if (hasChanged || pulled.length === limit || bytesLeft <= 0 || ++searched === LIMITS.leasedAtOnce + limit) break;
    }
    if (candidates.length > 0) await leaseCandidates();
  }

  // To fail the whole pull would hide those that are leased already, for as long as their leases last.
  if (!context.isStopped) await search().catch((fault) => faults.push(fault));
  await followUp(services, context, Tasks.of(done, faults));
  if (pulled.length === 0 && faults.length > 0) throw faults[0];
  for (const fault of faults) log.error('Delivery not pulled', { webhook_id: webhook.id, ...describeFault(fault) });
  return hasChanged && pulled.length === 0 ? undefined : pulled;
}
