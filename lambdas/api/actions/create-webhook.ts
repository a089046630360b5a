import type * as z from 'zod';
import { NO_HISTORY } from '../../../lib/aws/health.ts';
import type { CreatedWebhook, webhookCreate } from '../../../lib/core/api/webhooks.ts';
import { shownKeys } from '../../../lib/core/profile/secrets.ts';
import { applySettings } from '../../../lib/core/webhook/apply.ts';
import { blankConfiguration } from '../../../lib/core/webhook/configuration.ts';
import { settingsWarnings } from '../../../lib/core/webhook/warnings.ts';
import { urlPolicy } from '../../../lib/engine/sending/http.ts';
import { draftWebhook, limitReached, storeWebhook } from '../../../lib/engine/webhooks/create.ts';
import { spend } from '../budget.ts';
import { createOnce } from '../idempotency.ts';
import type { TenantCall } from '../route.ts';
import { webhookView } from '../views.ts';
import { challengeUrl, isChallenged } from './challenge.ts';
import { checkAddresses, chooseSecret } from './save-webhook.ts';

type Create = TenantCall<z.output<typeof webhookCreate>>;

/** Everything that can refuse a new webhook before a part of it is stored. */
async function prepare(call: Create) {
  const { services, tenant, profile, body } = call;
  const blank = blankConfiguration(chooseSecret(call, body.secret));
  const { settings, secrets } = applySettings(blank, body, profile, urlPolicy());
  await checkAddresses(settings, blank.settings);
  settingsWarnings(body, { settings, secrets }, profile).forEach(call.warn);
  // Asked early too, since a refusal while storing costs a call to Secrets Manager.
  if (!(await services.webhookSlots.anyFree(tenant.uid, tenant.max_webhooks))) throw limitReached(tenant.max_webhooks);
  const draft = draftWebhook(profile, tenant, settings, Date.now());
  if (body.active === false) {
    draft.status = 'disabled';
    draft.unverified = isChallenged(profile, draft);
  } else {
    await challengeUrl(call, draft, secrets, body.verify_token);
  }
  await spend(call, 'secrets');
  return {
    draft,
    answer: { ...webhookView(draft, NO_HISTORY), ...shownKeys(profile, secrets.signing_secret) },
    store: () => storeWebhook(services, profile, draft, secrets, tenant.max_webhooks),
  };
}

export const createWebhook = (call: Create): Promise<CreatedWebhook> => createOnce(call, () => prepare(call));
