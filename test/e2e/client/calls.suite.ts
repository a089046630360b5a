import { describe, expect, test } from 'vitest';
import { ApiError, ConnectionError, HookwrightClient, rawJson } from '../../../lib/client/index.ts';
import { VerificationError, verify } from '../../../lib/client/verify.ts';
import { product } from '../../support/shared-product.ts';

const called = [];

function clientFor(key = product.runtime.adminKey, options = {}) {
  const noting = (url, init) => {
    called.push(`${init.method} ${new URL(url).pathname.replace('/api/v1', '')}`);
    return fetch(url, init);
  };
  return new HookwrightClient({ url: product.runtime.apiUrl, key, fetch: noting, retryDelayMs: 1, ...options });
}

const failureOf = (call) =>
  call.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function lastStateOf(client, { id }) {
  let last = {};
  for await (const job of client.jobs.watch(id)) last = job;
  return last;
}

describe("the operator's calls", () => {
  test('manage a tenant whose id needs escaping', async () => {
    const { tenants } = clientFor();
    const created = await tenants.create({ id: 'eu:acme.1', name: 'Acme' });
    expect(await tenants.list().all()).toContainEqual(created);
    await tenants.update('eu:acme.1', { name: 'Acme Ltd' });
    expect(await tenants.get('eu:acme.1')).toMatchObject({ name: 'Acme Ltd' });
    await tenants.delete('eu:acme.1');
    await expect(tenants.get('eu:acme.1')).rejects.toMatchObject({ status: 404 });
  });

  test.each(['tenant', 'publisher'])('create, list and revoke a %s key', async (role) => {
    const keys =
      role === 'tenant' ? clientFor().tenants.keys((await product.newTenant()).id) : clientFor().publisherKeys;
    const { id, key } = await keys.create({ name: 'deploy' });
    expect(await clientFor(key).me()).toMatchObject({ role });
    expect(await keys.list().all()).toContainEqual(expect.objectContaining({ id, name: 'deploy' }));
    await keys.revoke(id);
    await expect(clientFor(key).me()).rejects.toMatchObject({ status: 401 });
  });

  test('make and revoke a portal link', async () => {
    const { id } = await product.newTenant();
    const { url } = await clientFor().tenants.createPortalLink(id, { expires_in_seconds: 600 });
    const visitor = clientFor(url.split('#token=')[1]);
    expect(await visitor.me()).toMatchObject({ tenant: { id } });
    await clientFor().tenants.revokePortalLinks(id);
    await expect(visitor.me()).rejects.toMatchObject({ status: 401 });
  });

  test('import a tenant, and create a webhook once', async () => {
    const { results } = await clientFor().import({ tenants: [{ id: 'imported' }] });
    expect(results).toMatchObject([{ id: 'imported', status: 'created' }]);
    const { webhooks } = clientFor().asTenant('imported');
    const create = () => webhooks.create({ url: product.receiver.origin, events: ['*'] }, { idempotencyKey: 'once' });
    expect(await create()).toEqual(await create());
  });

  test('publish one event or a batch, and read its data back unrounded', async () => {
    const { id: tenant_id } = await product.newTenant();
    const admin = clientFor();
    const timestamp = new Date('2026-03-20T14:32:00Z');
    const data = '{"wei":9007199254740993123}';
    await admin.events.publish({ tenant_id, type: 'a.b', id: 'one', timestamp, data: rawJson(data) });
    const results = await admin.events.publishBatch([
      { tenant_id, type: 'a..b', data: 1 },
      { tenant_id, type: 'c.d', id: 'two', data: null },
    ]);
    expect(results).toMatchObject([{ error: { status: 400 } }, { id: 'two' }]);
    await product.settle();
    const { events } = admin.asTenant(tenant_id);
    expect(await events.get('one')).toMatchObject({ data_json: data, timestamp: timestamp.toISOString() });
    expect(await events.list({ type: 'a.b' }).all()).toMatchObject([{ id: 'one', data_json: data }]);
  });

  test('retry a rejected event', async () => {
    await product.putEvents(['a.b', { tenant_id: 'late', id: 'kept', data: 1 }]);
    await product.settle();
    const { rejectedEvents } = clientFor();
    const [{ id }] = await rejectedEvents.list().all();
    await product.newTenant({ id: 'late' });
    expect(await rejectedEvents.retry(id)).toEqual({ id: 'kept' });
  });

  test('start jobs and watch them to their end', async () => {
    const admin = clientFor();
    expect(await admin.deadLetters.list().all()).toContainEqual({ name: 'intake', messages: 0 });
    for (const start of [() => admin.deadLetters.redrive('intake'), admin.vault.migrate, admin.vault.rotateKey]) {
      expect(await lastStateOf(admin, await start())).toMatchObject({ status: 'done' });
    }
  });

  test('describe the deployment', async () => {
    expect(await clientFor().health()).toEqual({ status: 'ok' });
    expect(await clientFor().profiles().all()).toContainEqual({ name: 'standard', default: true });
  });
});

