import { describe, expect, test } from 'vitest';
import { announcementsOf, numbersIn, statusesOf, upTo } from '../../support/observe.ts';
import { HOUR, MINUTE } from '../../support/product.ts';
import { inTurn } from '../../support/receiver.ts';
import { product } from '../../support/shared-product.ts';

async function replay(tenant, webhook, request) {
  const { id } = await tenant.api.post(`${webhook.path}/replay`, { since: 0, ...request });
  await product.settle();
  return tenant.api.get(`/jobs/${id}`);
}

describe('a manual retry', () => {
  async function failedDelivery(answer) {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ answer, retry_schedule: [] });
    await tenant.publish();
    const [{ id }] = await webhook.deliveries();
    const retry = () => tenant.api.post(`${webhook.path}/deliveries/${id}/retry`).then(product.settle);
    return { webhook, id, retry };
  }

  test('sends the same id and body, and moves the delivery from the failures to the successes', async () => {
    const { webhook, id, retry } = await failedDelivery(inTurn(500, 200));
    expect(await webhook.get()).toMatchObject({ failure_count: 1 });
    await retry();
    expect(webhook.requests.map(({ headers }) => headers['webhook-id'])).toEqual([id, id]);
    expect(webhook.requests[1].body).toBe(webhook.requests[0].body);
    expect(await webhook.deliveries()).toMatchObject([{ status: 'delivered', attempt_count: 2 }]);
    expect(await webhook.get()).toMatchObject({ delivery_count: 1, success_count: 1, failure_count: 0 });
  });

  test('that fails is one attempt, and starts no schedule', async () => {
    const { webhook, retry } = await failedDelivery(500);
    await retry();
    await product.advance(HOUR);
    expect(await webhook.deliveries()).toMatchObject([{ status: 'failed', attempt_count: 2 }]);
    expect(await webhook.get()).toMatchObject({ failure_count: 1 });
  });
});

describe('a replay', () => {
  /** Event 0 was delivered, 1 was cancelled, 2 was missed and 3 failed, an hour apart. */
  async function mixedLog() {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ events: ['order.*'], retry_schedule: [] });
    const times = [];
    const publish = async (n) => {
      await product.advance(HOUR);
      times.push(product.runtime.now().toISOString());
      await tenant.publish({ data: { n } });
    };
    await publish(0);
    await tenant.api.post(`${webhook.path}/pause`);
    await publish(1);
    await tenant.api.patch(webhook.path, { active: false });
    await publish(2);
    await tenant.publish({ type: 'user.created', data: { n: 'not subscribed' } });
    await tenant.api.post(`${webhook.path}/resume`);
    webhook.endpoint.answer = inTurn(500, 200);
    await publish(3);
    await tenant.api.post(`${webhook.path}/resume`);
    await tenant.api.post(`${webhook.path}/test`);
    expect(await statusesOf(webhook)).toEqual(['delivered', 'failed', 'cancelled', 'delivered']);
    webhook.requests.length = 0;
    return { tenant, webhook, times };
  }

  test.each([
    ['failed', [1, 3]],
    ['missed', [2]],
    ['all', [0, 1, 2, 3]],
  ])('of %s sends events %j, and every delivery keeps its id', async (which, numbers) => {
    const { tenant, webhook } = await mixedLog();
    const idsOf = async () => (await webhook.deliveries()).map(({ id }) => id);
    const before = await idsOf();
    expect(await replay(tenant, webhook, { which })).toMatchObject({ status: 'done', processed: numbers.length });
    expect(numbersIn(webhook.requests)).toEqual(numbers);
    expect(await idsOf()).toEqual(expect.arrayContaining(before));
    expect(await idsOf()).toHaveLength(before.length + Number(numbers.includes(2)));
  });

  test('keeps to its range, and a second replay of the missed finds none', async () => {
    const { tenant, webhook, times } = await mixedLog();
    await replay(tenant, webhook, { which: 'all', since: times[1], until: times[3] });
    expect(numbersIn(webhook.requests)).toEqual([1, 2]);
    expect(await replay(tenant, webhook, { which: 'missed' })).toMatchObject({ processed: 0 });
  });

  test('of many goes in pages, shows its progress, and sends each once though a page runs twice', async () => {
    const tenant = await product.newTenant();
    await tenant.publishMany(105);
    await product.settle();
    const webhook = await tenant.newWebhook();
    const secondPage = { function: 'jobs', action: 'dynamodb:PutItem', input: '"done":{"BOOL":true}' };
    const crash = product.runtime.intercept(secondPage, 'kill');
    const job = await replay(tenant, webhook, { which: 'missed' });
    await crash.reached;
    expect(job).toMatchObject({ status: 'running', processed: 100 });

    await product.advance(10 * MINUTE);
    expect(await tenant.api.get(`/jobs/${job.id}`)).toMatchObject({ status: 'done', processed: 105 });
    expect(numbersIn(webhook.requests)).toEqual(upTo(105));
  });

  test('on a disabled webhook says to resume it first', async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ active: false });
    const { status, body } = await tenant.api.send('POST', `${webhook.path}/replay`, { since: 0, which: 'all' });
    expect([status, body.code]).toEqual([409, 'webhook_disabled']);
  });
});

