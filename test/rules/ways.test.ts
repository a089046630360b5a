import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { callsTo, statusesOf, upTo } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';
import { inTurn } from '../support/receiver.ts';

const product = useProductInMemory();
const SETTLED = 6;
const arrivals = ({ requests }) => requests.flatMap(({ json }) => json).map(({ data }) => data.n);

async function withWebhook(fields, settings) {
  const tenant = await product.newTenant(settings);
  const webhook = await tenant.newWebhook(fields);
  const publish = (count, from = 0) => tenant.publishMany(count, (n) => ({ data: { n: from + n } }));
  return { tenant, webhook, publish, post: (action, body) => tenant.api.post(`${webhook.path}/${action}`, body) };
}

function expectSigned(secret, { headers, body }) {
  const sentAt = new Date(headers['webhook-timestamp'] * 1000);
  expect(headers['webhook-signature']).toBe(new Webhook(secret).sign(headers['webhook-id'], sentAt, body));
}

describe('an ordered webhook', () => {
  test('holds the line behind a failing delivery until it succeeds, runs out of attempts or is retried', async () => {
    const refusals = { 1: 1, 3: 3, 5: 1 };
    const answer = ({ json }) => (refusals[json.data.n]-- > 0 ? 500 : 200);
    const { webhook, publish, post } = await withWebhook({ mode: 'ordered', answer, retry_schedule: [HOUR, HOUR] });
    await publish(7);
    await product.advance(50 * MINUTE);
    expect(arrivals(webhook)).toEqual([0, 1]);
    await product.advance(2.6 * HOUR);
    expect(arrivals(webhook)).toEqual([0, 1, 1, 2, 3, 3, 3, 4, 5]);
    const [blocking] = await webhook.deliveries({ first_in_line: true });
    await post(`deliveries/${blocking.id}/retry`);
    await product.settle();
    expect(arrivals(webhook).slice(9)).toEqual([5, 6]);
  });

  test('moves on at once when the delivery that blocks it is cancelled', async () => {
    const { webhook, publish, post } = await withWebhook({
      mode: 'ordered',
      answer: inTurn(500, 200),
      retry_schedule: [HOUR],
    });
    await publish(2);
    await product.advance(MINUTE);
    const [blocking] = await webhook.deliveries({ first_in_line: true });
    await post(`deliveries/${blocking.id}/cancel`);
    await product.advance(2);
    expect(arrivals(webhook)).toEqual([0, 1]);
  });

  test('is sent an event that comes late next, and the log says so', async () => {
    const { tenant, webhook } = await withWebhook({
      mode: 'ordered',
      answer: inTurn(200, 500, 200),
      retry_schedule: [HOUR],
    });
    for (const n of [1, 3, 4]) await tenant.publish({ sequence: n, data: { n } });
    await product.advance(MINUTE);
    const late = await tenant.publish({ sequence: 2, data: { n: 2 } });
    await product.advance(MINUTE);
    expect(arrivals(webhook)).toEqual([1, 3, 2]);
    await product.advance(2 * HOUR);
    expect(arrivals(webhook)).toEqual([1, 3, 2, 3, 4]);
    expect((await webhook.deliveries()).filter((delivery) => delivery.late)).toMatchObject([{ event_id: late }]);
  });

  test('with a long line is sent all of it within minutes of the end of an outage', async () => {
    const { webhook, publish } = await withWebhook({ mode: 'ordered', answer: 503, retry_schedule: [5 * HOUR] });
    await publish(30);
    await product.advance(HOUR);
    expect(new Set(arrivals(webhook))).toEqual(new Set([0]));
    webhook.requests.length = 0;
    webhook.endpoint.answer = 200;
    await product.advance(5 * MINUTE);
    expect(arrivals(webhook)).toEqual(upTo(30));
  });

  test('takes the retries that were waiting when it became ordered into its line', async () => {
    const { tenant, webhook, publish } = await withWebhook({ answer: inTurn(500, 200), retry_schedule: [HOUR] });
    await tenant.publish({ data: { n: 0 } });
    await tenant.api.patch(webhook.path, { mode: 'ordered' });
    await publish(2, 1);
    await product.advance(2 * HOUR);
    expect(arrivals(webhook)).toEqual([0, 0, 1, 2]);
  });
});