test.each(['standard', 'floe', 'forg'])("a tenant's calls have the same names on the %s profile", async (profile) => {
  const tenant = await product.newTenant({ profile });
  const client = clientFor(tenant.key);
  const { webhooks, deliveries } = client;
  const endpoint = product.receiver.endpoint(500);
  const [{ name: type = 'order.paid', example: data = {} } = {}] = await client.eventTypes().all();
  const { id } = await webhooks.create({ url: endpoint.url, events: [type], scope: 'global' });
  expect(await webhooks.update(id, { retry_schedule: [] })).toMatchObject({ retry_schedule: [], active: true });
  const { signing_secret: secret } = await webhooks.rotateSecret(id, { overlap_seconds: 0 });
  expect(await webhooks.pause(id)).toMatchObject({ status: 'paused' });
  expect(await webhooks.resume(id)).toMatchObject({ status: 'active' });

  await tenant.publish({ type, data });
  const [failed] = await deliveries.list(id, { status: 'failed', since: new Date(0) }).all();
  expect(failed).toMatchObject({ event_type: type, attempt_count: 1, status_code: 500 });
  const [{ headers, bytes, body }] = endpoint.requests;
  expect(await deliveries.get(id, failed.id)).toMatchObject({ request: { body } });
  const received = { profile: await client.profile(), secret, headers, body: bytes };
  expect(() => verify(received)).not.toThrow();
  expect(() => verify({ ...received, body: `${body} ` })).toThrow(VerificationError);

  endpoint.answer = 200;
  await webhooks.resume(id);
  expect(await deliveries.retry(id, failed.id)).toMatchObject({ id: failed.id, event_type: type });
  await product.settle();
  const replay = await webhooks.replay(id, { which: 'all', since: new Date(Date.now() - 3_600_000) });
  expect(await lastStateOf(client, replay)).toMatchObject({ status: 'done', processed: 1 });
  await product.settle();
  expect(await webhooks.preview({ template: ['{webhook_id}'], webhook_id: id })).toMatchObject({ body: `["${id}"]` });
  expect(await webhooks.test(id)).toMatchObject({ delivered: true, status_code: 200 });
  expect(endpoint.requests).toHaveLength(4);
  expect((await webhooks.stats(id, { days: 2 })).reduce((sum, day) => sum + day.attempts, 0)).toBe(3);

  expect(await webhooks.list({ active: true }).page()).toEqual({
    items: [await webhooks.get(id)],
    total: 1,
    next_cursor: null,
  });
  await webhooks.delete(id);
  expect(await webhooks.list().all()).toEqual([]);
});

