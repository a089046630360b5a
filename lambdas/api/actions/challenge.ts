import { LIMITS } from '../../../lib/core/api/limits.ts';
import { Problem } from '../../../lib/core/api/problem.ts';
import { completeRequest } from '../../../lib/core/delivery/request.ts';
import {
  expectedAnswer,
  isGoodAnswer,
  newChallengeToken,
  renderChallenge,
} from '../../../lib/core/profile/challenge.ts';
import { contentTypeOf } from '../../../lib/core/profile/envelope.ts';
import { describeAnswer } from '../../../lib/core/profile/scheme.ts';
import { receiversKey } from '../../../lib/core/profile/secrets.ts';
import type { Profile } from '../../../lib/core/profile/types.ts';
import { newToken, newUid, publicId } from '../../../lib/core/records/ids.ts';
import type { WebhookRecord, WebhookSecrets } from '../../../lib/core/records/webhook.ts';
import { SECOND } from '../../../lib/core/time/units.ts';
import { signerOf } from '../../../lib/engine/sending/attempt.ts';
import { sendAs } from '../../../lib/engine/sending/http.ts';
import { spend } from '../budget.ts';
import type { TenantCall } from '../route.ts';

type Target = Pick<WebhookRecord, 'id' | 'url' | 'oauth2' | 'format' | 'timeout_seconds'>;

// With the look-up of its address and the writes that follow, it must fit in one call of the API.
const LONGEST_SECONDS = LIMITS.testTimeoutSeconds / 2;
const SHOWN_CHARACTERS = 200;
const SAVE_FIRST =
  'If the endpoint must know its secret first, save the webhook with active false, and then resume it.';

/** A chat or paging service would not know what to answer, and a pull webhook has nowhere to ask. */
export const isChallenged = ({ challenge }: Profile, { format, url }: Pick<Target, 'format' | 'url'>) =>
  challenge !== null && url !== '' && format === 'webhook';

/** Has the endpoint show that it wants this webhook, if the profile asks for that. Throws a 400 if it does not. */
export async function challengeUrl(
  call: TenantCall,
  webhook: Target,
  secrets: WebhookSecrets,
  verifyToken?: string | null,
) {
  const { profile, tenant } = call;
  const { challenge } = profile;
  if (!challenge || !isChallenged(profile, webhook)) return;
  await spend(call, 'tests');
  const [now, token] = [Date.now(), newChallengeToken(challenge)];
  const uid = newUid(now);
  const ids = { eventId: publicId(profile.prefixes.event, uid), deliveryId: publicId(profile.prefixes.delivery, uid) };
  const about = { ...ids, tenantId: tenant.id, webhookId: webhook.id, url: webhook.url, attempt: 1 };
  const message = { ...about, type: 'webhook.challenge', timestamp: now, data: '{}' };
  const { url, body, headers } = renderChallenge(profile, challenge, {
    message,
    now,
    challenge: token,
    verify_token: verifyToken ?? '',
  });
  const { method } = challenge;
  const rendered = {
    method,
    body,
    message,
    now,
    headers: { ...(body && { 'Content-Type': contentTypeOf(profile) }), ...headers },
  };
  const expected = expectedAnswer(profile, challenge, {
    token,
    key: receiversKey(profile, secrets.signing_secret),
    webhookId: webhook.id,
  });
  let good = false;
  const outcome = await sendAs({ oauth2: webhook.oauth2, version: newToken() }, secrets, {
    ...(await completeRequest(profile, rendered, secrets, await signerOf(profile))),
    method,
    url,
    timeoutMs: Math.min(webhook.timeout_seconds ?? profile.retry.timeout_seconds, LONGEST_SECONDS) * SECOND,
    keepExcerpt: true,
    onAnswer(answer) {
      good = isGoodAnswer(challenge, expected, answer);
    },
  });
  if (good && outcome.error === null) return;
  const said = outcome.excerpt === null ? 'no body' : JSON.stringify(outcome.excerpt.slice(0, SHOWN_CHARACTERS));
  const got = outcome.error ?? `It answered ${outcome.statusCode} with ${said}.`;
  const detail = `The URL failed its challenge, a ${method} that it must answer with ${describeAnswer(challenge)}. ${got} ${SAVE_FIRST}`;
  throw new Problem(400, 'challenge_failed', detail, [{ path: 'url', message: detail }]);
}