describe('a batch', () => {
  const sizesOf = ({ requests }) => requests.map(({ json }) => json.length);

  test('goes when it is full or its first has waited, signed once, and each delivery has its own log entry', async () => {
    const { webhook, publish } = await withWebhook({ batch: { max_events: 10, max_wait_seconds: 60 } });
    await publish(23);
    await product.advance(30);
    expect(sizesOf(webhook)).toEqual([10, 10]);
    await product.advance(31);
    expect(sizesOf(webhook)).toEqual([10, 10, 3]);
    const log = await webhook.deliveries();
    for (const request of webhook.requests) {
      expectSigned(webhook.secret, request);
      const logged = log.filter(({ batch_id }) => batch_id === request.headers['webhook-id']);
      expect(request.json.map(({ delivery_id }) => delivery_id).sort()).toEqual(logged.map(({ id }) => id).sort());
    }
    expect(await webhook.get()).toMatchObject({ success_count: 23 });
  });

  test('holds about a megabyte at most, and keeps the text of each event', async () => {
    const { tenant, webhook } = await withWebhook({ batch: { max_events: 100, max_wait_seconds: 60 } });
    for (const _ of upTo(5)) {
      const body = `{"tenant_id":"${tenant.id}","type":"a","data":{"big":9007199254740993,"text":"${'x'.repeat(240_000)}"}}`;
      await product.request('POST', '/api/v1/events', { key: product.runtime.adminKey, body });
    }
    await product.advance(1);
    expect(sizesOf(webhook)).toEqual([4]);
    expect(webhook.requests[0].body).toContain('"big":9007199254740993');
  });

  test('is full while an ordered line is longer than the drain reads at once', async () => {
    const batch = { max_events: 15, max_wait_seconds: 0 };
    const { webhook, publish, post } = await withWebhook({ mode: 'ordered', batch });
    await post('pause');
    await publish(75);
    await product.advance(MINUTE);
    await post('resume').then(product.settle);
    expect(sizesOf(webhook)).toEqual([15, 15, 15, 15, 15]);
  });

  test('is as small when its events were waiting before the webhook had batches', async () => {
    const { tenant, webhook, post } = await withWebhook();
    await post('pause');
    for (const _ of upTo(3)) await tenant.publish({ data: 'x'.repeat(400_000) });
    await tenant.api.patch(webhook.path, { batch: { max_events: 100, max_wait_seconds: 0 }, active: true });
    await product.advance(1);
    expect(sizesOf(webhook).toSorted()).toEqual([1, 2]);
  });

  test.each(['push', 'ordered'])('that fails under %s is sent again as it was, without newer events', async (mode) => {
    const batch = { max_events: 10, max_wait_seconds: 0 };
    const { tenant, webhook, publish, post } = await withWebhook({
      mode,
      batch,
      answer: inTurn(500, 200),
      retry_schedule: [600],
    });
    await post('pause');
    await publish(4);
    await product.advance(SETTLED);
    await post('resume');
    await product.advance(MINUTE);
    await tenant.publish({ data: { n: 4 } });
    await product.advance(HOUR);
    const [failed, ...later] = webhook.requests;
    const again = later[mode === 'push' ? 1 : 0];
    expect(sizesOf(webhook).toSorted()).toEqual([1, 4, 4]);
    expect([again.body, again.headers['webhook-id']]).toEqual([failed.body, failed.headers['webhook-id']]);
  });

  test('that gets a 413 is halved until it fits, in order, and uses no attempt', async () => {
    const answer = ({ json }) => (json.length > 3 ? 413 : 200);
    const { webhook, publish } = await withWebhook({
      mode: 'ordered',
      batch: { max_events: 10, max_wait_seconds: 60 },
      answer,
    });
    await publish(10);
    await product.advance(2 * SETTLED);
    expect(sizesOf(webhook)).toEqual([10, 5, 3, 2, 5, 3, 2]);
    expect(arrivals({ requests: webhook.requests.filter(({ json }) => json.length <= 3) })).toEqual(upTo(10));
    expect(await webhook.deliveries()).toMatchObject(
      Array(10).fill({ status: 'delivered', attempt_count: 1, late: false }),
    );
  });
});

