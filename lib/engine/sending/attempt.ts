import { log } from '../../aws/telemetry.ts';
import { completeRequest, type Outgoing, renderBatch, renderRequest } from '../../core/delivery/request.ts';
import type { Outcome } from '../../core/delivery/retry.ts';
import { maskHeaders, packHeaders, roomForHeaders } from '../../core/delivery/sent-headers.ts';
import { isFailure, type Verdict, wasAnswered } from '../../core/delivery/verdict.ts';
import type { Signer } from '../../core/profile/signer.ts';
import type { Profile } from '../../core/profile/types.ts';
import { VERSION_BYTES, versionOf } from '../../core/records/template.ts';
import type { WebhookSecrets } from '../../core/records/webhook.ts';
import { BodyTooLarge } from '../../core/template/render.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';

type Part = Pick<Outgoing, 'event' | 'delivery'>;
type Parts<One> = [One, ...One[]];

export interface BuiltRequest {
  body: Buffer;
  headers: Record<string, string>;
  secrets: WebhookSecrets;
  isTest: boolean;
  /** Throws if the request may no longer start. A transport that has to wait before it sends calls this again. */
  confirm?: (() => Promise<void>) | undefined;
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

/** The signed bytes, and the parts that they hold: all that were chosen if it is a batch, and otherwise the first. */
async function build<One extends Part>(
  context: WebhookContext,
  [first, ...others]: Parts<One>,
  secrets: WebhookSecrets,
  at: number,
) {
  const { profile, webhook, batch } = context;
  // A chat or paging service, or a template's API, reads its own format, which a signer could spoil.
  const signer = webhook.format === 'webhook' && webhook.template === null ? await signerOf(profile) : undefined;
  const outgoing = ({ event, delivery }: Part) => ({ profile, webhook, event, delivery });
  const rendered = batch
    ? renderBatch(outgoing(first), others.map(outgoing), secrets, at)
    : renderRequest(outgoing(first), secrets, at);
  const signed = await completeRequest(profile, rendered, secrets, signer);
  return batch
    ? { signed, included: [first, ...others], batchId: rendered.message.deliveryId }
    : { signed, included: [first] };
}

/**
 * Builds and signs one request, and has the transport take it. Only the parts that are `included` in its body may be
 * given the outcome. It throws only for a fault of ours, or what `confirm` throws.
 */
export async function attempt<One extends Part>(
  { meter, vault }: Needs<'meter' | 'vault'>,
  context: WebhookContext,
  transport: Transport,
  parts: Parts<One>,
  confirm?: BuiltRequest['confirm'],
): Promise<{ included: One[]; outcome: Outcome; built?: BuiltRequest }> {
  const { webhook, profile } = context;
  const [first] = parts;
  const secrets = await vault.read(webhook);
  await confirm?.();
  const [at, jitter] = [Date.now(), Math.random()];
  const template = webhook.template === null ? undefined : versionOf(webhook.template);
  const sentAs = { profile: profile.name, format: webhook.format, template };
  const made = await build(context, parts, secrets, at).catch((error) =>
    error instanceof BodyTooLarge ? error : Promise.reject(error),
  );
  if (made instanceof BodyTooLarge) {
    const unsent = { ...NO_ANSWER, at, error: made.message, error_code: 'template' };
    const verdict = { kind: 'unsent', finalReason: made.message } as const;
    return { included: parts, outcome: { attempt: unsent, verdict, sentAs, jitter } };
  }
  // A signer module can take its time.
  await confirm?.();
  const built = { ...made.signed, secrets, isTest: first.delivery.test, confirm };
  const { verdict, ...logged } = await transport(built, context);
  if (wasAnswered(verdict)) {
    meter.count('Attempts');
    if (isFailure(verdict)) meter.count('AttemptsFailed');
    const ids = { webhook_id: webhook.id, event_id: first.event.id, delivery_id: first.delivery.id };
    const result = { status_code: logged.status_code, ms: logged.ms, error_code: logged.error_code ?? undefined };
    // Every caller goes on to write to the table, so the line is printed during that wait and not before it.
    setImmediate(() => log.info('Attempt', { ...ids, ...result }));
  }
  // The log keeps as many headers as cost no further write unit.
  const room = roomForHeaders(first.event, !isFailure(verdict)) - (template ? VERSION_BYTES : 0);
  const headers = packHeaders(maskHeaders(built.headers, secrets), room);
  const outcome = { attempt: { ...logged, at }, verdict, sentAs: { ...sentAs, headers }, batch: made.batchId, jitter };
  return { included: made.included, built, outcome };
}
