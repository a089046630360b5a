import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import {
  audit,
  choose,
  click,
  codeIn,
  copy,
  copySecret,
  eventually,
  expand,
  fact,
  fill,
  follow,
  see,
  seeHeading,
} from '../support/page.ts';
import { HOUR, MINUTE } from '../support/product.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

test('a test inbox shows a signed request, and becomes an ordered endpoint with batches and the same secret', async () => {
  const tenant = await product.newTenant();
  const page = await portal.byLink(tenant, '/webhooks');
  await click(page, 'Use a test inbox');
  const verifier = new Webhook(await copySecret(page, 'signing secret'));
  const signatureOf = (headers, body) =>
    verifier.sign(headers['webhook-id'], new Date(headers['webhook-timestamp'] * 1000), body);
  await see(page, 'Waiting for a request');
  await click(page, 'Send test');
  await click(page, 'Send');
  await see(page, 'waits to be pulled');
  await portal.catchUp(page);
  const shown = Object.fromEntries((await codeIn(page, 'Headers')).split('\n').map((line) => line.split(': ')));
  expect(shown['webhook-signature']).toBe(signatureOf(shown, await copy(page, 'body')));
  await audit(page, 'inbox');

  const endpoint = product.receiver.endpoint();
  await follow(page, 'Add its URL');
  await choose(page, 'Delivery', 'In order');
  await expand(page, 'Batches');
  await fill(page, { URL: endpoint.url, 'Batch size': '2' });
  await audit(page, 'mode-form');
  await click(page, 'Save changes');
  await seeHeading(page, 'Test inbox');
  expect(await fact(page, 'Batches')).toBe('Up to 2 events, after at most 5 seconds');
  await tenant.publishMany(2);
  await product.advance(MINUTE);
  const [{ json, headers, body }] = endpoint.requests;
  expect(json.map(({ data }) => data.n)).toEqual([0, 1]);
  expect(headers['webhook-signature']).toBe(signatureOf(headers, body));
});

test('a webhook with credentials becomes a pull webhook, and loses them', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ auth_token: 'abc', headers: { 'x-team': 'a' }, rate_limit: 5 });
  const page = await portal.byLink(tenant, `${webhook.path}/edit`);
  await choose(page, 'Delivery', 'Pulled by you');
  await click(page, 'Save changes');
  await seeHeading(page, 'Pull webhook');
  expect(await webhook.get()).toMatchObject({ mode: 'pull', url: null, has_auth_token: false, header_names: [] });
});

test('what blocks an ordered line can be retried and skipped, and the log marks what came late', async () => {
  const tenant = await product.newTenant();
  const answer = ({ json }) => (json.type === 'order.bad' ? 500 : 200);
  const webhook = await tenant.newWebhook({ mode: 'ordered', answer, retry_schedule: [HOUR] });
  const types = () => webhook.requests.map(({ json }) => json.type);
  await tenant.publish({ type: 'order.bad', sequence: 2 });
  await tenant.publish({ type: 'order.next', sequence: 3 });
  await product.advance(MINUTE);
  await tenant.publish({ type: 'order.late', sequence: 1 });
  await product.advance(MINUTE);
  const page = await portal.byLink(tenant, webhook.path);
  await see(page, 'The line is blocked.');
  await page
    .getByRole('row', { name: /order.late/ })
    .getByText('Late', { exact: true })
    .waitFor();
  await audit(page, 'blocked-line');

  await click(page, 'Retry');
  await eventually(types).toEqual(['order.bad', 'order.late', 'order.bad']);
  await portal.catchUp(page);
  await click(page, 'Skip');
  await click(page, 'Skip and go on');
  await see(page, 'Skipped.');
  await product.advance(MINUTE);
  expect(types().slice(3)).toEqual(['order.next']);
});
