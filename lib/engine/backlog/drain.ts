import { inReadyLane } from '../../core/backlog/entry.ts';
import type { Plan } from '../../core/backlog/policy.ts';
import { STOP } from '../../core/backlog/stop.ts';
import type { DrainRecord } from '../../core/records/backlog.ts';
import type { DrainMessage } from '../../core/records/messages.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { NEVER, SECOND } from '../../core/time/units.ts';
import { endOfCircuit } from '../../core/webhook/reactions.ts';
import { isSlow } from '../../core/webhook/status.ts';
import { contextOf } from '../deliveries/apply.ts';
import { attemptMessage } from '../deliveries/messages.ts';
import type { SendNeeds } from '../sending/follow-up.ts';
import type { Needs } from '../services.ts';
import { changeStatus } from '../webhooks/change-status.ts';
import { takeLease } from './lease.ts';
import { readAndPlan } from './read.ts';
import { sendChosen } from './requests.ts';
import { replaceWakeUp, wakeDrain } from './wake.ts';

type DrainNeeds = SendNeeds & Needs<'profiles' | 'retentionMs'>;

/** A drain with more to do then gives its invocation back, and goes on by a new wake-up. */
const LONGEST_TURN = 5 * SECOND;

/** Sends the plan's messages, and then takes their entries from the backlog. */
async function handOut({ backlog, queues }: DrainNeeds, webhook: WebhookRecord, plan: Plan) {
  const { messages, toReady, duplicates } = plan;
  // A limit keeps first attempts to a trickle, which need not wait behind other tenants' retries.
  const isTrickle = webhook.rate_limit !== null && !isSlow(webhook, Date.now());
  const sending = messages.map(({ entry, due }) => {
    const message = attemptMessage(webhook, { ...entry, uid: entry.delivery }, due);
    return queues.deliver({ ...message, from: 'backlog', first: isTrickle && entry.early_after === 0 });
  });
  await Promise.all([...sending, backlog.add(webhook.uid, toReady.map(inReadyLane))]);
  await backlog.remove(webhook.uid, [...messages.map(({ entry }) => entry), ...toReady, ...duplicates]);
}

/**
 * Has the drain woken when the operator's stop ends, and answers with when its next pass is due otherwise. A resume ends
 * the stop and then reads the list. This joins the list and then reads the stop, so one of the two sees the other.
 */
async function waitForEndOfStop({ fleet }: DrainNeeds, webhook: WebhookRecord, nextAt: number) {
  await fleet.noteWaiting(webhook);
  return (await fleet.getStop()) ? nextAt : Math.min(nextAt, Date.now() + STOP.knownFor);
}

/** Reads the webhook and its backlog, and sends what the policy allows. Undefined if the webhook is gone. */
async function makePass(services: DrainNeeds, message: DrainMessage, lease: DrainRecord) {
  const { tenant, webhook: read } = (await services.readTogether([message]))(message);
  if (!tenant || !read) return undefined;
  const profile = services.profiles.of(tenant);
  const ending = endOfCircuit(contextOf(read, profile), services.retentionMs, Date.now());
  const webhook = ending ? await changeStatus(services, read, ending) : read;
  if (!webhook) return undefined;

  const context = contextOf(webhook, profile, await services.fleet.isStopped());
  const plan = await readAndPlan(services, context, lease.state);
  await handOut(services, webhook, plan);
  lease.state = plan.state;
  if (plan.requests.length > 0) await sendChosen(services, context, lease, plan.requests);
  const waitsForStop = context.isStopped && plan.nextAt !== NEVER;
  const nextAt = waitsForStop ? await waitForEndOfStop(services, webhook, plan.nextAt) : plan.nextAt;
  return { webhook, nextAt, goesOn: plan.requests.length > 0 && nextAt <= Date.now() };
}

/** Handles a backlog's wake-up: one pass, or several while the drain makes requests itself, and then the next wake-up. */
export async function drainBacklog(services: DrainNeeds, message: DrainMessage): Promise<void> {
  const lease = await takeLease(services, message);
  if (!lease) return;
  const until = Date.now() + LONGEST_TURN;
  let pass = await makePass(services, message, lease);
  while (pass?.goesOn && Date.now() < until) pass = await makePass(services, message, lease);
  if (!pass) return services.drains.delete(message.webhook);

  const drain = await replaceWakeUp(services, pass.webhook, lease, pass.nextAt);
  if (drain?.wanted === undefined) return;
  // A pass was asked for during the lease. Under a rate limit one a second is enough.
  const soonest = drain.state.queued && pass.webhook.rate_limit !== null ? Date.now() + SECOND : 0;
  await wakeDrain(services, pass.webhook, Math.max(drain.wanted, soonest), drain);
}
