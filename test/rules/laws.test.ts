// One story for each way in which flow control once cost events or time. The simulation searches for more.
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { announcementsOf, mailAbout, numbersIn, statusesOf, upTo, usageDuring } from '../support/observe.ts';
import { DAY, HOUR, MINUTE } from '../support/product.ts';
import { inTurn } from '../support/receiver.ts';

const product = useProductInMemory({ retentionDays: 4 });
const now = () => product.runtime.now();
let announced = null;
beforeAll(() => {
  announced = announcementsOf(product);
});

async function withWebhook(fields) {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
  const webhook = await tenant.newWebhook(fields);
  onTestFinished(() => tenant.api.delete(webhook.path));
  const post = (action, body) => tenant.api.post(`${webhook.path}/${action}`, body).finally(product.settle);
  const publish = (count, type) => tenant.publishMany(count, (n) => ({ type, data: { n } })).finally(product.settle);
  return { tenant, webhook, post, publish };
}

describe('a schedule is a promise of time', () => {
  test('events of a type that is refused for an hour all arrive, though other events keep closing the circuit', async () => {
    const mendedAt = now() + HOUR * 1000;
    const answer = ({ json, at }) => (json.type === 'order.refunded' && at < mendedAt ? 500 : 200);
    const { webhook, publish } = await withWebhook({ answer });
    await publish(40, 'order.refunded');
    for (const _ of upTo(60)) await publish(1, 'order.paid').then(() => product.advance(MINUTE));
    expect(await webhook.deliveries({ status: 'failed' })).toEqual([]);
    await product.advance(3 * HOUR);
    expect(await statusesOf(webhook)).toEqual(Array(100).fill('delivered'));
  });

  test('however often a webhook is resumed, a wait gets one early attempt and keeps its length', async () => {
    const { webhook, post, publish } = await withWebhook({ answer: 500, retry_schedule: [HOUR] });
    await publish(1, 'order.paid');
    for (const action of ['pause', 'resume', 'pause', 'resume', 'pause', 'resume']) await post(action);
    await product.advance(2 * HOUR);
    const minutes = webhook.requests.map(({ at }) => (at - webhook.requests[0].at) / 60_000);
    expect(minutes).toEqual([0, expect.closeTo(0, 0), expect.closeTo(63, -1)]);
    expect(minutes[2]).toBeGreaterThanOrEqual(60);
  });
});

test('a stated wait is kept: by recoveries, by a resume and by probes', async () => {
  const taken = new Map();
  const refusedAt = new Map();
  const sentTooSoon = [];
  const { webhook, post, publish } = await withWebhook({
    answer({ at, json }) {
      if (at < refusedAt.get(json.id) + HOUR * 1000) sentTooSoon.push(json.id);
      const window = Math.floor(at / 30_000);
      taken.set(window, (taken.get(window) ?? 0) + 1);
      if (taken.get(window) <= 2) return 200;
      refusedAt.set(json.id, at);
      return { status: 429, headers: { 'retry-after': '3600' } };
    },
  });
  await publish(100, 'order.paid');
  await product.advance(20 * MINUTE);
  expect(webhook.requests.length).toBeLessThanOrEqual(100);
  await post('resume');
  await product.advance(35 * MINUTE);
  expect(sentTooSoon).toEqual([]);
  expect(await webhook.deliveries({ status: 'failed' })).toEqual([]);

  webhook.endpoint.answer = 200;
  await product.advance(30 * MINUTE);
  expect(await statusesOf(webhook)).toEqual(Array(100).fill('delivered'));
});

describe('bad events do not hold good ones', () => {
  test.each([
    [400, 1],
    [500, 15 * MINUTE],
  ])('between 30 and 16 events that get a %i, ten good ones arrive within %i s', async (status, seconds) => {
    const { webhook, publish } = await withWebhook({ answer: ({ json }) => (json.type === 'good' ? 200 : status) });
    for (const [count, type] of [
      [30, 'bad'],
      [10, 'good'],
      [16, 'worse'],
    ])
      await publish(count, type);
    expect((await webhook.get()).circuit_open).toBe(status === 500);
    await product.advance(seconds);
    expect(numbersIn(webhook.requests.filter(({ json }) => json.type === 'good'))).toEqual(upTo(10));
  });
});

