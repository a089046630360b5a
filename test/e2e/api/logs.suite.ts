import { beforeAll, describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../support/product.ts';
import { inTurn } from '../../support/receiver.ts';
import { product } from '../../support/shared-product.ts';

const idsOf = (items, field = 'id') => items.map((item) => item[field]);

describe('a log of 24 events, half an hour apart, of which every third fails', () => {
  const newestFirst = [];
  let tenant = null;
  let webhook = null;
  const where = (wanted) => idsOf(newestFirst.filter(wanted));

  beforeAll(async () => {
    tenant = await product.newTenant();
    webhook = await tenant.newWebhook({ answer: ({ json }) => (json.data % 3 ? 200 : 500), retry_schedule: [DAY] });
    for (let n = 0; n < 24; n++) {
      const event = { id: `e${n}`, type: n % 2 ? 'odd' : 'even', data: n };
      newestFirst.unshift({ ...event, before: product.runtime.now().toISOString() });
      await tenant.publish(event);
      await product.advance(HOUR / 2);
    }
  });

  test.each([1, 5, 250])('pages of %i hold each once, newest first', async (limit) => {
    expect(idsOf(await webhook.deliveries({ limit }), 'event_id')).toEqual(idsOf(newestFirst));
    expect(idsOf(await tenant.api.all('/events', { limit }))).toEqual(idsOf(newestFirst));
  });

  test('a filtered page is full unless it is the last, and total is the whole log', async () => {
    const page = await tenant.api.get(`${webhook.path}/deliveries?status=retrying&event_type=odd&limit=3`);
    expect(idsOf(page.deliveries, 'event_id')).toEqual(['e21', 'e15', 'e9']);
    expect(page.total).toBe(24);
    const last = await webhook.deliveries({ status: 'retrying', event_type: 'odd', limit: 3 });
    expect(idsOf(last, 'event_id')).toEqual(['e21', 'e15', 'e9', 'e3']);
    expect(idsOf(await tenant.api.all('/events', { type: 'even', limit: 5 }))).toEqual(
      where(({ data }) => data % 2 === 0),
    );
  });

  test('since and until bound both logs', async () => {
    const range = { since: newestFirst[10].before, until: newestFirst[2].before, limit: 3 };
    const expected = idsOf(newestFirst.slice(3, 11));
    expect(idsOf(await webhook.deliveries(range), 'event_id')).toEqual(expected);
    expect(idsOf(await tenant.api.all('/events', range))).toEqual(expected);
  });

  test('a time may keep its + unescaped, and a wrong filter is named', async () => {
    const { deliveries } = await tenant.api.get(`${webhook.path}/deliveries?until=2020-01-01T00:00:00+02:00`);
    expect(deliveries).toEqual([]);
    const { body } = await tenant.api.send('GET', `${webhook.path}/deliveries?status=done`);
    expect(body.detail).toMatch(/^status: .*delivered/);
  });
});

test('a delivery shows each attempt, when the next is due, and the body as sent', async () => {
  const tenant = await product.newTenant();
  const answer = inTurn({ status: 503, body: 'x'.repeat(5000) }, { status: 200, body: 'private' });
  const webhook = await tenant.newWebhook({ answer, retry_schedule: [600] });
  await product.admin.post(
    '/events',
    `{"tenant_id":"${tenant.id}","id":"big","type":"a","data":[9007199254740993, 5.0]}`,
  );
  await product.settle();
  const [waiting] = await webhook.deliveries();
  expect(waiting).toMatchObject({ status: 'retrying', success: false, error: expect.stringContaining('503') });
  expect(Date.parse(waiting.next_attempt_at) - Date.parse(waiting.timestamp)).toBeGreaterThanOrEqual(600_000);

  await product.advance(700);
  expect(await tenant.api.get(`${webhook.path}/deliveries/${waiting.id}`)).toMatchObject({
    status: 'delivered',
    success: true,
    error: null,
    next_attempt_at: null,
    request: { body: webhook.requests[1].body },
    attempts: [
      { number: 1, status_code: 503, response_excerpt: 'x'.repeat(1024) },
      { number: 2, status_code: 200, response_excerpt: null },
    ],
  });
  const event = await tenant.api.send('GET', '/events/big');
  expect(event.text).toContain('"data":[9007199254740993, 5.0]');
  expect(event.body.deliveries).toMatchObject([{ id: waiting.id, webhook_id: webhook.id }]);
});

test('counters count deliveries, and stats count them by day', async () => {
  const tenant = await product.newTenant({ profile: 'floe' });
  const webhook = await tenant.newWebhook({ scope: 'global', answer: ({ json }) => json.data.answer });
  const publish = (answer) => tenant.publish({ type: 'loan.repaid', data: { answer } });
  await product.advance(DAY + HOUR - ((product.runtime.now() / 1000) % DAY));
  for (const answer of [200, 200, 500]) await publish(answer);
  await product.advance(2 * DAY);
  await publish(200);

  const { last_delivery, ...counters } = await webhook.get();
  expect(counters).toMatchObject({ delivery_count: 4, success_count: 3, failure_count: 1 });
  expect(last_delivery).toBe((await webhook.deliveries())[0].timestamp);
  const { stats } = await tenant.api.get(`${webhook.path}/stats?days=3`);
  expect(stats).toMatchObject([
    { successes: 2, failures: 1, attempts: 5, mean_latency_ms: expect.any(Number) },
    { successes: 0, failures: 0, attempts: 0, mean_latency_ms: null },
    { successes: 1, failures: 0, date: product.runtime.now().toISOString().slice(0, 10) },
  ]);
});

test('a page of large events stays within what a function may answer', async () => {
  const tenant = await product.newTenant();
  // Escaped twice, each is 520 KB of an answer that may have 6 MB.
  for (let n = 0; n < 14; n++) await tenant.publish({ data: '"'.repeat(130_000) });
  expect(await tenant.api.all('/events')).toHaveLength(14);
});
