import { errorsAt, Problem, refuseAny } from '../../../lib/core/api/problem.ts';
import type { TestRequest, TestResult } from '../../../lib/core/api/webhooks.ts';
import { withAttempt } from '../../../lib/core/delivery/retry.ts';
import { newDelivery } from '../../../lib/core/delivery/state.ts';
import { checkTestType, testEvent } from '../../../lib/core/profile/test-event.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import { newUid, publicId } from '../../../lib/core/records/ids.ts';
import { AFTER_ANY_WRITER, isoTime } from '../../../lib/core/time/units.ts';
import { contextOf } from '../../../lib/engine/deliveries/apply.ts';
import { attemptMessage } from '../../../lib/engine/deliveries/messages.ts';
import { FanOut, FIRST_GENERATION } from '../../../lib/engine/events/fan-out.ts';
import { attempt } from '../../../lib/engine/sending/attempt.ts';
import { httpTransport } from '../../../lib/engine/sending/http.ts';
import { writeTally } from '../../../lib/engine/webhooks/write-tally.ts';
import type { TenantCall } from '../route.ts';
import { findWebhook } from './find-webhook.ts';

const UNSTORED = { v: FORMAT_VERSION, rev: '' } as const;
const NOT_SENT = { delivered: false, status_code: null, response_time_ms: 0, response_excerpt: null };
const WAITS_FOR_A_PULL = 'The test event waits to be pulled.';
const CANCELLED = 'The test event was cancelled, since a disabled webhook hands out nothing.';

export async function testWebhook(call: TenantCall<TestRequest>): Promise<TestResult> {
  const { services, tenant, profile } = call;
  const webhook = await findWebhook(call);
  if (await services.fleet.getStop()) {
    throw new Problem(
      409,
      'fleet_paused',
      'The sender has stopped all webhooks for now. Your events wait, and none is lost.',
    );
  }
  const requestedType = call.body.event_type ?? undefined;
  if (requestedType) refuseAny(errorsAt('event_type', checkTestType(profile, requestedType)));
  const now = Date.now();

  const { type, data, attributes } = testEvent(profile, { requestedType, subscribed: webhook.events });
  const uid = newUid(now);
  const prefix = profile.prefixes.event;
  const event = {
    id: publicId(prefix && `${prefix}test_`, uid),
    uid,
    owner: tenant.uid,
    type,
    timestamp: now,
    data,
    scopes: '{}',
    attributes: JSON.stringify(attributes),
    token: uid,
    matched: [webhook.uid],
    test: true,
    received_at: now,
    expires_at: now + services.retentionMs,
  };
  const delivery = { ...newDelivery(event, webhook, profile, FIRST_GENERATION), ...UNSTORED };
  const context = contextOf(webhook, profile);
  if (context.mode.initiator === 'pull') {
    // Nothing repeats this call, so a spare message goes first in case it dies between the delivery and its own.
    await services.queues.deliver(attemptMessage(webhook, delivery, now + AFTER_ANY_WRITER));
    await services.events.create(event);
    await new FanOut(services).run([{ event: { ...event, ...UNSTORED }, webhook, profile }]);
    const error = webhook.status === 'disabled' ? CANCELLED : WAITS_FOR_A_PULL;
    return { ...NOT_SENT, error, timestamp: isoTime(now), delivery_id: delivery.id };
  }
  const { outcome } = await attempt(services, context, httpTransport, [{ event, delivery }]);
  const { at, status_code, ms, error, excerpt } = outcome.attempt;

  await services.events.create(event);
  const ended = { status: error === null ? 'delivered' : 'failed', due: null, counted: null } as const;
  await services.deliveries.create({ ...withAttempt(delivery, outcome), ...ended });
  context.tally.tested(at);
  await writeTally(services, context);
  return {
    delivered: error === null,
    status_code,
    response_time_ms: ms,
    timestamp: isoTime(at),
    error,
    response_excerpt: excerpt,
    delivery_id: delivery.id,
  };
}
