import { invalidField } from '../../../lib/core/api/problem.ts';
import { batchOfFirst } from '../../../lib/core/backlog/batches.ts';
import { positionInLine } from '../../../lib/core/backlog/entry.ts';
import type { DeliveryRecord } from '../../../lib/core/records/delivery.ts';
import type { Rows } from '../../../lib/core/records/paging.ts';
import type { WebhookRecord } from '../../../lib/core/records/webhook.ts';
import { take } from '../../../lib/engine/backlog/read.ts';
import { contextOf } from '../../../lib/engine/deliveries/apply.ts';
import type { TenantCall } from '../route.ts';

/** The deliveries of an ordered webhook's next request. It reads the backlog, as they can be far back in the log. */
export async function* firstInLine(
  { services: { backlog, deliveries }, profile }: Pick<TenantCall, 'services' | 'profile'>,
  webhook: WebhookRecord,
  after = '',
): Rows<DeliveryRecord> {
  const context = contextOf(webhook, profile);
  if (!context.mode.keepsOrder) throw invalidField('first_in_line', 'Only an ordered webhook has a line.');
  const most = context.batch?.max_events ?? 1;
  const line = await take(backlog.list(webhook.uid, 'ready', { expected: most }), most);
  const entries = batchOfFirst(line, context).entries.filter((entry) => positionInLine(entry) > after);
  const found = await deliveries.getMany(entries.map(({ delivery }) => deliveries.key(webhook.uid, delivery)));
  for (const [position, entry] of entries.entries()) {
    const delivery = found[position];
    yield { cursor: positionInLine(entry), value: delivery?.generation === entry.generation ? delivery : undefined };
  }
}
