import { beforeAll, describe, expect, test } from 'vitest';
import { ROUTES } from '../../../lambdas/api/routes.ts';
import { HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';
import { itemsOf } from '../../support/stored.ts';

const BODIES = {
  acknowledge: { ids: ['x'] },
  previewTemplate: { template: '{data}' },
  startReplay: { since: 0, which: 'all' },
  createWebhook: { url: 'http://127.0.0.1:9/', events: ['*'] },
};
const keys = {};
let victim = null;

const portalToken = async (tenant, body) =>
  (await product.admin.post(`/tenants/${tenant.id}/portal-links`, body)).url.split('#token=')[1];

/** Calls a route with the ids of the victim's things. */
function aimAtVictim(api, { method, path, name }) {
  const id = victim.ids[path.split('/')[1]];
  const url = path.replace('{id}', id).replace(/\{(\w+)\}/g, (_, parameter) => victim.ids[parameter]);
  return api.send(method, url, ['GET', 'DELETE'].includes(method) ? undefined : (BODIES[name] ?? {}));
}

beforeAll(async () => {
  const tenant = await product.newTenant({ id: 'victim', name: 'victim-name' });
  const webhook = await tenant.newWebhook({ name: 'victim-webhook' });
  const event = await tenant.publish({ id: 'victim-event' });
  const job = await tenant.api.post(`${webhook.path}/replay`, { since: 0, which: 'failed' });
  const publisher = await product.admin.post('/publisher-keys');
  const ids = {
    tenants: tenant.id,
    keyId: (await product.admin.all('/tenants/victim/keys'))[0].id,
    webhooks: webhook.id,
    deliveryId: (await webhook.deliveries())[0].id,
    events: event,
    jobs: job.id,
    'publisher-keys': publisher.id,
    'dead-letters': 'intake',
  };
  victim = { tenant, webhook, ids };
  const other = await product.newTenant();
  Object.assign(keys, { tenant: other.key, portal: await portalToken(other), publisher: publisher.key });
  await product.advance(600);
});

describe.each(['tenant', 'portal'])("with another tenant's %s key", (role) => {
  test('no route shows or changes anything of the victim', async () => {
    // The caller's own budgets count its calls.
    const stored = async () => (await itemsOf(product)).filter(({ pk }) => !pk.S.startsWith('window#'));
    const before = await stored();
    for (const route of ROUTES.filter(({ name }) => name !== 'createWebhook')) {
      const answer = await aimAtVictim(product.as(keys[role]), route);
      const forOthers = route.access === 'admin' || route.access === 'publish';
      expect(answer.status, route.at).toBe(forOthers ? 403 : route.path.includes('{') ? 404 : 200);
      expect(answer.text, route.at).not.toMatch(new RegExp(`victim|${victim.webhook.id}`));
    }
    await product.settle();
    expect(await stored()).toEqual(before);
    expect(victim.webhook.requests).toHaveLength(1);
  });

  test('naming the victim in X-Tenant-Id is a 404 on every tenant route', async () => {
    for (const route of ROUTES.filter(({ access }) => access.startsWith('tenant'))) {
      const answer = await aimAtVictim(product.as(keys[role], { 'x-tenant-id': 'victim' }), route);
      expect(answer.status, route.at).toBe(404);
    }
  });

  test("the victim's delivery is not found under a webhook of one's own", async () => {
    const api = product.as(keys[role]);
    const own = await api.post('/webhooks', BODIES.createWebhook);
    const path = `/webhooks/${own.id}/deliveries/${victim.ids.deliveryId}`;
    expect((await api.send('GET', path)).status).toBe(404);
    expect((await api.send('POST', `${path}/retry`)).status).toBe(404);
    await api.delete(`/webhooks/${own.id}`);
    await product.settle();
  });
});

test('the same ids are found by their owner, so the refusals above are not mistakes of the test', async () => {
  for (const route of ROUTES.filter(({ method, access }) => method === 'GET' && access.startsWith('tenant'))) {
    expect((await aimAtVictim(victim.tenant.api, route)).status, route.at).toBe(200);
  }
});

test('a publisher key can publish and nothing else', async () => {
  for (const route of ROUTES.filter(({ access }) => !['public', 'anyKey', 'publish'].includes(access))) {
    expect((await aimAtVictim(product.as(keys.publisher), route)).status, route.at).toBe(403);
  }
  const event = { tenant_id: (await product.newTenant()).id, type: 'a', data: 1 };
  expect((await product.as(keys.publisher).send('POST', '/events', event)).status).toBe(202);
});

test.each([undefined, 'wrong'])('with the key %s only the two public routes answer', async (key) => {
  const open = [];
  for (const route of ROUTES) if ((await aimAtVictim(product.as(key), route)).status !== 401) open.push(route.at);
  expect(open).toEqual(['GET /health', 'GET /openapi.json']);
});

test('the admin key acts as the tenant that it names, and must name one', async () => {
  expect((await product.admin.send('GET', '/webhooks')).body).toMatchObject({ status: 400, code: 'tenant_required' });
  const as = (id) => product.admin.send('GET', '/webhooks', undefined, { 'x-tenant-id': id });
  expect((await as('victim')).body.webhooks).toMatchObject([{ id: victim.webhook.id }]);
  expect((await as('nobody')).status).toBe(404);
});

test('a revoked key stops at once, and only its hash was ever stored', async () => {
  const tenant = await product.newTenant();
  for (const path of [`/tenants/${tenant.id}/keys`, '/publisher-keys']) {
    const { id, key } = await product.admin.post(path, { name: 'ci' });
    expect((await product.as(key).send('GET', '/me')).status).toBe(200);
    expect(await product.admin.all(path)).toContainEqual({ id, name: 'ci', created_at: expect.any(String) });
    expect(JSON.stringify(await itemsOf(product))).not.toContain(key.slice(-40));
    await product.admin.delete(`${path}/${id}`);
    expect((await product.as(key).send('GET', '/me')).status).toBe(401);
  }
  expect((await product.admin.send('DELETE', `/tenants/${tenant.id}/keys/${victim.ids.keyId}`)).status).toBe(404);
});

test('a portal token lasts an hour by default and a day at most, and all can be revoked', async () => {
  const tenant = await product.newTenant();
  const links = `/tenants/${tenant.id}/portal-links`;
  const [short, long] = [await portalToken(tenant), await portalToken(tenant, { expires_in_seconds: 86_400 })];
  const statusOf = async (key) => (await product.as(key).send('GET', '/webhooks')).status;
  expect((await product.admin.send('POST', links, { expires_in_seconds: 86_401 })).status).toBe(400);
  await product.advance(HOUR - 120);
  expect(await statusOf(short)).toBe(200);
  await product.advance(120);
  expect([await statusOf(short), await statusOf(long)]).toEqual([401, 200]);
  await product.admin.delete(links);
  expect([await statusOf(long), await statusOf(await portalToken(tenant))]).toEqual([401, 200]);
});
