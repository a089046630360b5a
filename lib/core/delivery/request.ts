import { DESTINATIONS, renderForLog } from '../formats/table.ts';
import { withoutScheme } from '../guard/pasted.ts';
import { basicAuthorization } from '../guard/url.ts';
import { catalogEntry } from '../profile/catalog.ts';
import { contentTypeOf, renderBody } from '../profile/envelope.ts';
import { type Signer, signRequest, type Unsigned } from '../profile/signer.ts';
import type { Message, Profile } from '../profile/types.ts';
import { attributesOf, type EventContent } from '../records/event.ts';
import type { WebhookRecord, WebhookSecrets } from '../records/webhook.ts';
import { BodyTooLarge, MOST_BODY_BYTES, renderTemplate } from '../template/render.ts';
import { signingSecrets } from '../webhook/rotation.ts';
import { batchIdOf, joinBodies } from './batch-body.ts';

const USER_AGENT = 'Hookwright/1';

export interface Outgoing {
  profile: Profile;
  webhook: WebhookRecord;
  event: EventContent;
  /** `attempts` are those made so far. */
  delivery: { id: string; test: boolean; attempts: readonly { number: number; at: number }[] };
}

function messageOf({ webhook, event, delivery }: Outgoing, attempt: number): Message {
  const { type, timestamp, data } = event;
  const ids = { eventId: event.id, deliveryId: delivery.id, tenantId: webhook.tenant.id, webhookId: webhook.id };
  const attributes = attributesOf(event);
  return { ...ids, url: webhook.url, attempt, type, timestamp, data, attributes, test: delivery.test };
}

const hintsFor = ({ profile, event }: Outgoing) => catalogEntry(profile, event.type)?.display;

function authorization({ auth_token, url_credentials }: WebhookSecrets): Record<string, string> {
  if (auth_token) return { Authorization: `Bearer ${withoutScheme('Bearer', auth_token)}` };
  return url_credentials ? { Authorization: basicAuthorization(url_credentials) } : {};
}

function ownBody({ profile, webhook: { template } }: Outgoing, message: Message, now: number) {
  return template === null
    ? { body: renderBody(profile, message, now), headers: { 'Content-Type': contentTypeOf(profile) } }
    : { body: renderTemplate(template, profile, message, now), headers: {} };
}

/** The next attempt, not yet signed. Throws `BodyTooLarge` if a template makes too much of the event. */
export function renderRequest(outgoing: Outgoing, secrets: WebhookSecrets, now: number): Omit<Unsigned, 'secrets'> {
  const { webhook, delivery } = outgoing;
  const message = messageOf(outgoing, (delivery.attempts.at(-1)?.number ?? 0) + 1);
  const { body, headers } =
    webhook.format === 'webhook'
      ? ownBody(outgoing, message, now)
      : DESTINATIONS[webhook.format].render({ message, hints: hintsFor(outgoing), options: secrets.format_options });
  return { method: 'POST', headers: { 'Content-Type': 'application/json', ...headers }, body, message, now };
}

/** The next attempt of a batch. Its headers name the batch where they would a delivery or an event. */
export function renderBatch(outgoing: Outgoing, others: Outgoing[], secrets: WebhookSecrets, now: number) {
  const { profile } = outgoing;
  const first = renderRequest(outgoing, secrets, now);
  const all = [first];
  // A batch is chosen by the size of its events, which a template can multiply.
  let room = MOST_BODY_BYTES - Buffer.byteLength(first.body);
  for (const other of others) {
    const next = renderRequest(other, secrets, now);
    room -= Buffer.byteLength(next.body);
    if (room < 0) throw new BodyTooLarge();
    all.push(next);
  }
  const parts = all.map(({ message, body }) => ({ id: message.deliveryId, body }));
  const id = batchIdOf(profile, parts);
  const type = all.every(({ message }) => message.type === first.message.type) ? first.message.type : 'batch';
  return {
    ...first,
    body: joinBodies(parts, profile.batch, outgoing.webhook.template ?? JSON.stringify(profile.envelope)),
    message: { ...first.message, deliveryId: id, eventId: id, type },
  };
}

/** Signs any body, and adds the webhook's own headers. Of two with one name the later counts, so ours come last. */
export async function completeRequest(
  profile: Profile,
  rendered: Omit<Unsigned, 'secrets'>,
  secrets: WebhookSecrets,
  signer: Signer | undefined,
) {
  const signed = await signRequest(profile, { ...rendered, secrets: signingSecrets(secrets, rendered.now) }, signer);
  const headers: Record<string, string> = {
    'User-Agent': USER_AGENT,
    // Some firewalls refuse a request without it.
    Accept: '*/*',
    ...secrets.headers,
    ...authorization(secrets),
    ...signed.headers,
  };
  return { body: signed.body, headers };
}

/** The latest attempt's body in this format, before any signer saw it and with its credentials masked. */
export function bodyForLog(outgoing: Outgoing, format: WebhookRecord['format']): string {
  const { number, at } = outgoing.delivery.attempts.at(-1) ?? { number: 1, at: Date.now() };
  const message = messageOf(outgoing, number);
  try {
    return format === 'webhook'
      ? ownBody(outgoing, message, at).body
      : renderForLog(format, message, hintsFor(outgoing));
  } catch (error) {
    if (error instanceof BodyTooLarge) return '';
    throw error;
  }
}
