import { expect, onTestFinished, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { callsTo, numbersIn, upTo } from '../support/observe.ts';
import { MINUTE } from '../support/product.ts';

const product = useProductInMemory();

/** Three seconds touch four of the limit's windows, and a request can arrive just after its own. */
function expectPace({ requests }, rate) {
  const within = ({ at: from }) => requests.filter(({ at }) => at >= from && at < from + 3000).length;
  expect(Math.max(...requests.map(within))).toBeLessThanOrEqual(5 * rate);
}

async function withWebhook(fields) {
  const tenant = await product.newTenant();
  return { tenant, webhook: await tenant.newWebhook(fields) };
}

test('a backlog drains at the rate across concurrent invocations, and waiting uses no attempt', async () => {
  const { tenant, webhook } = await withWebhook({ rate_limit: 2 });
  const { delivery } = product.cloud.queues;
  delivery.batchSize = 2;
  onTestFinished(() => Object.assign(delivery, { batchSize: 10 }));
  await tenant.publishMany(60);
  await product.advance(MINUTE);

  expect(numbersIn(webhook.requests)).toEqual(upTo(60));
  expectPace(webhook, 2);
  expect((await webhook.deliveries()).map(({ attempt_count }) => attempt_count)).toEqual(Array(60).fill(1));
});

test('a resume and a replay keep to the limit', async () => {
  const { tenant, webhook } = await withWebhook({ rate_limit: 1 });
  await tenant.api.post(`${webhook.path}/pause`);
  await tenant.publishMany(15);
  await product.settle();
  await tenant.api.post(`${webhook.path}/resume`);
  await product.advance(MINUTE);
  await tenant.api.post(`${webhook.path}/replay`, { since: 0, which: 'all' });
  await product.advance(MINUTE);
  expect(webhook.requests).toHaveLength(30);
  expectPace(webhook, 1);
});

test('messages that all arrive after their turn are still spread out', async () => {
  const { tenant, webhook } = await withWebhook({ rate_limit: 1 });
  await tenant.publishMany(15);
  await product.settle();
  product.runtime.jump(MINUTE);
  await product.advance(MINUTE);
  expect(webhook.requests).toHaveLength(15);
  expectPace(webhook, 1);
});

test('lifting the limit frees a long backlog at once', async () => {
  const { tenant, webhook } = await withWebhook({ rate_limit: 0.01 });
  await tenant.publishMany(30);
  await product.settle();
  await tenant.api.patch(webhook.path, { rate_limit: null });
  // One delivery may already hold a place up to 5 s ahead.
  await product.advance(5);
  expect(webhook.requests).toHaveLength(30);
});

test('a webhook with no limit writes nothing for one', async () => {
  const { tenant, webhook } = await withWebhook();
  const updates = callsTo(product, { function: 'deliver', action: 'dynamodb:UpdateItem' });
  const kindsUpdated = () => new Set(updates.map(({ Key }) => Key.pk.split('#')[0]));
  await tenant.publish();
  expect(kindsUpdated()).toEqual(new Set(['health']));
  await tenant.api.patch(webhook.path, { rate_limit: 5 });
  await product.settle();
  updates.length = 0;
  await tenant.publish();
  expect(kindsUpdated()).toEqual(new Set(['health', 'window']));
});

test.each([0.7, 2.5])(
  'a limit of %d is used to nine tenths or more, and a doubled wake-up does not raise it',
  async (rate) => {
    const { tenant, webhook } = await withWebhook({ rate_limit: rate });
    const count = Math.round(40 * rate);
    await tenant.api.post(`${webhook.path}/pause`);
    await tenant.publishMany(count);
    await product.settle();
    const wakeUps = callsTo(product, { function: 'deliver', action: 'sqs:SendMessageBatch' });
    await tenant.api.post(`${webhook.path}/resume`);
    await product.advance(1);
    const { MessageBody } = wakeUps
      .flatMap(({ Entries }) => Entries)
      .findLast((entry) => entry.MessageBody.includes('"drain"'));
    product.cloud.queues.delivery.send(MessageBody);
    await product.advance(2 * MINUTE);
    expect(numbersIn(webhook.requests)).toEqual(upTo(count));
    const seconds = (webhook.requests.at(-1).at - webhook.requests[0].at) / 1000;
    expect(seconds).toBeGreaterThan(37);
    expect(seconds).toBeLessThan(40 / 0.9);
  },
);
