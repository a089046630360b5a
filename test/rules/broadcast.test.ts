import { beforeAll, expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { callsTo, statusesOf, upTo, usageDuring } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';

const product = useProductInMemory({ vault: 'table' });
const [ALICE, BOB] = [`0x${'aB'.repeat(20)}`, `0x${'cd'.repeat(20)}`];
const floeTenant = (settings) => product.newTenant({ profile: 'floe', ...settings });
let types = [];

beforeAll(async () => {
  types = (await (await floeTenant()).api.all('/event-types')).filter(({ broadcast }) => broadcast);
});

async function broadcast({ name, example }, fields) {
  const { id } = await product.admin.post('/events', { broadcast: true, type: name, data: example, ...fields });
  await product.settle();
  return id;
}

test('a broadcast reaches each matching webhook once, and no tenant whose profile does not mark it', async () => {
  const [type] = types;
  const [one, other, standard] = [await floeTenant(), await floeTenant(), await product.newTenant()];
  const webhooks = [
    await one.newWebhook({ events: ['*', type.name] }),
    await other.newWebhook({ scope: 'wallet', scope_value: ALICE.toLowerCase() }),
    await other.newWebhook({ scope: 'wallet', scope_value: BOB }),
    await standard.newWebhook(),
  ];
  const fields = { id: 'once', scopes: { wallet: [ALICE] } };
  await Promise.all([broadcast(type, fields), broadcast(type, fields)]);

  expect(webhooks.map(({ requests }) => requests.length)).toEqual([1, 1, 0, 0]);
  expect(await one.api.get('/events/once')).toMatchObject({ broadcast: true, deliveries: [{ status: 'delivered' }] });
  expect((await standard.api.send('GET', '/events/once')).status).toBe(404);
  for (const { id } of [one, other]) await product.admin.delete(`/tenants/${id}`);
});

test('a change of scope hides a broadcast from the log, from a waiting retry and from a replay', async () => {
  const tenant = await floeTenant();
  const webhook = await tenant.newWebhook({ answer: 500, scope: 'wallet', scope_value: ALICE });
  const id = await broadcast(types[0], { scopes: { wallet: [ALICE] } });
  expect(await tenant.api.all('/events')).toHaveLength(1);
  await tenant.api.patch(webhook.path, { scope_value: BOB });
  await product.advance(10 * MINUTE);
  await tenant.api.post(`${webhook.path}/replay`, { since: 0, which: 'all' });
  await product.settle();

  expect(webhook.requests).toHaveLength(1);
  expect(await statusesOf(webhook)).toEqual(['cancelled']);
  expect(await tenant.api.all('/events')).toEqual([]);
  expect((await tenant.api.send('GET', `/events/${id}`)).status).toBe(404);
  await product.admin.delete(`/tenants/${tenant.id}`);
});

test('a tenant hears broadcasts once it moves to a profile that has them, and no more once it leaves', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  for (const profile of ['floe', 'standard']) {
    await product.admin.patch(`/tenants/${tenant.id}`, { profile });
    await product.settle();
    await broadcast(types[0]);
    expect(webhook.requests).toHaveLength(1);
  }
});

test('a webhook that a crash left listed under its old types too gets a broadcast once', async () => {
  const tenant = await floeTenant();
  const webhook = await tenant.newWebhook({ answer: { status: 200, ms: 5000 } });
  product.runtime.intercept({ function: 'api', action: 'dynamodb:BatchWriteItem', input: 'DeleteRequest' }, 'kill');
  const change = { key: tenant.key, body: { events: [types[0].name] } };
  expect((await product.request('PATCH', `/api/v1${webhook.path}`, change)).status).toBe(502);
  await broadcast(types[0]);
  expect(webhook.requests).toHaveLength(1);
  await product.admin.delete(`/tenants/${tenant.id}`);
});

test('many listeners are served in pages, and those that do not match cost nothing', async () => {
  const [wide, narrow] = types;
  const listener = await (await floeTenant()).newWebhook({ events: [narrow.name] });
  const readsOfNarrow = async () => {
    await product.advance(HOUR);
    return (await usageDuring(product, () => broadcast(narrow))).dynamodb_read_units;
  };
  const readsAlone = await readsOfNarrow();

  const tenants = await Promise.all(upTo(10).map(() => floeTenant()));
  const webhooks = [];
  for (const tenant of tenants) {
    webhooks.push(...(await Promise.all(upTo(21).map(() => tenant.newWebhook({ events: [wide.name] })))));
  }
  expect(await readsOfNarrow()).toBe(readsAlone);
  expect(listener.requests).toHaveLength(2);

  const pages = callsTo(product, { function: 'jobs', action: 'sqs:SendMessageBatch' });
  await broadcast(wide);
  expect(pages.filter(({ QueueUrl }) => QueueUrl === 'jobs')).not.toEqual([]);
  expect(webhooks.map(({ requests }) => requests.length)).toEqual(Array(210).fill(1));
});
