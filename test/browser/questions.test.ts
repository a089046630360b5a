import { beforeAll, describe, expect, test } from 'vitest';
import { browserAvailable, usePortal } from '../support/browser.ts';
import { cliOf, rowsOf } from '../support/cli.ts';
import { bootDirect } from '../support/direct/runtime.ts';
import {
  audit,
  choose,
  click,
  codeIn,
  column,
  copy,
  copySecret,
  errorAt,
  eventually,
  fact,
  fill,
  follow,
  MARKUP,
  see,
} from '../support/page.ts';
import { MINUTE } from '../support/product.ts';
import { openShop } from '../support/shop.ts';
import { useProduct } from '../support/use-product.ts';

const topOf = async (locator) => (await locator.first().boundingBox()).y;

async function ask(page, box, text) {
  await fill(page, { [box]: text });
  await page.keyboard.press('Enter');
}

describe.runIf(browserAvailable())('the questions that people open the portal with', () => {
  const product = useProduct({}, bootDirect);
  const portal = usePortal(product);
  const cli = cliOf(product);
  let shop;
  beforeAll(async () => {
    shop = await openShop(product);
  });

  async function visitAs(link, path = '') {
    const { hash } = new URL(await portal.linkFor(shop.tenant, link));
    return portal.visit(`/portal${path}${hash}`, { refusals: [400] });
  }

  test('Did order 1042 get sent?', async () => {
    const page = await portal.byLink(shop.tenant);
    await page.getByRole('img', { name: /Last 14 days: 0 delivered/ }).waitFor();
    await audit(page, 'shop-webhooks');
    await ask(page, 'Find an event', '1042');
    await eventually(() => column(page, 'ID')).toContain(shop.eventOfOrder(1042).id);
    const row = page.getByRole('row', { name: '"order":' }).filter({ hasText: '"order":1042' });
    expect([await row.locator('mark').innerText(), await row.locator('.badge').innerText()]).toEqual([
      '1042',
      '2 delivered',
    ]);
    await fill(page, { Search: 'zoë' });
    await eventually(async () => (await column(page, 'Data')).every((text) => text.includes('Zoë Adler'))).toBe(true);
    await audit(page, 'shop-search');
    const [latest] = rowsOf(await cli.text('events list -t northwind --search eur --limit 1'));
    expect(latest.at(-1)).toMatch(/^….*"currency":"EUR"}$/);
  });

  test('Why did it fail?', async () => {
    const page = await portal.byLink(shop.tenant, shop.billing.path);
    await see(page, 'order.refunded');
    await audit(page, 'shop-log');
    await fill(page, { Search: '"order": 1044' });
    await eventually(() => column(page, 'Status')).toEqual(['Failed']);
    await follow(page, 'order.refunded');
    const drawer = page.getByRole('dialog');
    expect(await codeIn(drawer, 'Response 2')).toContain('needs a reason code');
    const figure = (name) => drawer.getByRole('figure', { name, exact: true });
    expect(await topOf(figure('Response 2'))).toBeLessThan(Math.min(600, await topOf(figure('Request body'))));
    const sent = shop.billing.requests.findLast(({ json }) => json.data.order === 1044);
    expect(await codeIn(drawer, 'Request headers')).toContain('authorization: ***');
    const command = await copy(page, 'as curl');
    for (const part of [shop.billing.endpoint.url, sent.headers['webhook-signature'], sent.body])
      expect(command).toContain(part);
    await audit(page, 'shop-delivery');
  });

  test('How much is waiting?', async () => {
    const page = await portal.byLink(shop.tenant, shop.warehouse.path);
    const failed = shop.warehouse.requests.length;
    await page.getByRole('img', { name: `Last 24 hours: 0 delivered, ${failed} failed attempts` }).waitFor();
    expect([await fact(page, 'Waiting'), await fact(page, 'Failed attempts, 24 h')]).toEqual(['105', String(failed)]);
    expect(await topOf(page.locator('tbody tr:nth-child(2)'))).toBeLessThan(800 - 40);
    await audit(page, 'shop-down');
    await click(page, '30 days');
    await page.getByRole('img', { name: /Last 30 days/ }).waitFor();
  });

  test('Send those again.', async () => {
    const page = await portal.byLink(shop.tenant, `${shop.billing.path}?status=failed&q=Kenji`);
    await see(page, 'order.refunded');
    const shown = await column(page, 'Event ID');
    await click(page, 'Replay…');
    await see(page, new RegExp(`^${shown.length} deliver(y|ies) will be sent`));
    await audit(page, 'shop-replay');
    const before = shop.billing.requests.length;
    shop.billing.endpoint.answer = 200;
    await click(page, 'Start replay');
    await see(page, 'Replay finished');
    await product.settle();
    expect(
      shop.billing.requests
        .slice(before)
        .map(({ json }) => json.id)
        .sort(),
    ).toEqual(shown.sort());
  });

  test('Who gets the mails? And who changed that?', async () => {
    const page = await visitAs({ actor: MARKUP }, '/alerts');
    await fill(page, { Recipients: 'ops@northwind.example; nobody' });
    await click(page, 'Save recipients');
    expect(await errorAt(page, 'Recipients')).toContain('Not an email address');
    await fill(page, { Recipients: 'ops@northwind.example\nit@northwind.example' });
    await click(page, 'Save recipients');
    await see(page, 'Recipients saved');
    await audit(page, 'shop-alerts');
    await follow(page, 'Audit log');
    await eventually(async () => (await column(page, 'By'))[0]).toBe(MARKUP);
    expect((await column(page, 'Changes'))[0]).toContain('→ ops@northwind.example, it@northwind.example');
    await audit(page, 'shop-audit');
  });

  test('Who is failing now? Find this tenant. What became of this event? Who changed this URL?', async () => {
    await product.newTenant({ name: 'Contoso' });
    const moved = product.receiver.endpoint(503);
    const { key } = await product.admin.post('/tenants/northwind/keys', { name: 'Terraform' });
    await product.as(key).patch(shop.warehouse.path, { url: moved.url });
    shop.warehouse.endpoint = moved;
    const page = await portal.asOperator();
    await eventually(() => column(page, 'Waiting')).toEqual(['105']);
    expect(await column(page, 'Why')).toEqual([expect.stringContaining('503')]);
    await audit(page, 'operator-health');
    expect(await cli.json('fleet webhooks -t northwind')).toMatchObject([{ name: 'Warehouse' }]);
    expect(await cli.json('fleet webhooks -t someone-else')).toEqual([]);
    await follow(page, 'Northwind Traders');
    await follow(page, 'History');
    await eventually(async () => (await column(page, 'By'))[0]).toBe('Key Terraform');
    expect((await column(page, 'Changes'))[0]).toContain(`→ ${moved.url}`);
    await audit(page, 'shop-history');

    await page.goto(new URL('/portal', page.url()).href);
    await ask(page, 'Find a tenant or an event', 'wind tr');
    await eventually(() => column(page, 'Name')).toEqual(['Northwind Traders']);
    await ask(page, 'Find a tenant or an event', shop.eventOfOrder(1042).id);
    await eventually(() => column(page, 'Deliveries')).toEqual(['2 delivered']);
    await audit(page, 'operator-search');
    await follow(page, 'Northwind Traders');
    await see(page.getByRole('dialog'), 'Sales');
    await audit(page, 'shop-event');
    await click(page, 'Erase');
    await click(page, 'Erase data');
    await see(page, 'Its data was erased');
  });

  test('No slip loses anything.', async () => {
    const page = await portal.byLink(shop.tenant, shop.warehouse.path);
    await click(page, 'Send events to Warehouse', 'switch');
    await see(page, '105 waiting deliveries will be cancelled');
    await audit(page, 'shop-turn-off');
    await page.keyboard.press('Escape');
    expect((await shop.warehouse.get()).status).toBe('failing');
    await click(page, 'Send events to Warehouse', 'switch');
    await click(page, 'Turn off');
    await see(page, 'Nothing is being sent');
    await shop.tenant.publish({ type: 'stock.counted' });

    shop.warehouse.endpoint.answer = 200;
    await click(page, 'Turn on');
    await see(page, 'It missed 105 cancelled deliveries and 1 event from while it was off');
    await eventually(() => fact(page, 'Cancelled')).toBe('105');
    await audit(page, 'shop-catch-up');
    await click(page, 'Send them');
    await see(page, /Replay finished.*106 processed/);
    await product.advance(MINUTE);
    expect(await shop.warehouse.get()).toMatchObject({ success_count: 106, waiting_count: 0 });

    await follow(page, 'Settings');
    await click(page, 'Rotate secret');
    const rotating = product.runtime.intercept({ function: 'api', action: 'secretsmanager:PutSecretValue' }, 'pause');
    await click(page, 'Rotate');
    await rotating.reached;
    for (const _ of ['once', 'twice']) await page.keyboard.press('Escape');
    for (const name of ['Cancel', 'Close'])
      await page.getByRole('button', { name, exact: true }).dispatchEvent('click');
    rotating.release();
    await see(page, 'It will not be shown again');
    for (const _ of ['once', 'twice']) await page.keyboard.press('Escape');
    await page.goBack();
    expect(await copySecret(page, 'signing secret')).toMatch(/^whsec_/);
    await see(page, 'Earlier secret signs until');
  });

  test('We published rubbish for an hour.', async () => {
    const page = await portal.asOperator('/incidents');
    await click(page, 'Stop all sending');
    await fill(page, { Reason: 'The shop publishes test orders.' });
    await click(page, 'Stop');
    await see(page, 'All sending was stopped');
    expect((await cli('fleet webhooks')).stderr).toMatch(/All sending is stopped.*test orders/);
    await page.goto(new URL('/portal/as/northwind', page.url()).href);
    await follow(page, 'Go to incidents');
    await product.advance(10);
    const before = shop.billing.requests.length;
    await shop.tenant.publishMany(3, () => ({ type: 'order.created' }));
    await shop.tenant.publish({ type: 'order.sent' });

    await fill(page, { 'Event type': 'order.created' });
    await audit(page, 'operator-incidents');
    await click(page, 'Count them…');
    await see(page, '3 deliveries will be cancelled');
    await audit(page, 'operator-cancel');
    await click(page, 'Cancel them');
    await see(page, /Cancelling finished.*3 processed/);
    await click(page, 'Resume sending');
    await click(page, 'Resume');
    await see(page, 'Webhooks are being sent');
    await product.advance(10);
    expect(shop.billing.requests.slice(before).map(({ json }) => json.type)).toEqual(['order.sent']);

    await choose(page, 'What to do', 'Replay failed deliveries');
    await click(page, 'Count them…');
    await see(page, '3 deliveries will be sent');
    await click(page, 'Send them');
    await see(page, /Replay finished.*3 processed/);
    await follow(page, 'Audit log');
    await see(page, 'The shop publishes test orders.');
    await audit(page, 'operator-audit');
  });

  test('a read-only link is offered no change, and a waiting delivery can be stopped by one who may', async () => {
    await shop.tenant.api.post(`${shop.sales.path}/pause`);
    await shop.tenant.publish();
    const reader = await visitAs({ read_only: true }, shop.sales.path);
    await see(reader, 'Held');
    const buttons = await reader.getByRole('main').locator('button, a.button').allInnerTexts();
    expect(buttons).toEqual(['24 hours', '30 days']);
    await audit(reader, 'shop-read-only');

    const page = await portal.byLink(shop.tenant, `${shop.sales.path}?status=held`);
    await follow(page, 'order.paid');
    expect(await page.getByRole('switch', { includeHidden: true }).innerText()).toBe('Paused');
    await click(page, 'Stop trying');
    await click(page, 'Cancel delivery');
    await eventually(() => fact(page, 'Status')).toMatch(/Cancelled/);
  });
});
