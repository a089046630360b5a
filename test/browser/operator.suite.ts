import { expect, test } from 'vitest';
import {
  audit,
  choose,
  click,
  codeIn,
  column,
  copySecret,
  errorAt,
  eventually,
  expand,
  fact,
  fill,
  follow,
  MARKUP,
  see,
  seeHeading,
} from '../support/page.ts';
import { DAY } from '../support/product.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const statusWith = async (key) => (await product.as(key).send('GET', '/me')).status;

test('creates a tenant, edits it, finds it by its id and deletes it', async () => {
  const taken = await product.newTenant({ id: 'w'.repeat(128), name: MARKUP });
  const page = await portal.asOperator('/tenants', { refusals: [400, 409] });
  await click(page, 'Add tenant');
  const dialog = page.getByRole('dialog');
  await fill(dialog, { ID: 'no spaces', 'Alert emails': 'nobody' });
  await click(page, 'Create tenant');
  expect(await errorAt(dialog, 'Name')).toContain('empty');
  expect(await errorAt(dialog, 'ID')).toContain('letters');
  expect(await errorAt(dialog, 'Alert emails')).toContain('mail');
  await audit(page, 'tenant-dialog');
  await fill(dialog, { Name: 'Northwind', ID: taken.id, 'Alert emails': 'ops@example.com, it@example.com' });
  await click(page, 'Create tenant');
  await eventually(() => errorAt(dialog, 'ID')).toMatch(/already/);

  await fill(dialog, { ID: 'eu:northwind' });
  await choose(dialog, 'Profile', 'forg');
  await click(page, 'Create tenant');
  await seeHeading(page, 'Northwind');
  await click(page, 'Edit');
  await fill(dialog, { 'Webhook limit': '3' });
  await click(page, 'Save changes');
  await eventually(() => fact(page, 'Webhook limit')).toBe('3');
  expect(await product.admin.get('/tenants/eu:northwind')).toMatchObject({
    profile: 'forg',
    max_webhooks: 3,
    alert_emails: ['ops@example.com', 'it@example.com'],
  });

  await follow(page.getByRole('main'), 'Tenants');
  await eventually(() => column(page, 'Name')).toEqual(expect.arrayContaining([MARKUP, 'Northwind']));
  await audit(page, 'tenants');
  await fill(page, { 'Find a tenant': 'EU:north' });
  await eventually(() => column(page, 'Name')).toEqual(['Northwind']);
  await follow(page, 'Northwind');
  await click(page, 'Delete');
  await click(page, 'Delete tenant');
  expect(await errorAt(page, 'Type eu:northwind to confirm')).toContain("not the tenant's ID");
  await audit(page, 'tenant-delete');
  await fill(page, { 'Type eu:northwind to confirm': 'eu:northwind' });
  await click(page, 'Delete tenant');
  await see(page, MARKUP);
  expect(await column(page, 'Name')).not.toContain('Northwind');
});

test("makes and revokes a tenant's keys and links", async () => {
  const tenant = await product.newTenant();
  const page = await portal.asOperator(`/tenants/${tenant.id}`);
  await click(page, 'Create key');
  await fill(page, { Name: 'Backend' });
  await audit(page, 'key-dialog');
  await click(page, 'Create');
  const key = await copySecret(page, 'key');
  expect(await statusWith(key)).toBe(200);
  await see(page, 'Backend');
  await audit(page, 'tenant');
  await click(page, 'Revoke Backend');
  await click(page, 'Revoke key');
  await eventually(() => column(page, 'Name')).toEqual(['Unnamed key']);
  expect(await statusWith(key)).toBe(401);

  await click(page, 'Create link');
  await see(page, 'Whoever has this link');
  await audit(page, 'link-dialog');
  const guest = await portal.visit(await copySecret(page, 'portal link'), { refusals: [401] });
  await see(guest, 'No webhooks yet');
  await click(page, 'Revoke all');
  await click(page, 'Revoke links');
  await see(page, 'All portal links were revoked');
  await portal.catchUp(guest);
  await seeHeading(guest, 'This link is not valid');
});

