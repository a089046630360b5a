import { Webhook } from 'standardwebhooks';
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
  fact,
  fill,
  follow,
  MARKUP,
  see,
  seeHeading,
} from '../support/page.ts';
import { inTurn } from '../support/receiver.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const card = (page, name) => page.getByRole('listitem').filter({ has: page.getByRole('heading', { name }) });

test('the list shows counts and a chart, and its switch turns a webhook off and on', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ name: 'Billing', answer: inTurn(200, 500, 200), retry_schedule: [60] });
  await tenant.publish();
  await tenant.publish();
  await product.advance(120);
  const page = await portal.byLink(tenant);
  await page.getByRole('img', { name: 'Last 14 days: 2 delivered, 1 failed attempt' }).waitFor();
  expect([await fact(page, 'Delivered'), await fact(page, 'Failed')]).toEqual(['2', '0']);
  expect(await fact(page, 'Last attempt')).toMatch(/ago$/);

  await click(page, 'Send events to Billing', 'switch');
  await click(page, 'Turn off');
  await page.getByRole('switch', { checked: false }).waitFor();
  expect((await webhook.get()).status).toBe('disabled');
  await click(page, 'Send events to Billing', 'switch');
  await page.getByRole('switch', { checked: true }).waitFor();

  await tenant.publish();
  await portal.catchUp(page);
  await page.getByRole('img', { name: 'Last 14 days: 3 delivered, 1 failed attempt' }).waitFor();
});

test('a webhook that is down, paused or disabled says why, and its one button mends it', async () => {
  const tenant = await product.newTenant();
  const down = await tenant.newWebhook({ name: 'Warehouse', answer: 503, events: ['stock.*'] });
  const paused = await tenant.newWebhook({ name: 'Ledger', answer: 500, events: ['order.*'], retry_schedule: [] });
  const gone = await tenant.newWebhook({ name: 'Old shop', answer: 410, events: ['order.*'] });
  await tenant.publishMany(30, () => ({ type: 'stock.counted' }));
  await tenant.publish();
  await product.advance(30);
  const page = await portal.byLink(tenant);
  await see(page, 'Warehouse');
  await audit(page, 'webhooks');

  for (const [webhook, name, reason, button] of [
    [down, 'Warehouse', /Failing.*503/s, 'Resume now'],
    [paused, 'Ledger', /Paused.*500/s, 'Resume'],
    [gone, 'Old shop', /Disabled.*410/s, 'Turn on'],
  ]) {
    expect(await card(page, name).innerText()).toMatch(reason);
    expect(await card(page, name).getByRole('button').allInnerTexts()).toEqual([button]);
    webhook.endpoint.answer = 200;
    await click(card(page, name), button);
    await see(card(page, name), 'Active');
  }
  await product.advance(600);
  expect(await down.deliveries({ status: 'delivered' })).toHaveLength(30);
});

test('pausing holds events, and resuming sends them', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const page = await portal.byLink(tenant, webhook.path);
  await see(page, 'No deliveries yet');
  await audit(page, 'log-empty');
  await click(page, 'Pause');
  await see(page, 'Deliveries are on hold');
  await tenant.publish();
  await portal.catchUp(page);
  await eventually(() => column(page, 'Status')).toEqual(['Held']);

  await click(page, 'Resume');
  await see(page, 'Resumed');
  await portal.catchUp(page);
  await eventually(() => column(page, 'Status')).toEqual(['Delivered']);
  expect(webhook.requests).toHaveLength(1);
});

test("a test shows the endpoint's answer at once, as text, and enters the log", async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: inTurn({ status: 502, body: MARKUP }, 204) });
  const page = await portal.byLink(tenant, webhook.path, { refusals: [400] });
  await click(page, 'Send test');
  const dialog = page.getByRole('dialog');
  await fill(dialog, { 'Event type': 'not a type!' });
  await click(page, 'Send');
  expect(await errorAt(dialog, 'Event type')).toMatch(/dot/);

  await fill(dialog, { 'Event type': 'order.refunded' });
  await click(page, 'Send');
  await see(dialog, /Not delivered.*502/);
  expect(await codeIn(page, 'Response')).toBe(MARKUP);
  await audit(page, 'test-failed');
  await click(page, 'Send again');
  await see(dialog, /Delivered.*204/);
  await audit(page, 'test-delivered');

  await click(page, 'Close');
  await eventually(() => column(page, 'Response')).toEqual(['204', '502']);
  expect(webhook.requests.map(({ json }) => json.type)).toEqual(['order.refunded', 'order.refunded']);
});

test('rotating shows the new secret once, and the old one works for as long as was chosen', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const page = await portal.byKey(tenant.key, `${webhook.path}/settings`);
  await click(page, 'Rotate secret');
  await choose(page, 'Keep signing with the old secret too', 'For 1 hour');
  await audit(page, 'rotate');
  await click(page, 'Rotate');
  const secret = await copySecret(page, 'signing secret');
  expect(await page.content()).not.toContain(secret);

  async function signers() {
    await tenant.publish();
    const { body, headers } = webhook.requests.at(-1);
    const signature = (key) =>
      new Webhook(key).sign(headers['webhook-id'], new Date(headers['webhook-timestamp'] * 1000), body);
    return [secret, webhook.secret].filter((key) => headers['webhook-signature'].includes(signature(key)));
  }
  expect(await signers()).toEqual([secret, webhook.secret]);
  await product.advance(3601);
  expect(await signers()).toEqual([secret]);
});

test('deleting asks first, and says what is waiting', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ name: 'Billing' });
  const page = await portal.byLink(tenant, `${webhook.path}/settings`);
  await tenant.api.post(`${webhook.path}/pause`);
  await tenant.publishMany(2).then(product.settle);
  await click(page, 'Delete');
  await see(page, '2 waiting deliveries will be lost');
  await audit(page, 'delete');
  await click(page, 'Cancel');
  expect((await webhook.get()).status).toBe('paused');

  await click(page, 'Delete');
  await click(page, 'Delete webhook');
  await see(page, 'No webhooks yet');
  expect((await tenant.api.send('GET', webhook.path)).status).toBe(404);
});

test('names with markup are text, and the longest values break no layout', async () => {
  const name = MARKUP.padEnd(200, 'W');
  const type = `order.${'w'.repeat(100)}`;
  const tenant = await product.newTenant({ name });
  const url = `${product.receiver.endpoint().url}/${'w'.repeat(400)}`;
  await tenant.newWebhook({ name, description: MARKUP, url, events: [type, 'a.*', 'b.*', 'c.*', 'd.*'] });
  await tenant.publish({ type, id: 'w'.repeat(128), attributes: { note: MARKUP } });
  const page = await portal.byLink(tenant);
  const check = async (text, view) => {
    await see(page, text);
    await audit(page, view);
    expect(await page.locator('img, b').count()).toBe(0);
  };

  await check('+2 more', 'long-list');
  await follow(page, name);
  await seeHeading(page, name);
  expect(await page.title()).toBe(`${name} · Hookwright`);
  await check(type, 'long-log');
  await follow(page, 'Settings');
  expect(await fact(page, 'Description')).toBe(MARKUP);
  await follow(page, 'Events');
  await check('Received', 'long-events');
  await follow(page, type);
  await check(`note: ${MARKUP}`, 'long-event');
});