describe('an event from the bus that cannot be accepted', () => {
  const findRejected = async (text) =>
    (await product.admin.all('/rejected-events')).find(({ body }) => body.includes(text));

  test.each([
    ['order.paid', { data: 'no tenant' }, /tenant_id/],
    ['order.paid', { tenant_id: 'nobody', data: 'unknown tenant' }, /nobody/],
    ['order paid!', { tenant_id: 'nobody', data: 'bad type' }, /type: Use letters, digits/],
    ['order.paid', { tenant_id: 'x', data: 'no zone', timestamp: '2026-01-01T10:00:00' }, /timestamp: .*zone/],
    ['order.paid', { broadcast: true, data: 'no such broadcast' }, /broadcast/],
  ])('%s %j is kept with its reason, and announced', async (type, detail, reason) => {
    const announced = announcementsOf(product);
    await product.putEvents([type, detail]);
    await product.settle();
    const rejected = await findRejected(detail.data);
    expect(rejected.reason).toMatch(reason);
    expect(JSON.parse(rejected.body)).toMatchObject({ 'detail-type': type, detail });
    expect(announced(rejected.id)).toMatchObject([{ source: 'hookwright', type: 'event.rejected' }]);
  });

  test('is kept whole at nearly 1 MB', async () => {
    const { id } = await product.newTenant();
    const data = `huge ${'é😀'.repeat(165_000)}`;
    await product.putEvents(['order.paid', { tenant_id: id, data }]);
    await product.settle();
    const { reason, body } = await findRejected('huge ');
    expect(reason).toMatch(/900 KiB/);
    expect(JSON.parse(body).detail.data === data).toBe(true);
  });

  test('is listed beside others whose escapes would make one page too large for a function to answer', async () => {
    const { id } = await product.newTenant();
    const large = upTo(3).map((n) => `quoted ${n} ${'"'.repeat(480_000)}`);
    for (const data of large) await product.putEvents(['order.paid', { tenant_id: id, data }]);
    await product.settle();
    const listed = (await product.admin.all('/rejected-events')).map(({ body }) => JSON.parse(body).detail.data);
    expect(large.filter((data) => listed.includes(data)).length).toBe(3);
  });

  test('stays while its cause does, and is delivered as it was written once that is mended', async () => {
    await product.putEvents(['order.paid', '{"tenant_id":"late","data":{"n":9007199254740993123}}']);
    await product.settle();
    const retry = `/rejected-events/${(await findRejected('"late"')).id}/retry`;
    expect((await product.admin.send('POST', retry)).body).toMatchObject({ status: 409, code: 'still_rejected' });

    const webhook = await (await product.newTenant({ id: 'late' })).newWebhook();
    await Promise.all([product.admin.send('POST', retry), product.admin.send('POST', retry)]);
    await product.settle();
    expect(webhook.requests.map(({ body }) => body)).toEqual([expect.stringContaining('{"n":9007199254740993123}')]);
    expect(await findRejected('"late"')).toBeUndefined();
  });
});
