import type { EventRef, TenantRef } from '../core/records/common.ts';
import { lazy } from './clients.ts';
import { deliveries } from './deliveries.ts';
import { events } from './events.ts';
import { getItems } from './table.ts';
import { tenants } from './tenants.ts';
import { webhooks } from './webhooks.ts';

/** A webhook with its tenant, and perhaps one of its deliveries with the event. */
export interface Wanted {
  tenant: TenantRef;
  webhook: string;
  delivery?: string;
  event?: EventRef;
}

const keysOf = ({ tenant, webhook, delivery, event }: Wanted) => [
  tenants.key(tenant.id),
  webhooks.key(tenant.uid, webhook),
  ...(delivery ? [deliveries.key(webhook, delivery)] : []),
  ...(event ? [events.key(event)] : []),
];

/** Reads all that a batch needs consistently, in one call. Answers with a way to pick out each one's records. */
export async function readTogether(wanted: Wanted[]) {
  const lookup = await getItems(wanted.flatMap(keysOf));
  const nameOf = ({ owner, id }: EventRef) => `${owner}#${id}`;
  const refs = new Map(wanted.flatMap(({ event }) => (event ? [[nameOf(event), event]] : [])));
  // Only a payload too large for one item takes a second call.
  const opened = new Map(
    await Promise.all([...refs].map(async ([name, ref]) => [name, await events.from(lookup, ref)] as const)),
  );
  // Each is parsed once, however many of its deliveries are wanted.
  const owners = new Map(
    [...new Map(wanted.map((one) => [one.webhook, one.tenant]))].map(([uid, tenant]) => [
      uid,
      lazy(() => ({ tenant: tenants.from(lookup, tenant), webhook: webhooks.from(lookup, tenant.uid, uid) })),
    ]),
  );
  return ({ webhook, delivery, event }: Wanted) => ({
    ...owners.get(webhook)?.(),
    delivery: delivery ? deliveries.from(lookup, webhook, delivery) : undefined,
    event: event && opened.get(nameOf(event)),
  });
}
