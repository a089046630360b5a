import { expect, test } from 'vitest';
import {
  audit,
  choose,
  click,
  codeIn,
  column,
  copy,
  errorAt,
  eventually,
  fact,
  field,
  fill,
  follow,
  MARKUP,
  see,
} from '../support/page.ts';
import { HOUR, MINUTE } from '../support/product.ts';
import { inTurn } from '../support/receiver.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const KOLKATA_MS = 5.5 * HOUR * 1000;
const localMinute = (time) => new Date(Number(time) + KOLKATA_MS).toISOString().slice(0, 16);

test('the delivery log is filtered by status, type and time, and a reload keeps the filters', async () => {
  const tenant = await product.newTenant();
  const answer = ({ json }) => (json.type === 'order.refunded' ? 500 : 200);
  const webhook = await tenant.newWebhook({ name: 'Billing', answer, retry_schedule: [24 * HOUR] });
  await tenant.publish({ type: 'order.created' });
  await product.advance(HOUR);
  const between = product.runtime.now();
  await product.advance(HOUR);
  await tenant.publish({ type: 'order.paid' });
  await tenant.publish({ type: 'order.refunded' });
  const page = await portal.byLink(tenant, webhook.path);
  const shown = () => eventually(() => column(page, 'Event'));
  await shown().toEqual(['order.refunded', 'order.paid', 'order.created']);
  await audit(page, 'log');

  await choose(page, 'Status', 'Delivered');
  await shown().toEqual(['order.paid', 'order.created']);
  await choose(page, 'Time', 'Last hour');
  await shown().toEqual(['order.paid']);
  await choose(page, 'Time', 'Between…');
  await fill(page, { To: localMinute(between) });
  await shown().toEqual(['order.created']);
  await page.reload();
  await shown().toEqual(['order.created']);

  await fill(page, { From: localMinute(product.runtime.now()) });
  await see(page, 'No deliveries match these filters');
  expect(await errorAt(page, 'To')).toBe('Choose a time after the start.');
  await fill(page, { 'Event type': 'order.paid' });
  await page.waitForURL(/type=order.paid/);
  await audit(page, 'log-no-match');
  await click(page, 'Clear filters');
  await shown().toHaveLength(3);
  expect(await field(page, 'Event type').inputValue()).toBe('');

  await fill(page, { 'Event type': 'order, paid' });
  expect(await errorAt(page, 'Event type')).toContain('a name like');
  await audit(page, 'log-bad-filter');
  await fill(page, { 'Event type': 'order.paid' });
  await shown().toEqual(['order.paid']);
});

test('the log is paged, under a filter too, and new deliveries appear by themselves', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const ids = await tenant.publishMany(30);
  await product.settle();
  const page = await portal.byLink(tenant, `${webhook.path}?period=day`);
  const shown = () => column(page, 'Event ID');
  await eventually(shown).toHaveLength(25);
  const first = await shown();
  await click(page, 'Next');
  await eventually(shown).toHaveLength(5);
  expect([...first, ...(await shown())].sort()).toEqual(ids.sort());
  await audit(page, 'log-paged');

  await click(page, 'Previous');
  await eventually(shown).toEqual(first);
  expect(await page.locator(':focus').allInnerTexts()).toEqual(['Previous']);
  const newest = await tenant.publish();
  await portal.catchUp(page);
  await eventually(async () => (await shown())[0]).toBe(newest);
});