test('opens the portal as a tenant, and comes back', async () => {
  const tenant = await product.newTenant({ id: 'us:contoso', name: 'Contoso', profile: 'floe' });
  const webhook = await tenant.newWebhook({ name: 'Loans', scope: 'global' });
  const page = await portal.asOperator('/tenants');
  await follow(page.getByRole('row', { name: 'Contoso' }), 'Open as tenant');
  await follow(page, 'Loans');
  await page.reload();
  await click(page, 'Pause');
  await see(page, 'Deliveries are on hold');
  expect((await webhook.get()).status).toBe('paused');
  await audit(page, 'acting');
  await follow(page, "Back to the operator's pages");
  expect(await fact(page, 'Profile')).toBe('floe');
});

test('publishes an event exactly as it was typed', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const page = await portal.asOperator('/publish', { refusals: [400] });
  await fill(page, { 'Tenant ID': 'nobody', 'Event type': 'order.paid', Data: '{"n":' });
  await click(page, 'Publish');
  expect(await errorAt(page, 'Data')).toContain('not valid JSON');

  const data = '{"n":9007199254740993123,"f":5.0}';
  await fill(page, { Data: data });
  await click(page, 'Publish');
  expect(await errorAt(page, 'Tenant ID')).toContain('nobody');

  await expand(page, 'More fields');
  await fill(page, { 'Tenant ID': tenant.id, 'Event ID': 'order-7', Attributes: '{"region":"eu"}' });
  await click(page, 'Publish');
  await see(page, 'Its ID is order-7');
  await audit(page, 'publish');
  await product.settle();
  expect(webhook.requests.map(({ body }) => body)).toEqual([expect.stringContaining(`"data":${data}`)]);
  await follow(page, "See the tenant's events");
  await follow(page, 'order.paid');
  expect(await fact(page, 'Attributes')).toBe('region: eu');
});

test("publishes the catalog's example, broadcasts, and makes a publisher key", async () => {
  const tenant = await product.newTenant({ profile: 'floe' });
  const webhook = await tenant.newWebhook({ scope: 'global' });
  const { event_types } = await tenant.api.get('/event-types');
  const page = await portal.asOperator('/publish');
  await fill(page, { 'Tenant ID': tenant.id, 'Event type': event_types[0].name });
  await click(page, "Use the catalog's example");
  await page.getByRole('checkbox', { name: 'Broadcast' }).check();
  await click(page, 'Publish');
  await see(page, 'Accepted');
  await product.settle();
  expect(webhook.requests.map(({ json }) => json.data)).toEqual([event_types[0].example]);

  await click(page, 'Create key');
  await click(page, 'Create');
  expect(await product.as(await copySecret(page, 'key')).get('/me')).toMatchObject({ role: 'publisher' });
});

test('retries a rejected event once its cause is gone', async () => {
  const page = await portal.asOperator('/rejected-events', { refusals: [409] });
  await see(page, 'No rejected events');
  await product.putEvents(['order.paid', `{"tenant_id":"late","data":{"n":9007199254740993123,"s":"${MARKUP}"}}`]);
  await product.settle();
  await page.reload();
  expect(await codeIn(page, 'As received')).toMatch(/9007199254740993123,\s+"s": "<img/);
  await click(page, 'Retry');
  await see(page.getByRole('alert'), /still refused.*late/);
  await audit(page, 'rejected');

  const webhook = await (await product.newTenant({ id: 'late' })).newWebhook();
  await click(page, 'Retry');
  await see(page, 'No rejected events');
  await product.settle();
  expect(webhook.requests).toHaveLength(1);
});

test('redrives dead letters', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  product.runtime.faults.set({ seed: 1, rates: { serverError: 1 }, functions: ['dispatch'] });
  await tenant.publish();
  await product.advance(DAY);
  product.runtime.faults.clear();

  const page = await portal.asOperator('/dead-letters');
  await see(page.getByRole('row', { name: /intake/i }), '1 waiting');
  await audit(page, 'dead-letters');
  await click(page, 'Redrive intake');
  await see(page, /Redrive (under way|finished)/);
  await portal.catchUp(page);
  await see(page, /Redrive finished.*1 processed/);
  await eventually(() => column(page, 'Messages')).toEqual(Array(5).fill('Empty'));
  expect(webhook.requests).toHaveLength(1);
});
