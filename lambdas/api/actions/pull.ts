import pMap from 'p-map';
import type * as z from 'zod';
import { CONCURRENCY } from '../../../lib/aws/clients.ts';
import { Problem } from '../../../lib/core/api/problem.ts';
import type { Acknowledged, ackRequest, PullRequest } from '../../../lib/core/api/pull.ts';
import type { PullResult } from '../../../lib/core/delivery/pulls.ts';
import { asOf, isOpen } from '../../../lib/core/delivery/state.ts';
import type { DeliveryRecord } from '../../../lib/core/records/delivery.ts';
import { uidOf } from '../../../lib/core/records/ids.ts';
import { SECOND } from '../../../lib/core/time/units.ts';
import { pull } from '../../../lib/engine/backlog/pull.ts';
import { apply, contextOf } from '../../../lib/engine/deliveries/apply.ts';
import { writeTally } from '../../../lib/engine/webhooks/write-tally.ts';
import type { TenantCall } from '../route.ts';
import { findWebhook } from './find-webhook.ts';

const DEFAULTS = { limit: 10, leaseSeconds: 60 };
/** A pull starts again if its webhook is changed under it. */
const MOST_READINGS = 3;

type Ack = z.output<typeof ackRequest>;

async function findPullWebhook(call: TenantCall, isStopped = false) {
  const webhook = await findWebhook(call);
  const context = contextOf(webhook, call.profile, isStopped);
  if (context.mode.initiator === 'pull') return context;
  const message = `This webhook's mode is ${webhook.mode}, so we send its deliveries. Set it to pull.`;
  throw new Problem(409, 'not_pull', message);
}

export async function pullDeliveries(call: TenantCall<PullRequest>) {
  const { limit, lease_seconds } = call.body;
  const until = Date.now() + (lease_seconds ?? DEFAULTS.leaseSeconds) * SECOND;
  for (let reading = 1; ; reading++) {
    const context = await findPullWebhook(call, await call.services.fleet.isStopped());
    const deliveries = await pull(call.services, context, limit ?? DEFAULTS.limit, until);
    if (deliveries || reading === MOST_READINGS) return { deliveries: deliveries ?? [] };
  }
}

function resultOf({
  status_code,
  error,
  response_time_ms,
  response_excerpt,
}: NonNullable<Ack['results']>[number]): PullResult {
  const refused = status_code && (status_code < 200 || status_code > 299);
  const cause = error || (refused ? `The consumer's endpoint answered ${status_code}.` : null);
  return { error: cause, status_code, ms: response_time_ms ?? undefined, excerpt: cause && response_excerpt };
}

function whyNot(delivery: DeliveryRecord | undefined): string {
  if (!delivery) return 'There is no such delivery.';
  return isOpen(delivery) ? 'It comes again when its lease ends.' : `It is ${delivery.status}. ${delivery.reason}`;
}

export async function acknowledge(call: TenantCall<Ack>): Promise<Acknowledged> {
  const { services, body } = call;
  const context = await findPullWebhook(call);
  const results = new Map<string, PullResult>([
    ...(body.ids ?? []).map((id) => [id, { error: null }] as const),
    ...(body.results ?? []).map((result) => [result.id, resultOf(result)] as const),
  ]);
  const keys = [...results.keys()].map((id) => services.deliveries.key(context.webhook.uid, uidOf(id) ?? '0'));
  const found = await services.deliveries.getMany(keys);
  async function answerOne([id, result]: [string, PullResult], position: number) {
    const delivery = found[position];
    const transition =
      delivery?.id === id ? await apply(services, context, delivery, { kind: 'answered', result }) : undefined;
    const after = transition?.delivery;
    const attempt = after?.attempts.at(-1);
    const isNew = attempt && attempt.error !== delivery?.attempts.at(-1)?.error;
    if (isNew && !after?.test)
      context.tally.attempted({ attempt, verdict: { kind: attempt.error ? 'unavailable' : 'accepted' } });
    return { id, delivery: after && asOf(after, context.webhook, Date.now()) };
  }
  const outcomes = await pMap(results, answerOne, { ...CONCURRENCY, stopOnError: false }).finally(() =>
    writeTally(services, context),
  );
  const isDelivered = ({ delivery }: (typeof outcomes)[number]) => delivery?.status === 'delivered';
  return {
    acknowledged: outcomes.filter(isDelivered).map(({ id }) => id),
    not_acknowledged: outcomes
      .filter((one) => !isDelivered(one))
      .map(({ id, delivery }) => ({ id, reason: whyNot(delivery) })),
  };
}
