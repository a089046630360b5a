import { useState } from 'preact/hooks';
import type { Webhook } from '../../core/api/webhooks.ts';
import type { Profile } from '../../core/profile/types.ts';
import { batchOf } from '../../core/webhook/batch.ts';
import { navigate } from '../routing/location.ts';
import { useTenant } from '../tenant/context.ts';
import { Editable } from '../tenant/editable.tsx';
import { durationInWords, formatWaits } from '../text/time.ts';
import { capitalised } from '../text/words.ts';
import { ActionRow } from '../ui/action-row.tsx';
import { Button } from '../ui/button.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { ConfirmDialog } from '../ui/confirm-dialog.tsx';
import { Facts } from '../ui/facts.tsx';
import { ExactTime } from '../ui/time.tsx';
import { toast } from '../ui/toasts.tsx';
import { BacklogWarning } from './backlog-warning.tsx';
import { describeCertificates } from './certificates.tsx';
import { webhookTitle } from './describe.ts';
import { EventTags } from './event-tags.tsx';
import { FORMAT_GUIDES } from './formats.ts';
import { batchInWords, MODE_GUIDES } from './modes.ts';
import { RotateDialog } from './rotate-dialog.tsx';
import type { WebhookProps } from './status.tsx';
import { templateText } from './template-text.ts';

const SECRET_NOTE = 'It was shown once. If it is lost or exposed, replace it.';
const PRIVATE_KEY_NOTE = 'It is a private key, which is never shown. Replacing it gives a new public key.';

function settingsOf(webhook: Webhook, profile: Profile) {
  const { retry, circuit_breaker } = profile;
  const [batch, isSent] = [batchOf(webhook, profile), webhook.mode !== 'pull'];
  const { oauth2, retry_schedule, timeout_seconds, rate_limit } = webhook;
  const { label, credential } = FORMAT_GUIDES[webhook.format];
  const orDefault = (own: unknown, text: string) => (own === null ? `${text} (default)` : text);
  return {
    Description: webhook.description,
    Destination: credential ? `${label} (${credential.label} saved)` : label,
    Delivery: MODE_GUIDES[webhook.mode].label,
    Batches: batch && orDefault(webhook.batch, capitalised(batchInWords(batch))),
    Events: <EventTags events={webhook.events} />,
    Scope: webhook.scope !== 'global' && `${webhook.scope}: ${webhook.scope_value}`,
    Filter: webhook.filter && <code>{JSON.stringify(webhook.filter)}</code>,
    Template: webhook.template && <code>{templateText(webhook.template)}</code>,
    'Client certificate': webhook.tls?.client_certificate && describeCertificates([webhook.tls.client_certificate]),
    'Private authority': webhook.tls?.ca && describeCertificates(webhook.tls.ca),
    'Bearer token': webhook.has_auth_token && 'Saved',
    'OAuth 2':
      oauth2 && `Client ${oauth2.client_id} at ${oauth2.token_url}${oauth2.scope ? `, scope ${oauth2.scope}` : ''}`,
    Headers: webhook.header_names.join(', '),
    Retries: isSent && orDefault(retry_schedule, formatWaits(retry_schedule ?? retry.waits_seconds) || 'None'),
    Timeout: isSent && orDefault(timeout_seconds, durationInWords(timeout_seconds ?? retry.timeout_seconds)),
    'Rate limit': isSent && (rate_limit === null ? 'None' : `${rate_limit} a second`),
    'Circuit breaker': webhook.circuit_open
      ? 'Open: deliveries are held until a probe succeeds'
      : circuit_breaker && webhook.mode === 'push' && 'Closed: it opens and holds deliveries if the endpoint goes down',
    Metadata: Object.keys(webhook.metadata).length > 0 && <code>{JSON.stringify(webhook.metadata)}</code>,
    'Earlier secret signs until': webhook.previous_secret_expires_at && (
      <ExactTime iso={webhook.previous_secret_expires_at} />
    ),
    Created: <ExactTime iso={webhook.created_at} />,
    ID: <code>{webhook.id}</code>,
  };
}

export function WebhookSettings({ webhook, onChange }: WebhookProps) {
  const { api, profile, base } = useTenant();
  const [dialog, setDialog] = useState<'rotate' | 'delete'>();
  const close = () => setDialog(undefined);

  async function remove() {
    await api.webhooks.delete(webhook.id);
    toast('Webhook deleted.');
    navigate(`${base}/webhooks`, { replace: true });
  }

  return (
    <>
      <div class="card padded">
        <Facts facts={settingsOf(webhook, profile)} />
      </div>
      {webhook.public_key && <CodeBlock title="Public key" text={webhook.public_key} />}
      <Editable>
        <div class="card divided">
          <ActionRow title="Signing secret" text={webhook.public_key ? PRIVATE_KEY_NOTE : SECRET_NOTE}>
            <Button onClick={() => setDialog('rotate')}>Rotate secret</Button>
          </ActionRow>
          <ActionRow
            title="Delete this webhook"
            text="Waiting retries stop, and its delivery log can no longer be read."
          >
            <Button look="danger" onClick={() => setDialog('delete')}>
              Delete
            </Button>
          </ActionRow>
        </div>
      </Editable>
      {dialog === 'rotate' && <RotateDialog webhook={webhook} onChange={onChange} onClose={close} />}
      {dialog === 'delete' && (
        <ConfirmDialog title="Delete this webhook?" confirmLabel="Delete webhook" onConfirm={remove} onClose={close}>
          <BacklogWarning webhook={webhook} fate="lost" />
          <p>
            Nothing more will be sent to <strong>{webhookTitle(webhook)}</strong>. This cannot be undone.
          </p>
        </ConfirmDialog>
      )}
    </>
  );
}
