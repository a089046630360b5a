import { createHmac } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { DAY } from '../../support/product.ts';
import { HANG, startReceiver } from '../../support/receiver.ts';
import { product } from '../../support/shared-product.ts';
import { itemsOf } from '../../support/stored.ts';

const OWN_SECRET = `whsec_${Buffer.alloc(24, 7).toString('base64')}`;

function signatureBy(secret, { headers, body }) {
  const hmac = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'));
  return `v1,${hmac.update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`).digest('base64')}`;
}

test('headers, the auth token and a supplied secret are used, and are in no answer and no item', async () => {
  const tenant = await product.newTenant();
  const settings = { headers: { 'X-Team': 'header-value' }, auth_token: 'token-value', secret: OWN_SECRET };
  const webhook = await tenant.newWebhook(settings);
  await tenant.publish();
  const [request] = webhook.requests;
  expect(request.headers).toMatchObject({
    'x-team': 'header-value',
    authorization: 'Bearer token-value',
    'webhook-signature': signatureBy(OWN_SECRET, request),
  });
  expect(await webhook.get()).toMatchObject({ header_names: ['X-Team'], has_auth_token: true });
  const visible = JSON.stringify([await tenant.api.get('/webhooks'), await itemsOf(product)]);
  for (const secret of ['header-value', 'token-value', OWN_SECRET]) expect(visible).not.toContain(secret);
});

test('an event goes to the webhooks whose names, prefixes or * match it', async () => {
  const tenant = await product.newTenant();
  const patterns = [['*'], ['alert.*'], ['alert.disk.full', 'alert.*'], ['alert'], ['alerts.*']];
  const webhooks = await Promise.all(patterns.map((events) => tenant.newWebhook({ events })));
  for (const type of ['alert', 'alert.cpu', 'alert.disk.full']) await tenant.publish({ type });
  expect(webhooks.map(({ requests }) => requests.map(({ json }) => json.type))).toEqual([
    ['alert', 'alert.cpu', 'alert.disk.full'],
    ['alert.cpu', 'alert.disk.full'],
    ['alert.cpu', 'alert.disk.full'],
    ['alert'],
    [],
  ]);
});

test.each(['PUT', 'PATCH'])('%s changes only the fields given, and null clears one', async (method) => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ name: 'Old', description: 'Kept', auth_token: 't', headers: { A: '1' } });
  const { body } = await tenant.api.send(method, webhook.path, { name: 'New', auth_token: null });
  expect(body).toMatchObject({ name: 'New', description: 'Kept', has_auth_token: false, header_names: ['A'] });
  await tenant.publish();
  expect(webhook.requests[0].headers.a).toBe('1');
  expect(webhook.requests[0].headers).not.toHaveProperty('authorization');
});

test('a fetched webhook sent back changes nothing: the URL keeps its credentials and the pause stays', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await tenant.api.patch(webhook.path, { url: webhook.endpoint.url.replace('//', '//jo:pw@') });
  await tenant.api.post(`${webhook.path}/pause`);
  const fetched = await webhook.get();
  expect(fetched.url).toContain('//***:***@');
  expect(await tenant.api.put(webhook.path, fetched)).toEqual(fetched);
  await tenant.api.post(`${webhook.path}/test`);
  expect(webhook.requests[0].headers.authorization).toBe(`Basic ${btoa('jo:pw')}`);
});

test('stored credentials follow a webhook to a new path, but not to a new origin', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ auth_token: 'old', headers: { 'X-Key': 'old' } });
  await tenant.api.patch(webhook.path, { url: `${webhook.endpoint.url}/moved` });
  const elsewhere = await startReceiver();
  const { url, requests } = elsewhere.endpoint();
  const refused = await tenant.api.send('PATCH', webhook.path, { url });
  expect(refused.body.errors.map(({ path }) => path)).toEqual(['headers', 'auth_token']);
  await tenant.api.patch(webhook.path, { url, auth_token: 'new', headers: null });
  await tenant.publish();
  elsewhere.stop();
  expect(JSON.stringify(requests[0].headers)).not.toContain('old"');
  expect(requests[0].headers.authorization).toBe('Bearer new');
});

test('the list pages, counts and filters by active', async () => {
  const tenant = await product.newTenant();
  const ids = [];
  for (const active of [true, false, true]) ids.push((await tenant.newWebhook({ active })).id);
  expect((await tenant.api.all('/webhooks', { limit: 1 })).map(({ id }) => id)).toEqual(ids);
  expect(await tenant.api.get('/webhooks?active=true&limit=1')).toMatchObject({ total: 2, webhooks: [{ id: ids[0] }] });
  expect(await tenant.api.get('/webhooks?active=false')).toMatchObject({
    total: 1,
    webhooks: [{ status: 'disabled' }],
  });
});

describe('bad settings', () => {
  let tenant = null;
  let webhook = null;
  beforeAll(async () => {
    tenant = await product.newTenant();
    webhook = await tenant.newWebhook();
  });
  const headers = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`X-${n}`, value]));

  test.each([
    ['url', { url: 'example' }, /URL/],
    ['url', { url: 'ftp://127.0.0.1/' }, /https/i],
    ['url', { url: `http://127.0.0.1/${'x'.repeat(2048)}` }, /2,048/],
    ['events', { events: [] }, /at least one/],
    ['events', { events: Array.from({ length: 201 }, (_, n) => `e${n}`) }, /200/],
    ['events.0', { events: ['a.*.b'] }, /prefix/],
    ['name', { name: 'x'.repeat(201) }, /200/],
    ['name', { name: '\ud800' }, /surrogate/],
    ['description', { description: 'x'.repeat(1001) }, /1,000/],
    ['headers', { headers: headers(21, 'x') }, /20/],
    ['headers', { headers: headers(3, 'x'.repeat(3000)) }, /8 KiB/],
    ['retry_schedule', { retry_schedule: Array(21).fill(1) }, /20/],
    ['retry_schedule.0', { retry_schedule: [DAY + 1] }, /86,400/],
    ['timeout_seconds', { timeout_seconds: 31 }, /1 to 30/],
    ['rate_limit', { rate_limit: 0 }, /0\.01/],
    ['scope', { scope: 'wallet' }, /global/],
    ['colour', { colour: 'red' }, /Unknown field/],
  ])('%s is refused with its reason, and nothing changes (%#)', async (path, change, message) => {
    const before = await tenant.api.get('/webhooks');
    const created = await tenant.api.send('POST', '/webhooks', { url: webhook.endpoint.url, events: ['*'], ...change });
    const updated = await tenant.api.send('PATCH', webhook.path, { description: 'changed', active: false, ...change });
    for (const { body } of [created, updated]) {
      expect(body).toMatchObject({ status: 400, errors: [{ path, message: expect.stringMatching(message) }] });
    }
    expect(await tenant.api.get('/webhooks')).toEqual(before);
  });

  test('a secret that stock libraries could not use is explained, and none can be set by an update', async () => {
    const created = await tenant.api.send('POST', '/webhooks', {
      url: webhook.endpoint.url,
      events: ['*'],
      secret: 'pw',
    });
    expect(created.body.detail).toMatch(/secret: .*whsec_.*base64/);
    expect((await tenant.api.send('PATCH', webhook.path, { secret: OWN_SECRET })).status).toBe(400);
  });
});

