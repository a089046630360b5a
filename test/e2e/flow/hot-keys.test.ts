import { beforeAll, describe, expect, test } from 'vitest';
import { itemSize } from '../../../lib/local/dynamodb/item.ts';
import { bootDirect } from '../../support/direct/runtime.ts';
import { upTo, usageDuring } from '../../support/observe.ts';
import { DAY } from '../../support/product.ts';
import { itemsOf } from '../../support/stored.ts';
import { useProduct } from '../../support/use-product.ts';

const product = useProduct({}, bootDirect);

describe('a tenant with many webhooks', () => {
  let tenant = null;

  /** Publishes twice, so that the list is cached, and then says whether a third event read it again. */
  async function readsTheList() {
    await tenant.publish({ type: 'unheard' });
    await tenant.publish({ type: 'unheard' });
    const { calls } = await usageDuring(product, () => tenant.publish({ type: 'unheard' }));
    return calls['dynamodb:Query'] > 0;
  }

  beforeAll(async () => {
    tenant = await product.newTenant();
    await Promise.all(upTo(5).map(() => tenant.newWebhook({ events: ['never'] })));
  });

  test('has its list read once, and each change of it applies to the very next event', async () => {
    async function arrivesAfter(change, type) {
      expect(await readsTheList()).toBe(false);
      await change();
      return (await tenant.api.get(`/events/${await tenant.publish({ type })}`)).deliveries.length === 1;
    }
    let path = '';
    const create = async () => ({ path } = await tenant.newWebhook({ events: ['a'] }));
    const patch = (fields) => () => tenant.api.patch(path, fields);
    expect(await arrivesAfter(create, 'a')).toBe(true);
    expect(await arrivesAfter(patch({ events: ['b'] }), 'b')).toBe(true);
    expect(await arrivesAfter(patch({ active: false }), 'b')).toBe(false);
    expect(await arrivesAfter(patch({ active: true }), 'b')).toBe(true);
    expect(await arrivesAfter(() => tenant.api.delete(path), 'b')).toBe(false);
  });

  test('is not matched against a list read while a change was under way, even if its writer dies', async () => {
    const endpoint = product.receiver.endpoint();
    const write = { function: 'api', action: 'dynamodb:PutItem', input: 'webhooks#' };
    const stall = product.runtime.intercept(write, 'pause');
    product.runtime.intercept({ function: 'api', input: 'DELETE writers' }, 'kill');
    const body = { url: endpoint.url, events: ['late'] };
    const creating = product.request('POST', '/api/v1/webhooks', { key: tenant.key, body });
    await stall.reached;
    expect(await readsTheList()).toBe(true);
    stall.release();
    expect((await creating).status).toBe(500);

    await tenant.publish({ type: 'late' });
    expect(endpoint.requests).toHaveLength(1);
    await product.advance(300);
    expect(await readsTheList()).toBe(false);
  });
});

test('after 35 busy days the stats hold the last 30, and the item that each batch writes is still small', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await product.advance(DAY - ((product.runtime.now() / 1000) % DAY));
  for (let day = 0; day < 35; day++) {
    await product.advance(DAY);
    await tenant.publishMany(1 + (day % 2));
    await product.settle();
  }
  const { stats } = await tenant.api.get(`${webhook.path}/stats?days=30`);
  expect(stats.map(({ successes }) => successes)).toEqual(upTo(30).map((day) => 2 - (day % 2)));
  const sizeOf = async (kind) =>
    Math.max(...(await itemsOf(product)).filter(({ pk }) => pk.S.startsWith(kind)).map(itemSize));
  expect(await sizeOf('health#')).toBeLessThan(256);
  expect(await sizeOf('history#')).toBeLessThan(1024);
});
