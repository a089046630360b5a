import { expect, test } from 'vitest';
import { audit, click, column, errorAt, eventually, fill, follow, see, seeHeading } from '../support/page.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

test('a link signs in, leaves the address bar, survives a reload, and is forgotten on signing out', async () => {
  const page = await portal.visit(await portal.linkFor(await product.newTenant()));
  await see(page, 'No webhooks yet');
  expect(page.url()).toBe(`${product.runtime.apiUrl}/portal`);
  await audit(page, 'webhooks-empty');

  await follow(page, 'Events');
  await page.reload();
  await see(page, 'No events yet');
  await page.goBack();
  await seeHeading(page, 'Webhooks');

  await click(page, 'Sign out');
  await page.reload();
  await seeHeading(page, 'Sign in');
});

test('a link that expires while the page is open says so, and a new link carries on', async () => {
  const tenant = await product.newTenant();
  const page = await portal.visit(await portal.linkFor(tenant, { expires_in_seconds: 600 }), { refusals: [401] });
  await see(page, 'No webhooks yet');

  await product.advance(601);
  await portal.catchUp(page);
  await seeHeading(page, 'This link has expired');
  await audit(page, 'link-expired');

  await page.goto(await portal.linkFor(tenant));
  await see(page, 'No webhooks yet');
});

test.each([
  ['cut short', (link) => link.slice(0, -5)],
  ['shortened with an ellipsis', (link) => `${link.slice(0, -5)}…`],
])('a link that was %s is called not valid', async (_, spoil) => {
  const page = await portal.visit(spoil(await portal.linkFor(await product.newTenant())), { refusals: [401] });
  await seeHeading(page, 'This link is not valid');
  await click(page, 'Sign in with a key');
  await seeHeading(page, 'Sign in');
});

test('signing in says what is wrong with a key, and takes one that is pasted untidily', async () => {
  const tenant = await product.newTenant();
  const publisher = await product.admin.post('/publisher-keys');
  const page = await portal.visit('/portal', { refusals: [401] });
  for (const [key, complaint] of [
    ['', 'Paste your key'],
    ['two words', 'a space or a character'],
    [publisher.key, 'publisher key'],
    [tenant.key.slice(0, -1), 'not accepted'],
  ]) {
    await fill(page, { 'API key': key });
    await click(page, 'Sign in');
    await eventually(() => errorAt(page, 'API key')).toContain(complaint);
  }
  await audit(page, 'sign-in');

  await fill(page, { 'API key': ` Bearer ${tenant.key} ` });
  await click(page, 'Sign in');
  await see(page, 'No webhooks yet');
});

test('a revoked key leads back to signing in', async () => {
  const tenant = await product.newTenant();
  const { id, key } = await product.admin.post(`/tenants/${tenant.id}/keys`);
  const page = await portal.byKey(key, '', { refusals: [401] });
  await see(page, 'No webhooks yet');
  await product.admin.delete(`/tenants/${tenant.id}/keys/${id}`);
  await follow(page, 'Events');
  await see(page, 'Your key is no longer accepted');
});

test("a tenant finds neither the operator's pages nor another tenant's webhook", async () => {
  const theirs = await (await product.newTenant()).newWebhook();
  const page = await portal.byLink(await product.newTenant(), '/tenants', { refusals: [404] });
  await seeHeading(page, 'There is no such page');
  await audit(page, 'no-such-page');
  await page.goto(`${product.runtime.apiUrl}/portal${theirs.path}`);
  await see(page, 'Not found');
  await audit(page, 'not-found');
});

test('a plan with no webhooks, or none left, offers no way to add one', async () => {
  const none = await portal.byLink(await product.newTenant({ max_webhooks: 0 }));
  await see(none, 'Your plan does not include webhooks');

  const tenant = await product.newTenant({ max_webhooks: 1 });
  await tenant.newWebhook();
  const full = await portal.byLink(tenant);
  await see(full, 'Your plan allows 1 webhook');
  for (const page of [none, full]) expect(await page.getByText('Add webhook').count()).toBe(0);
});

test('a page shows that it is loading, then that the server failed, and can be tried again', async () => {
  const tenant = await product.newTenant();
  await tenant.publish();
  const page = await portal.byLink(tenant, '', { refusals: [500] });
  await see(page, 'No webhooks yet');

  const asked = new Promise((resolve) => page.route('**/api/v1/events?*', resolve, { times: 1 }));
  await follow(page, 'Events');
  await page.getByRole('progressbar', { name: 'Loading' }).waitFor();
  // With its clock stopped the page cannot recover by itself before the button is pressed.
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 20_000);
  await (await asked).fulfill({ status: 500, body: 'Internal Server Error' });
  await see(page, 'The server answered with status 500');
  await click(page, 'Try again');
  await page.clock.resume();
  await eventually(() => column(page, 'Type')).toEqual(['order.paid']);
});

test('without a network the page keeps what it has, says so, and recovers by itself', async () => {
  const tenant = await product.newTenant();
  await tenant.newWebhook({ name: 'Billing' });
  const page = await portal.byLink(tenant, '', { refusals: ['ERR_INTERNET_DISCONNECTED'] });
  await page.getByRole('img', { name: /Last 14 days/ }).waitFor();

  await page.context().setOffline(true);
  await portal.catchUp(page);
  await see(page, 'This may be out of date');
  await click(page, 'Send events to Billing', 'switch');
  await click(page, 'Pause instead');
  await see(page.getByRole('dialog').getByRole('alert'), 'The server did not answer');
  await audit(page, 'offline');
  await click(page, 'Cancel');

  await follow(page, 'Events');
  await see(page, 'This could not be loaded');
  await audit(page, 'error');
  await page.context().setOffline(false);
  await portal.catchUp(page);
  await see(page, 'No events yet');
});
