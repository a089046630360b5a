import { PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { expect, test } from 'vitest';
import { HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';

const NOWHERE = { url: 'http://127.0.0.1:9/', events: ['*'] };

test('a tenant needs only a name, and can be fetched, changed and sent back', async () => {
  const { admin } = product;
  const created = await admin.post('/tenants', { name: 'Acme' });
  expect(created).toMatchObject({ name: 'Acme', profile: 'standard', alert_emails: [], max_webhooks: 25 });
  expect(created.id).toMatch(/^[0-9a-f-]{36}$/);
  const path = `/tenants/${created.id}`;
  await admin.patch(path, { ...created, alert_emails: ['ops@example.com'] });
  expect(await admin.get(path)).toMatchObject({ name: 'Acme', alert_emails: ['ops@example.com'] });
});

test('of five creates of one id at once, one succeeds and the rest conflict', async () => {
  const creates = Array.from({ length: 5 }, () => product.admin.send('POST', '/tenants', { id: 'org:1.a', name: 'A' }));
  expect((await Promise.all(creates)).map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409]);
  expect(await product.admin.get('/tenants/org%3A1.a')).toMatchObject({ id: 'org:1.a' });
});

test.each([
  [{}, 'name'],
  [{ name: ' ' }, 'name'],
  [{ name: 'A', id: 'a#b' }, 'id'],
  [{ name: 'A', id: 'x'.repeat(129) }, 'id'],
  [{ name: 'A', profile: 'constructor' }, 'profile'],
  [{ name: 'A', alert_emails: ['a@example.com\nBcc: b@example.com'] }, 'alert_emails.0'],
  [{ name: 'A', max_webhooks: 1001 }, 'max_webhooks'],
  [{ name: 'A', plan: 'pro' }, 'plan'],
])('the tenant %j is refused for its %s', async (body, path) => {
  const answer = await product.admin.send('POST', '/tenants', body);
  expect(answer.headers.get('content-type')).toBe('application/problem+json');
  expect(answer.body).toMatchObject({ status: 400, code: 'invalid_request', errors: [{ path }] });
});

test('pages hold each tenant once, and the last has no cursor', async () => {
  for (const n of [1, 2, 3, 4, 5]) await product.admin.post('/tenants', { id: `page-${n}`, name: 'P' });
  const all = await product.admin.all('/tenants');
  expect(await product.admin.all('/tenants', { limit: 2 })).toEqual(all);
  expect((await product.admin.get(`/tenants?limit=${all.length}`)).next_cursor).toBeNull();
  for (const query of ['limit=0', 'limit=251', 'limit=many', 'cursor=rubbish']) {
    expect((await product.admin.send('GET', `/tenants?${query}`)).status, query).toBe(400);
  }
});

test('max_webhooks holds under concurrent creates, and a delete frees a place', async () => {
  const { api } = await product.newTenant({ max_webhooks: 3 });
  const answers = await Promise.all(Array.from({ length: 10 }, () => api.send('POST', '/webhooks', NOWHERE)));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 201, 403, 403, 403, 403, 403, 403, 403]);
  await product.advance(300);
  const { webhooks, total } = await api.get('/webhooks');
  expect(total).toBe(3);
  await api.delete(`/webhooks/${webhooks[0].id}`);
  expect((await api.send('POST', '/webhooks', NOWHERE)).status).toBe(201);
  expect((await api.send('POST', '/webhooks', NOWHERE)).status).toBe(403);
});

test('a plan with no webhooks says so', async () => {
  const { api } = await product.newTenant({ max_webhooks: 0 });
  const { body } = await api.send('POST', '/webhooks', NOWHERE);
  expect(body).toMatchObject({ status: 403, detail: 'Your plan includes no webhooks.' });
});

test('a change of profile applies to the next attempt, and the log still shows what was sent', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await tenant.publish();
  await product.admin.patch(`/tenants/${tenant.id}`, { profile: 'github' });
  await tenant.publish();
  expect(webhook.requests[1].body).toBe('{"total":12}');
  const bodies = [];
  for (const { id } of await webhook.deliveries()) {
    bodies.unshift((await tenant.api.get(`${webhook.path}/deliveries/${id}`)).request.body);
  }
  expect(bodies).toEqual(webhook.requests.map(({ body }) => body));
});

test('after the admin key is rotated both keys work for an hour, and a second rotation ends that at once', async () => {
  const SecretId = product.runtime.outputs.AdminSecretArn;
  const rotateTo = (SecretString) =>
    product.aws(SecretsManagerClient).send(new PutSecretValueCommand({ SecretId, SecretString }));
  const statuses = (...keys) => Promise.all(keys.map(async (key) => (await product.as(key).send('GET', '/me')).status));
  const first = product.runtime.adminKey;
  await rotateTo('second-admin-key');
  expect(await statuses(first, 'second-admin-key')).toEqual([200, 200]);
  await product.advance(HOUR);
  expect(await statuses(first, 'second-admin-key')).toEqual([401, 200]);
  await rotateTo('third-admin-key');
  await rotateTo(first);
  expect(await statuses('second-admin-key', first)).toEqual([401, 200]);
});