describe('a pull webhook', () => {
  const pulling = () => withWebhook({ mode: 'pull', url: undefined });
  const numbersOf = ({ deliveries }) => deliveries.map(({ body }) => JSON.parse(body).data.n);

  test('hands out the oldest, signed, and again after their lease unless they are acknowledged', async () => {
    const { tenant, webhook, post } = await pulling();
    for (const n of upTo(4)) await tenant.publish({ data: { n } });
    const first = await post('pull', { limit: 3, lease_seconds: 120 });
    expect(numbersOf(first)).toEqual([0, 1, 2]);
    expectSigned(webhook.secret, first.deliveries[0]);
    const [taken, refused] = first.deliveries.map(({ id }) => id);
    expect(
      await post('ack', { ids: [taken, 'dlv_unknown'], results: [{ id: refused, status_code: 503 }] }),
    ).toMatchObject({
      acknowledged: [taken],
      not_acknowledged: [{ id: 'dlv_unknown' }, { id: refused }],
    });
    expect(numbersOf(await post('pull', { lease_seconds: 3600 }))).toEqual([3]);
    await product.advance(121);
    expect(numbersOf(await post('pull'))).toEqual([1, 2]);
    expect(await tenant.api.get(`${webhook.path}/deliveries/${refused}`)).toMatchObject({
      attempts: [{ status_code: 503 }, { error_code: 'unacknowledged' }],
    });
    expect(await webhook.get()).toMatchObject({ url: null, success_count: 1 });
  });

  test('logs a success that follows a failure within one lease', async () => {
    const { tenant, webhook, post } = await pulling();
    await tenant.publish();
    const [{ id }] = (await post('pull')).deliveries;
    for (const status_code of [503, 503, 204, 204]) await post('ack', { results: [{ id, status_code }] });
    expect(await webhook.deliveries()).toMatchObject([
      { status: 'delivered', status_code: 204, error: null, attempts: [{ status_code: 503 }, { status_code: 204 }] },
    ]);
  });

  test('hands out large events one at a time, and reads only that one', async () => {
    const { tenant, post } = await pulling();
    for (const n of upTo(3)) await tenant.publish({ data: { n, text: 'x'.repeat(600_000) } });
    const reads = callsTo(product, { function: 'api', action: 'dynamodb:BatchGetItem' });
    expect(numbersOf(await post('pull'))).toEqual([0]);
    expect(JSON.stringify(reads).match(/"deliveries#/g)).toHaveLength(1);
    expect(numbersOf(await post('pull'))).toEqual([1]);
  });

  test('gives each delivery to one of several consumers', async () => {
    const { webhook, publish, post } = await pulling();
    await publish(30);
    await product.settle();
    const pulls = await Promise.all(upTo(4).map(() => post('pull', { limit: 10 })));
    expect(pulls.flatMap(numbersOf).sort((a, b) => a - b)).toEqual(upTo(30));
    await Promise.all(pulls.map(({ deliveries }) => post('ack', { ids: deliveries.map(({ id }) => id) })));
    expect(await statusesOf(webhook)).toEqual(Array(30).fill('delivered'));
  });

  test('gives nothing while it is paused, takes tests, and sends what waits once it has a URL', async () => {
    const { tenant, webhook, post } = await pulling();
    await post('test');
    await product.settle();
    const { deliveries } = await post('pull');
    expect(await post('ack', { ids: [deliveries[0].id] })).toMatchObject({ not_acknowledged: [] });
    await post('pause');
    await tenant.publish({ data: { n: 1 } });
    expect(await post('pull')).toEqual({ deliveries: [] });
    await tenant.api.patch(webhook.path, { mode: 'push', url: webhook.endpoint.url, active: true });
    await product.settle();
    expect(arrivals(webhook)).toEqual([1]);
    expect(await webhook.get()).toMatchObject({ success_count: 1, delivery_count: 2 });
    expect((await tenant.api.send('POST', `${webhook.path}/pull`)).body).toMatchObject({ code: 'not_pull' });
  });
});

test.each([
  [{ mode: 'pull' }, 'url'],
  [{ mode: 'pull', url: null, auth_token: 'abc' }, 'auth_token'],
  [{ mode: 'pull', url: null, batch: { max_events: 2, max_wait_seconds: 1 } }, 'batch'],
  [{ mode: 'ordered', url: null }, 'url'],
  [{ format: 'slack', batch: { max_events: 2, max_wait_seconds: 1 } }, 'batch'],
  [{ batch: { max_events: 101, max_wait_seconds: 1 } }, 'batch.max_events'],
])('%j is refused for its %s', async (fields, path) => {
  const { api } = await product.newTenant();
  const { body } = await api.send('POST', '/webhooks', { url: product.receiver.origin, events: ['*'], ...fields });
  expect(body.errors).toMatchObject([{ path }]);
});
