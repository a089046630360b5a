import { describeFault, log } from '../../aws/telemetry.ts';
import { markedSlow, SLOW } from '../../core/webhook/status.ts';
import type { Transport } from '../sending/attempt.ts';
import type { Needs } from '../services.ts';

/**
 * The transport for one webhook's requests. It marks the webhook as slow while they still wait: by the time that they
 * end, its next events could have taken every invocation.
 */
export function watchingSpeed({ webhooks }: Needs<'webhooks'>, transport: Transport): Transport {
  let marking: Promise<unknown> | undefined;
  return async (request, context) => {
    function mark(): void {
      marking ??= webhooks
        .update(context.webhook, (current) => markedSlow(current, Date.now()))
        .catch((error) => log.warn('Not marked as slow', { webhook_id: context.webhook.id, ...describeFault(error) }));
    }
    const timer = setTimeout(mark, SLOW.after);
    const answer = await transport(request, context).finally(() => clearTimeout(timer));
    if (answer.error_code === 'timeout') mark();
    await marking;
    return answer;
  };
}