test('a list fetches each page as it is reached, and a cursor takes it up later', async () => {
  const tenant = await product.newTenant();
  const ids = await tenant.publishMany(5);
  await product.settle();
  const { events } = clientFor(tenant.key);

  const before = called.length;
  const seen = [];
  for await (const { id } of events.list({ limit: 2 })) seen.push({ id, requests: called.length - before });
  expect(seen.map(({ requests }) => requests)).toEqual([1, 1, 2, 2, 3]);
  expect(seen.map(({ id }) => id).sort()).toEqual(ids.sort());

  const { next_cursor: cursor } = await events.list({ limit: 2 }).page();
  expect(await events.list({ cursor }).all()).toMatchObject(seen.slice(2).map(({ id }) => ({ id })));
});

describe('errors', () => {
  test('a refusal is an ApiError with its status, its code and each invalid field', async () => {
    const error = await failureOf(clientFor().tenants.create({ name: 'A', max_webhooks: -1 }));
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toMatchObject({ status: 400, code: 'invalid_request', errors: [{ path: 'max_webhooks' }] });
  });

  test('a fault of the API is tried again for a read, and reported for a write', async () => {
    const { id } = await product.newTenant();
    const fail = () => product.runtime.intercept({ function: 'api', action: /^dynamodb:/ }, 'fail');
    const { reached } = fail();
    expect(await clientFor().tenants.get(id)).toMatchObject({ id });
    await reached;
    fail();
    await expect(clientFor().tenants.update(id, { name: 'B' })).rejects.toMatchObject({
      name: 'ApiError',
      status: 500,
    });
  });

  test('no answer is a ConnectionError', async () => {
    const { url } = product.receiver.endpoint((_, response) => void response.destroy());
    expect(await failureOf(clientFor('key', { url }).health())).toBeInstanceOf(ConnectionError);
  });
});

test('the calls for finding out and putting right reach their routes', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [3600] });
  const id = await tenant.publish();
  const [own, { fleet, tenants }] = [clientFor(tenant.key), clientFor()];
  const [delivery] = await own.deliveries.list(webhook.id, { event_id: id }).all();
  expect(await own.deliveries.cancel(webhook.id, delivery.id)).toMatchObject({ status: 'cancelled' });
  expect(await own.settings.update({ alert_emails: ['ops@example.com'] })).toEqual(await own.settings.get());
  expect(await own.auditLog().all(1)).toMatchObject([{ action: 'settings.updated' }]);

  expect(await fleet.events(id).all()).toMatchObject([{ tenant_id: tenant.id, data_json: '{"total":12}' }]);
  expect(await fleet.webhooks({ status: 'failing' }).all()).toEqual([]);
  expect(await fleet.pause({ reason: 'A drill' })).toEqual(await fleet.status());
  expect(await fleet.resume()).toMatchObject({ paused: false });
  const range = { since: new Date(0), tenant_id: tenant.id, dry_run: true };
  expect(await lastStateOf(clientFor(), await fleet.cancel(range))).toMatchObject({ processed: 0 });
  expect(await lastStateOf(clientFor(), await fleet.replay({ ...range, which: 'failed' }))).toMatchObject({
    processed: 1,
  });
  await tenants.erasePayload(tenant.id, id);
  expect(await fleet.auditLog().all(1)).toMatchObject([{ action: 'event.payload_erased', details: { event_id: id } }]);
});

test('a pulled delivery is acknowledged', async () => {
  const tenant = await product.newTenant();
  const { webhooks, deliveries } = clientFor(tenant.key);
  const { id } = await webhooks.create({ mode: 'pull', events: ['*'] });
  await tenant.publish();
  const pulled = await deliveries.pull(id, { limit: 5 });
  await deliveries.ack(id, { ids: pulled.map((delivery) => delivery.id) });
  expect(await webhooks.get(id)).toMatchObject({ success_count: 1 });
});

// Last, since it judges the calls of the tests above.
test('the client has a call for every route but PUT, which repeats PATCH', async () => {
  const { paths } = await clientFor().openapi();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const wasCalled = (route) => called.some((call) => new RegExp(`^${route.replace(/\{\w+\}/g, '[^/]+')}$`).test(call));
  expect(routes.filter((route) => !wasCalled(route))).toEqual(['PUT /webhooks/{id}']);
});
