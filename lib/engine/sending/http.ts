import { lazy } from '../../aws/clients.ts';
import { LIMITS } from '../../core/api/limits.ts';
import { verdictOfHttp } from '../../core/delivery/verdict.ts';
import { DESTINATIONS } from '../../core/formats/table.ts';
import type { UrlPolicy } from '../../core/guard/address.ts';
import type { WebhookRecord, WebhookSecrets } from '../../core/records/webhook.ts';
import { SECOND } from '../../core/time/units.ts';
import { createOAuth2Sender } from '../../sender/oauth2.ts';
import type { Outcome } from '../../sender/outcome.ts';
import { createSender, type SendRequest } from '../../sender/sender.ts';
import type { Transport } from './attempt.ts';

export const urlPolicy = lazy(
  (): UrlPolicy => ({
    allowHttp: process.env.ALLOW_HTTP === 'true',
    allowedCidrs: (process.env.ALLOWED_CIDRS ?? '').split(',').filter(Boolean),
  }),
);

export const sender = lazy(() => createSender({ policy: urlPolicy() }));
const oauth2Sender = lazy(() => createOAuth2Sender(sender()));

/** What is masked if the receiver's answer holds it, as a debug page can. */
function neverEchoed({ signing_secret, previous_secrets, headers, format_options }: WebhookSecrets): string[] {
  const signing = [signing_secret, ...previous_secrets.map(({ secret }) => secret)];
  return [...signing, ...Object.values(headers), ...Object.values(format_options)];
}

/** Sends with a webhook's certificates and OAuth 2 token, if it has them. `version` is that of its secrets. */
export function sendAs(
  { oauth2, version }: { oauth2: WebhookRecord['oauth2']; version: string },
  secrets: WebhookSecrets,
  given: SendRequest,
): Promise<Outcome> {
  const request = { ...given, tls: secrets.tls, secrets: neverEchoed(secrets) };
  if (!oauth2) return sender().send(request);
  return oauth2Sender().send(request, {
    cacheKey: [version, oauth2.token_url, oauth2.client_id, oauth2.scope].join('\n'),
    tokenUrl: oauth2.token_url,
    clientId: oauth2.client_id,
    clientSecret: secrets.client_secret ?? '',
    scope: oauth2.scope ?? undefined,
    params: oauth2.params,
  });
}

export const httpTransport: Transport = async ({ secrets, isTest, ...request }, { webhook, profile }) => {
  const timeout = webhook.timeout_seconds ?? profile.retry.timeout_seconds;
  const service = webhook.format === 'webhook' ? undefined : DESTINATIONS[webhook.format];
  const answer = await sendAs({ oauth2: webhook.oauth2, version: webhook.vault.version }, secrets, {
    ...request,
    url: webhook.url,
    timeoutMs: (isTest ? Math.min(timeout, LIMITS.testTimeoutSeconds) : timeout) * SECOND,
    keepExcerpt: isTest || service?.refusalInBody !== undefined,
  });
  const verdict = verdictOfHttp(answer, profile.retry, service, Date.now());
  const refusal = `The service answered ${answer.statusCode}, but its text says that the message was not delivered.`;
  const error = verdict.kind === 'accepted' ? null : (answer.error ?? refusal);
  return {
    verdict,
    error,
    error_code: error && (answer.errorCode ?? 'http_status'),
    status_code: answer.statusCode,
    ms: Math.round(answer.responseTimeMs),
    excerpt: error !== null || isTest ? answer.excerpt : null,
  };
};