describe('rotation', () => {
  test('both secrets sign for 24 hours, and then only the new one', async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook();
    const { signing_secret } = await tenant.api.post(`${webhook.path}/rotate-secret`);
    await product.advance(DAY - 120);
    await tenant.publish();
    await product.advance(120);
    await tenant.publish();
    const [during, after] = webhook.requests;
    expect(during.headers['webhook-signature']).toBe(
      `${signatureBy(signing_secret, during)} ${signatureBy(webhook.secret, during)}`,
    );
    expect(after.headers['webhook-signature']).toBe(signatureBy(signing_secret, after));
  });

  test('with no overlap a waiting retry is signed by the new secret alone', async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [600] });
    await tenant.publish();
    await tenant.api.post(`${webhook.path}/rotate-secret`, { secret: OWN_SECRET, overlap_seconds: 0 });
    await product.advance(700);
    expect(webhook.requests[1].headers['webhook-signature']).toBe(signatureBy(OWN_SECRET, webhook.requests[1]));
  });
});

describe('the test route', () => {
  test('makes one attempt in any status, logs it, and changes no status or outcome count', async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ active: false, answer: { status: 410, body: 'gone away' } });
    const failed = await tenant.api.post(`${webhook.path}/test`);
    expect(failed).toMatchObject({ delivered: false, status_code: 410, response_excerpt: 'gone away' });
    webhook.endpoint.answer = 204;
    const passed = await tenant.api.post(`${webhook.path}/test`, { event_type: 'order.paid' });
    expect(passed).toMatchObject({ delivered: true, status_code: 204, error: null });
    await product.advance(DAY);
    expect(webhook.requests).toHaveLength(2);
    expect(await webhook.deliveries()).toMatchObject([
      { test: true, status: 'delivered', event_type: 'order.paid' },
      { test: true, status: 'failed' },
    ]);
    expect(await webhook.get()).toMatchObject({
      status: 'disabled',
      delivery_count: 2,
      success_count: 0,
      failure_count: 0,
    });
    expect(await tenant.api.all('/events')).toEqual([]);
  });

  test("ends at the webhook's own timeout", async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ answer: HANG, timeout_seconds: 1 });
    const result = await tenant.api.post(`${webhook.path}/test`);
    expect(result).toMatchObject({ delivered: false, status_code: null, error: expect.stringMatching(/1 s/) });
  });

  test('is limited to 30 a minute for each tenant', async () => {
    const [tenant, other] = [await product.newTenant(), await product.newTenant()];
    const [webhook, others] = [await tenant.newWebhook(), await other.newWebhook()];
    await product.advance(60 - product.runtime.now().getUTCSeconds());
    await Promise.all(Array.from({ length: 33 }, () => tenant.api.send('POST', `${webhook.path}/test`)));
    expect(webhook.requests).toHaveLength(30);
    expect((await tenant.api.send('POST', `${webhook.path}/test`)).status).toBe(429);
    expect(await other.api.post(`${others.path}/test`)).toMatchObject({ delivered: true });
    await product.advance(60);
    expect(await tenant.api.post(`${webhook.path}/test`)).toMatchObject({ delivered: true });
  });
});

test('a signing secret that the endpoint prints in its error page is masked in the log', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const { signing_secret } = await tenant.api.post(`${webhook.path}/rotate-secret`);
  webhook.endpoint.answer = { status: 500, body: `old=${webhook.secret} new=${signing_secret}` };
  expect(await tenant.api.post(`${webhook.path}/test`)).toMatchObject({ response_excerpt: 'old=*** new=***' });
});
