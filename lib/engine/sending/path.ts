import pMap from 'p-map';
import { CONCURRENCY } from '../../aws/clients.ts';
import { isOutdated } from '../../core/backlog/entry.ts';
import { batchIdOf } from '../../core/delivery/batch-body.ts';
import type { Trigger } from '../../core/delivery/machine.ts';
import { isLastChance, type Outcome, retryPolicyOf } from '../../core/delivery/retry.ts';
import { splitsBatch, wasAnswered } from '../../core/delivery/verdict.ts';
import { ERASED, withSpan } from '../../core/events/erasure.ts';
import { Matcher } from '../../core/events/matching.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import { attemptMessage } from '../deliveries/messages.ts';
import type { Tasks } from '../tasks.ts';
import { attempt } from './attempt.ts';
import { type SendNeeds, wakeDrainFor } from './follow-up.ts';
import { confirmReading, OutdatedReading } from './reading.ts';
import { advance, callsFor, type Member, type Request, type Via } from './request.ts';
import { takeSlots } from './slots.ts';

const OUT_OF_SCOPE = "The broadcast is outside the webhook's scope or the tenant's profile now.";
/** Each write is waited for even if another fails, so that all that were made are counted. */
const SIDE_BY_SIDE = { ...CONCURRENCY, stopOnError: false };

/** Asks the state machine whether a delivery may go. If not, it is ended or put where it has to wait. */
function admit(services: SendNeeds, context: WebhookContext, request: Request, member: Member) {
  const { event, delivery, entry, generation } = member;
  const isVisible = new Matcher(event).visibleTo(context.profile, context.webhook);
  const barred = event.erased_at !== undefined ? ERASED : isVisible ? undefined : OUT_OF_SCOPE;
  // An outdated entry may stand at the wrong place in an ordered line, so its delivery only joins again.
  const by = context.mode.keepsOrder && entry && isOutdated(entry, delivery) ? undefined : request.by;
  return advance(services, context, member, { kind: 'chosen', generation, barred, by, ahead: request.ahead });
}

/** A failure ends a delivery only if the webhook still has the URL that answered. */
async function unlessMoved({ webhooks }: SendNeeds, context: WebhookContext, members: Member[], outcome: Outcome) {
  const { webhook } = context;
  const mayEnd = members.some(({ delivery }) => isLastChance(delivery, outcome.verdict, retryPolicyOf(context)));
  const present = mayEnd ? await webhooks.get(webhook.tenant.uid, webhook.uid) : webhook;
  return present?.url_since === webhook.url_since ? outcome : { ...outcome, verdict: { kind: 'moved' } as const };
}

/** Writes the outcome to the deliveries in the request. A batch that is too large is halved, and uses no attempt. */
async function record(
  services: SendNeeds,
  context: WebhookContext,
  request: Request,
  members: Member[],
  given: Outcome,
) {
  const deliveries = members.map(({ delivery }) => delivery);
  const outcome = withSpan(given, deliveries);
  const { verdict } = outcome;
  if (wasAnswered(verdict) && !deliveries[0]?.test) context.tally.attempted(outcome);
  const half = Math.ceil(members.length / 2);
  function triggerFor({ delivery: admitted, generation, isLate = false }: Member, position: number): Trigger {
    if (!splitsBatch(verdict, members.length))
      return { kind: 'attempted', outcome, admitted, ahead: request.ahead, isLate };
    const itsHalf = position < half ? deliveries.slice(0, half) : deliveries.slice(half);
    return { kind: 'split', generation, verdict, batch: batchIdOf(context.profile, itsHalf) };
  }
  await pMap(members, (one, position) => advance(services, context, one, triggerFor(one, position)), SIDE_BY_SIDE);
}

async function send(services: SendNeeds, context: WebhookContext, via: Via, request: Request): Promise<void> {
  const [first, ...others] = request.members;
  if (!first) return;
  const confirm = () => confirmReading(services, context, request);
  const attempted = await attempt(services, context, via.transport, [first, ...others], confirm).catch((error) =>
    error instanceof OutdatedReading ? undefined : Promise.reject(error),
  );
  if (!attempted || attempted.outcome.verdict.kind === 'put off') {
    // It is chosen again: by its entry if it has one, or else by a new message.
    if (!first.entry) await services.queues.deliver(attemptMessage(context.webhook, first.delivery));
    return;
  }
  const outcome = await unlessMoved(services, context, attempted.included, attempted.outcome);
  Object.assign(request, { built: attempted.built, verdict: outcome.verdict });
  await via.onVerdict?.(request, outcome.verdict);
  await record(services, context, request, attempted.included, outcome);
}

/**
 * The one way that deliveries go out, once they are chosen: admit, build, transport, verdict, record. A request is made
 * only if all of its deliveries are admitted. `followUp` must be called with the result.
 */
export async function sendRequests(services: SendNeeds, context: WebhookContext, via: Via, chosen: Tasks<Request>) {
  const requests = await chosen.each(async (request) => {
    await pMap(request.members, (member) => admit(services, context, request, member), SIDE_BY_SIDE);
    return request;
  });
  const admitted = requests.work.filter(({ members }) => members.length > 0 && members.every(callsFor('attempt')));
  let withSlot: Request[] = [];
  await requests.together(async () => {
    withSlot = await takeSlots(services, context.webhook, admitted);
  });
  const sending = requests.each(async (request) => {
    if (withSlot.includes(request)) await send(services, context, via, request);
    return request;
  });
  // Those that have to wait are handed to the drain now, and not after the others' answers.
  const waiting = await requests.each(async (request) => {
    const [first] = request.members;
    if (!first || withSlot.includes(request)) return undefined;
    if (admitted.includes(request) && !first.entry)
      await advance(services, context, first, { kind: 'limited', generation: first.generation });
    return request;
  });
  await wakeDrainFor(services, context, waiting);
  return sending;
}
