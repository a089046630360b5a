import { isDeepStrictEqual } from 'node:util';
import { subscriptionOf } from '../core/events/matching.ts';
import type { Draft } from '../core/records/common.ts';
import { mapRows, mergeRows, type Range, takeAll } from '../core/records/paging.ts';
import { type WebhookRecord, webhookRecord } from '../core/records/webhook.ts';
import { isInTrouble } from '../core/webhook/trouble.ts';
import { earlierTemplates } from './earlier-templates.ts';
import { recordStore } from './record-store.ts';
import { deleteItem, type ItemLookup, query } from './table.ts';
import { webhookCache } from './webhook-cache.ts';

const partition = (tenantUid: string) => ({ pk: `webhooks#${tenantUid}` });
const key = (tenantUid: string, uid: string) => ({ ...partition(tenantUid), sk: uid });
const troubled = (status: WebhookRecord['status']) => ({ lpk: `troubled#${status}` });
const store = recordStore(webhookRecord, (webhook) => ({
  ...key(webhook.tenant.uid, webhook.uid),
  // Only these are indexed, so that listing them costs the same however many others there are.
  ...(isInTrouble(webhook) && { ...troubled(webhook.status), lsk: `${webhook.change?.at}#${webhook.uid}` }),
}));
const list = (tenantUid: string, range?: Range) => store.fromTable(query(partition(tenantUid), range));
const all = (tenantUid: string) => takeAll(list(tenantUid));

export const webhooks = {
  key,
  list,
  all,
  get: (tenantUid: string, uid: string) => store.get(key(tenantUid, uid)),
  from: (lookup: ItemLookup, tenantUid: string, uid: string) => store.parse(lookup(key(tenantUid, uid))),

  /** A cached list that still held it would make deliveries that nothing sends or erases. */
  async delete(tenantUid: string, uid: string): Promise<void> {
    if (await store.get(key(tenantUid, uid)))
      await webhookCache.bypassedDuring(tenantUid, () => deleteItem(key(tenantUid, uid)));
  },

  /** Of all tenants, in order of when they got that status. */
  inTrouble(statuses: readonly WebhookRecord['status'][], range: Range) {
    const lists = statuses.map((status) => query(troubled(status), range));
    return mapRows(store.fromIndex(mergeRows(lists, range.descending)), (webhook) =>
      isInTrouble(webhook) && statuses.includes(webhook.status) ? webhook : undefined,
    );
  },

  /** What each webhook matches is current. Its other fields can be hours old. */
  forMatching: (tenantUid: string) => webhookCache.read(tenantUid, () => all(tenantUid)),
  forgetTenant: webhookCache.deleteStamp,

  create: (draft: Draft<WebhookRecord>) => webhookCache.bypassedDuring(draft.tenant.uid, () => store.create(draft)),

  update: (known: WebhookRecord, change: Parameters<typeof store.update>[1]) =>
    store.update(known, change, async (write, before, after) => {
      if (before.template !== null && before.template !== after.template)
        await earlierTemplates.keep(before.uid, before.template);
      return isDeepStrictEqual(subscriptionOf(before), subscriptionOf(after))
        ? write()
        : webhookCache.bypassedDuring(known.tenant.uid, write);
    }),
};
