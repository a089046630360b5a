import { expect, test } from 'vitest';
import { column, eventually, see, seeHeading } from '../support/page.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const MOST_STOPS = 40;

const focused = (page) =>
  page.evaluate(() => {
    const element = document.activeElement;
    return (element.ariaLabel ?? element.labels?.[0]?.textContent ?? element.textContent).trim();
  });

/** Presses Tab until the named control has the focus, and checks that it shows. */
async function tabTo(page, name) {
  for (let stops = 0; (await focused(page)) !== name; stops++) {
    if (stops > MOST_STOPS) throw new Error(`Tab never reaches "${name}".`);
    await page.keyboard.press('Tab');
  }
  expect(await page.evaluate(() => getComputedStyle(document.activeElement).outlineStyle), name).toBe('solid');
}

async function press(page, name, key = 'Enter') {
  await tabTo(page, name);
  await page.keyboard.press(key);
}

test('a tenant signs in, adds a webhook, tests it, reads the delivery and turns it off', async () => {
  const tenant = await product.newTenant();
  const endpoint = product.receiver.endpoint();
  const page = await portal.visit('/portal');
  await tabTo(page, 'API key');
  await page.keyboard.insertText(tenant.key);
  await page.keyboard.press('Enter');
  await see(page, 'No webhooks yet');

  await press(page, 'Add webhook');
  await eventually(() => focused(page)).toBe('Add a webhook');
  await tabTo(page, 'Name');
  await page.keyboard.type('Billing');
  await tabTo(page, 'URL');
  await page.keyboard.insertText(endpoint.url);
  await page.keyboard.press('Enter');
  await seeHeading(page, 'Signing secret');
  expect(await focused(page)).toBe('Copy signing secret');
  await press(page, 'Done');
  await see(page, 'No deliveries yet');

  await press(page, 'Send test');
  await press(page, 'Send');
  await see(page, /Delivered\./);
  await page.keyboard.press('Escape');
  await eventually(() => focused(page)).toBe('Send test');

  await eventually(() => column(page, 'Response')).toEqual(['200']);
  const { type } = endpoint.requests[0].json;
  await press(page, type);
  await see(page, 'Request body');
  await page.keyboard.press('Escape');
  await eventually(() => focused(page)).toBe(type);

  await press(page, 'Send events to Billing', 'Space');
  await press(page, 'Turn off');
  await see(page, 'Nothing is being sent');
});

test('the first stop skips the navigation', async () => {
  const page = await portal.byLink(await product.newTenant());
  await see(page, 'No webhooks yet');
  await page.reload();
  await see(page, 'No webhooks yet');
  await press(page, 'Skip to content');
  await page.keyboard.press('Tab');
  expect(await focused(page)).toBe('Add webhook');
});

test('a dialog that hands over to a secret gives the focus back to what opened it', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const page = await portal.byLink(tenant, `${webhook.path}/settings`);
  await see(page, 'Rotate secret');
  await press(page, 'Rotate secret');
  await press(page, 'Rotate');
  await see(page, 'It will not be shown again');
  await press(page, 'Done');
  await eventually(() => focused(page)).toBe('Rotate secret');
});