test('a delivery shows its body as sent, each attempt and the next, and can be retried', async () => {
  const tenant = await product.newTenant();
  const hangUp = (_, response) => void response.destroy();
  const webhook = await tenant.newWebhook({ answer: { status: 503, body: MARKUP }, retry_schedule: [60, 10 * HOUR] });
  const data = `{"n":9007199254740993123,"f":5.0,"z":1,"10":2,"note":"${MARKUP}"}`;
  await product.admin.post('/events', `{"tenant_id":"${tenant.id}","type":"order.paid","data":${data}}`);
  await product.settle();
  webhook.endpoint.answer = hangUp;
  await product.advance(2 * MINUTE);
  const page = await portal.byLink(tenant, webhook.path);
  await follow(page, 'order.paid');

  const drawer = page.getByRole('dialog');
  const asSent = /"n": 9007199254740993123,\s+"f": 5\.0,\s+"z": 1,\s+"10": 2,\s+"note": "<img/;
  expect(await codeIn(drawer, 'Request body')).toMatch(asSent);
  expect(await copy(page, 'request body')).toBe(webhook.requests[0].body);
  expect(await codeIn(drawer, 'Response 1')).toBe(MARKUP);
  expect(await fact(drawer, 'Next attempt')).toMatch(/^in 1[01] hours/);
  const attempts = () => drawer.getByRole('listitem').allInnerTexts();
  expect(await attempts()).toEqual([
    expect.stringMatching(/Attempt 2\s+No answer\s+[\d,]+ ms.*connection/s),
    expect.stringMatching(/Attempt 1\s+503\s+[\d,]+ ms.*Service Unavailable/s),
  ]);
  await audit(page, 'delivery');

  webhook.endpoint.answer = 200;
  await click(page, 'Retry now');
  await eventually(() => fact(drawer, 'Status')).toMatch(/Delivered/);
  expect((await attempts())[0]).toMatch(/Attempt 3\s+200/);
  expect(new Set(webhook.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(1);

  await click(page, 'Close');
  await follow(page, 'Events');
  await follow(page, 'order.paid');
  expect(await codeIn(drawer, 'Data')).toMatch(asSent);
  expect(await copy(page, 'data')).toBe(data);
});

test('a replay that the API refuses says why', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: 410 });
  await tenant.publish();
  const page = await portal.byLink(tenant, webhook.path, { refusals: [409] });
  await click(page, 'Replay…');
  await click(page, 'Start replay');
  await see(page.getByRole('dialog').getByRole('alert'), /disabled/);
});

test('a replay sends the chosen range, and shows its progress', async () => {
  const tenant = await product.newTenant();
  await tenant.publish({ data: 'too early' });
  await product.advance(HOUR);
  const since = product.runtime.now();
  await tenant.publishMany(3);
  await product.settle();
  const webhook = await tenant.newWebhook();
  const page = await portal.byLink(tenant, webhook.path);
  await click(page, 'Replay…');
  await choose(page, 'What to send', 'Missed events');
  await fill(page, { From: localMinute(since), To: localMinute(since - HOUR * 1000) });
  await click(page, 'Start replay');
  expect(await errorAt(page, 'To')).toMatch(/after the start/);
  await audit(page, 'replay');

  const job = product.runtime.intercept({ function: 'jobs' }, 'pause');
  await fill(page, { To: '' });
  await click(page, 'Start replay');
  await see(page, 'Replay under way');
  await audit(page, 'replay-running');
  job.release();
  await portal.catchUp(page);
  await see(page, /Replay finished.*3 processed/);
  await eventually(() => column(page, 'Status')).toEqual(['Delivered', 'Delivered', 'Delivered']);
  expect(webhook.requests.map(({ json }) => json.data.n).sort()).toEqual([0, 1, 2]);
});

test('an event leads to each of its deliveries', async () => {
  const tenant = await product.newTenant();
  await tenant.publish({ type: 'user.created' });
  await tenant.newWebhook({ name: 'Billing' });
  await tenant.newWebhook({ name: 'Warehouse', answer: inTurn(500, 200), retry_schedule: [HOUR] });
  const id = await tenant.publish({ scopes: { shop: ['berlin'] }, attributes: { region: 'eu' } });
  const page = await portal.byLink(tenant, '/events');
  await eventually(() => column(page, 'Type')).toEqual(['order.paid', 'user.created']);
  await audit(page, 'events');

  await follow(page, 'user.created');
  await see(page, 'No webhook was listening');
  await page.mouse.click(5, 400);
  await follow(page, 'order.paid');
  await see(page, 'Warehouse');
  await audit(page, 'event');
  await follow(page, 'Warehouse');
  await page.getByRole('dialog', { name: 'Delivery' }).getByText('Retrying').waitFor();
  expect(await fact(page, 'Event ID')).toBe(id);
});