describe('a limit is used, and never passed', () => {
  test('a resume after a pause longer than a stage gets the whole rate at once', async () => {
    const { webhook, post, publish } = await withWebhook({ rate_limit: 0.01 });
    await publish(60, 'order.paid');
    await post('pause');
    await product.advance(16 * MINUTE);
    webhook.requests.length = 0;
    await post('resume');
    expect(webhook.requests).toHaveLength(1);
    await product.advance(HOUR);
    expect(webhook.requests.length).toBeOneOf([36, 37, 38]);
  });

  test('a manual retry goes ahead of the backlog, and uses one of its places', async () => {
    const { webhook, post, publish } = await withWebhook({ rate_limit: 0.01 });
    await publish(20, 'order.paid');
    const [newest] = await webhook.deliveries({ status: 'pending' });
    const askedAt = now();
    await post(`deliveries/${newest.id}/retry`);
    expect(webhook.requests.at(-1).json.id).toBe(newest.event_id);
    await product.advance(10 * MINUTE);
    const allowed = Math.floor(now() / 100_000) - Math.floor(askedAt / 100_000) + 1;
    expect(webhook.requests.length).toBeOneOf([allowed - 1, allowed, allowed + 1]);
    expect(new Set(webhook.requests.map(({ json }) => json.id)).size).toBe(webhook.requests.length);
  });
});

test('a disable cancels what waits under a rate limit, even if the webhook is enabled again at once', async () => {
  const { tenant, webhook, publish } = await withWebhook({ rate_limit: 0.1 });
  await publish(20, 'order.paid');
  await tenant.api.patch(webhook.path, { active: false });
  await tenant.api.patch(webhook.path, { active: true });
  const sent = webhook.requests.length;
  expect(await webhook.deliveries({ status: 'cancelled' })).toHaveLength(20 - sent);
  await product.advance(10);
  expect(await webhook.get()).toMatchObject({ success_count: sent, cancelled_count: 20 - sent });
  expect(announced(webhook.id).filter(({ type }) => type === 'delivery.cancelled')).toHaveLength(20 - sent);
  await product.advance(HOUR);
  expect(webhook.requests).toHaveLength(sent);
});

test('held deliveries that outlive retention are counted and announced as they do', async () => {
  const { webhook, post, publish } = await withWebhook();
  await post('pause');
  await publish(5, 'order.paid');
  product.runtime.jump(4 * DAY - 2 * HOUR);
  await product.advance(2 * HOUR - MINUTE);
  expect(await webhook.get()).toMatchObject({ failure_count: 0 });
  await product.advance(2 * MINUTE);
  expect(await webhook.get()).toMatchObject({ failure_count: 5, status: 'paused' });
  expect(announced(webhook.id).filter(({ type }) => type === 'delivery.failed')).toMatchObject(
    Array(5).fill({ reason: expect.stringContaining('retention') }),
  );
});

describe('exhaustion pauses only an endpoint that is not working', () => {
  test.each([
    [59, 'active'],
    [61, 'paused'],
  ])('%i minutes after a success, a refused event with no retries leaves it %s', async (minutes, status) => {
    const { webhook, publish } = await withWebhook({ answer: inTurn(200, 400), retry_schedule: [] });
    await publish(1, 'order.paid');
    await product.advance(minutes * MINUTE);
    await publish(1, 'order.paid');
    expect(await webhook.get()).toMatchObject({ status, failure_count: 1 });
    expect(mailAbout(product, webhook)).toHaveLength(status === 'paused' ? 1 : 0);
  });

  test('a success that is written late does not move the time of the last one back', async () => {
    const { webhook, publish } = await withWebhook({ answer: inTurn(200, 200, 400), retry_schedule: [] });
    const stall = product.runtime.intercept({ function: 'deliver', action: 'dynamodb:UpdateItem' }, 'pause');
    await publish(1, 'order.paid');
    await stall.reached;
    product.runtime.jump(4 * MINUTE);
    await publish(1, 'order.paid');
    stall.release();
    await product.advance(58 * MINUTE);
    await publish(1, 'order.paid');
    expect(await webhook.get()).toMatchObject({ status: 'active', success_count: 2, failure_count: 1 });
  });
});

test('a backlog that is ten times as long, and lasts for many stages, costs no more for each delivery', async () => {
  async function unitsForEach(count) {
    const { webhook, publish } = await withWebhook({ rate_limit: 0.01 });
    const usage = await usageDuring(product, () => publish(count, 'order.paid').then(() => product.advance(5 * HOUR)));
    expect(webhook.requests).toHaveLength(count);
    return (usage.aws_calls + usage.dynamodb_write_units + usage.dynamodb_read_units) / count;
  }
  expect(await unitsForEach(100)).toBeLessThan(1.2 * (await unitsForEach(10)));
});
