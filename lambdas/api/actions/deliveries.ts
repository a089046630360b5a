import type * as z from 'zod';
import type { DeliveryDetail, replayRequest } from '../../../lib/core/api/deliveries.ts';
import { notFound, Problem } from '../../../lib/core/api/problem.ts';
import { bodyForLog } from '../../../lib/core/delivery/request.ts';
import { unpackHeaders } from '../../../lib/core/delivery/sent-headers.ts';
import { asOf, isOpen } from '../../../lib/core/delivery/state.ts';
import { Matcher } from '../../../lib/core/events/matching.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import type { DeliveryRecord } from '../../../lib/core/records/delivery.ts';
import { uidOf } from '../../../lib/core/records/ids.ts';
import { versionOf } from '../../../lib/core/records/template.ts';
import type { WebhookRecord } from '../../../lib/core/records/webhook.ts';
import { contextOf } from '../../../lib/engine/deliveries/apply.ts';
import { requestChange } from '../../../lib/engine/deliveries/request-change.ts';
import { spend } from '../budget.ts';
import type { TenantCall } from '../route.ts';
import { deliveryView } from '../views.ts';
import { findWebhook } from './find-webhook.ts';
import { selectionOf, startJob } from './jobs.ts';
import { startOnce } from './start-once.ts';

/** `event` is missing if it is a broadcast that the webhook may no longer see. */
async function findDelivery(call: TenantCall) {
  const { services, profile, params } = call;
  const webhook = await findWebhook(call);
  const uid = uidOf(params.deliveryId ?? '');
  const delivery = uid ? await services.deliveries.get(webhook.uid, uid) : undefined;
  if (!delivery || delivery.id !== params.deliveryId) throw notFound('delivery');
  const event = await services.events.get(delivery.event);
  return { webhook, delivery, event: event && new Matcher(event).visibleTo(profile, webhook) ? event : undefined };
}

/** The template of the latest attempt, or null if it had none. Undefined if it is no longer kept. */
async function templateOf({ services }: TenantCall, { uid, template }: WebhookRecord, { sent_as }: DeliveryRecord) {
  if (!sent_as || (template !== null && sent_as.template === versionOf(template))) return template;
  return sent_as.template === undefined ? null : services.earlierTemplates.get(uid, sent_as.template);
}

export async function getDelivery(call: TenantCall): Promise<DeliveryDetail> {
  const { webhook, delivery, event } = await findDelivery(call);
  const profile = call.services.profiles.find(delivery.sent_as?.profile ?? '') ?? call.profile;
  const format = delivery.sent_as?.format ?? webhook.format;
  const template = await templateOf(call, webhook, delivery);
  const body =
    event && event.erased_at === undefined && template !== undefined
      ? bodyForLog({ profile, webhook: { ...webhook, template }, event, delivery }, format)
      : '';
  return { ...deliveryView(delivery, webhook), request: { body, headers: unpackHeaders(delivery.sent_as?.headers) } };
}

export async function retryDelivery(call: TenantCall) {
  const { webhook, delivery, event } = await findDelivery(call);
  if (delivery.test) throw new Problem(409, 'test_delivery', 'A test is not retried. Send a new one.');
  if (delivery.expires_at <= Date.now())
    throw new Problem(409, 'expired', 'The retention period of this event is over.');
  if (!event) throw new Problem(409, 'out_of_scope', "This broadcast is outside the webhook's scope now.");
  if (event.erased_at !== undefined) throw new Problem(409, 'payload_erased', "This event's data was erased.");
  const reopened = await requestChange(call.services, contextOf(webhook, call.profile), delivery, { kind: 'retry' });
  return deliveryView(reopened, webhook);
}

export async function cancelDelivery(call: TenantCall) {
  const { webhook, delivery } = await findDelivery(call);
  const isWaiting = isOpen(asOf(delivery, webhook, Date.now()));
  const context = contextOf(webhook, call.profile);
  const shown = deliveryView(
    isWaiting ? await requestChange(call.services, context, delivery, { kind: 'cancel' }) : delivery,
    webhook,
  );
  if (shown.status === 'cancelled') return shown;
  const why = isWaiting
    ? 'It changed while it was being cancelled, and is'
    : 'Only a waiting delivery can be cancelled, and this one is';
  throw new Problem(409, 'not_open', `${why} ${shown.status}.`);
}

export async function startReplay(call: TenantCall<z.output<typeof replayRequest>>) {
  const { body } = call;
  const { tenant, uid, status } = await findWebhook(call);
  const selection = { ...selectionOf(body), status: body.status ?? undefined, q: body.q ?? undefined };
  if (status === 'disabled') {
    throw new Problem(409, 'webhook_disabled', 'A disabled webhook is sent nothing. Resume it, and then replay.');
  }
  return startOnce(call.services, [uid, call.body], async () => {
    await spend(call, body.dry_run ? 'counts' : 'replays', { uid });
    // It reads the log as a search does, and a budget for each webhook would grow with their number.
    if (body.dry_run) await spend(call, 'searches');
    return startJob(call.services, {
      v: FORMAT_VERSION,
      kind: 'replay',
      tenant,
      webhook: uid,
      which: body.which,
      ...selection,
    });
  });
}
