import { log } from '../../aws/telemetry.ts';
import { completeRequest, type Outgoing, renderBatch, renderRequest } from '../../core/delivery/request.ts';
import type { Outcome } from '../../core/delivery/retry.ts';
import { maskHeaders, packHeaders, roomForHeaders } from '../../core/delivery/sent-headers.ts';
import { type Verdict, wasAnswered } from '../../core/delivery/verdict.ts';
import type { Signer } from '../../core/profile/signer.ts';
import type { Profile } from '../../core/profile/types.ts';
import { VERSION_BYTES, versionOf } from '../../core/records/template.ts';
import type { WebhookSecrets } from '../../core/records/webhook.ts';
import { BodyTooLarge } from '../../core/template/render.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';

type Part = Pick<Outgoing, 'event' | 'delivery'>;

export interface BuiltRequest {
  body: Buffer;
  headers: Record<string, string>;
  secrets: WebhookSecrets;
  isTest: boolean;
}

/** What the log keeps of an answer, and what it means. */
export type Answer = Omit<Outcome['attempt'], 'at'> & { verdict: Verdict };

/** Takes a request to its destination. Whatever the receiver does is an answer. */
export type Transport = (request: BuiltRequest, context: WebhookContext) => Promise<Answer>;

export const NO_ANSWER = { ms: 0, status_code: null, excerpt: null };

/** The construct puts a profile's signer module beside the bundle. Node loads it once. */
export async function signerOf({ signer }: Profile): Promise<Signer | undefined> {
  if (signer === null) return undefined;
  const loaded: { default: Signer } = await import(new URL(signer, import.meta.url).href);
  return loaded.default;
}

async function build(
  { profile, webhook, batch }: WebhookContext,
  [first, ...others]: [Part, ...Part[]],
  secrets: WebhookSecrets,
  at: number,
) {
  // A chat or paging service, or a template's API, reads its own format, which a signer could spoil.
  const signer = webhook.format === 'webhook' && webhook.template === null ? await signerOf(profile) : undefined;
  const outgoing = ({ event, delivery }: Part) => ({ profile, webhook, event, delivery });
  const rendered = batch
    ? renderBatch(outgoing(first), others.map(outgoing), secrets, at)
    : renderRequest(outgoing(first), secrets, at);
  const request = {
    ...(await completeRequest(profile, rendered, secrets, signer)),
    secrets,
    isTest: first.delivery.test,
  };
  return { request, batchId: batch ? rendered.message.deliveryId : undefined };
}

/**
 * Builds and signs one request, and has the transport take it. `held` are the parts that its body holds, and only they
 * may be given the outcome. It throws only for a fault of ours.
 */
export async function attempt<One extends Part>(
  { meter }: Needs<'meter'>,
  context: WebhookContext,
  transport: Transport,
  parts: [One, ...One[]],
  secrets: WebhookSecrets,
): Promise<{ held: One[]; outcome: Outcome; built?: BuiltRequest }> {
  const { webhook, profile } = context;
  const [[first], at, jitter] = [parts, Date.now(), Math.random()];
  const held = context.batch ? parts : [first];
  const sentAs = {
    profile: profile.name,
    format: webhook.format,
    template: webhook.template === null ? undefined : versionOf(webhook.template),
  };
  const made = await build(context, parts, secrets, at).catch((error) =>
    error instanceof BodyTooLarge ? error : Promise.reject(error),
  );
  if (made instanceof BodyTooLarge) {
    const unsent = { ...NO_ANSWER, at, error: made.message, error_code: 'template' };
    return {
      held,
      outcome: { attempt: unsent, verdict: { kind: 'unsent', finalReason: made.message }, sentAs, jitter },
    };
  }
  const { verdict, ...logged } = await transport(made.request, context);
  const hasFailed = wasAnswered(verdict) && verdict.kind !== 'accepted';
  if (wasAnswered(verdict)) {
    meter.count('Attempts');
    if (hasFailed) meter.count('AttemptsFailed');
    const ids = { webhook_id: webhook.id, event_id: first.event.id, delivery_id: first.delivery.id };
    const result = { status_code: logged.status_code, ms: logged.ms, error_code: logged.error_code ?? undefined };
    // Every caller goes on to write to the table, so the line is printed during that wait and not before it.
    setImmediate(() => log.info('Attempt', { ...ids, ...result }));
  }
  const room = roomForHeaders(first.event, !hasFailed) - (sentAs.template ? VERSION_BYTES : 0);
  const headers = packHeaders(maskHeaders(made.request.headers, secrets), room);
  return {
    held,
    built: made.request,
    outcome: { attempt: { ...logged, at }, verdict, sentAs: { ...sentAs, headers }, batch: made.batchId, jitter },
  };
}
