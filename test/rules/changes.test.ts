// Law 14: a change of settings loses nothing, and what waits goes the new way.
import { describe, expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { statusesOf, upTo } from '../support/observe.ts';
import { DAY, HOUR, MINUTE } from '../support/product.ts';

const product = useProductInMemory();
const batchOf = (max_events) => ({ max_events, max_wait_seconds: 0 });
const numbersIn = (requests) => requests.flatMap(({ json }) => json).map(({ data }) => data.n);

async function withWebhook(fields) {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook(fields);
  const post = (action, body) => tenant.api.post(`${webhook.path}/${action}`, body);
  return { tenant, webhook, post, patch: (body) => tenant.api.patch(webhook.path, body) };
}

test('ten events arrive when the batch of an ordered webhook is removed during its first request', async () => {
  const { tenant, webhook, patch } = await withWebhook({ mode: 'ordered', batch: batchOf(5) });
  webhook.endpoint.answer = () => patch({ batch: null }).then(() => 200);
  await tenant.publishMany(10);
  await product.advance(MINUTE);
  expect(numbersIn(webhook.requests)).toEqual(upTo(10));
  expect(await statusesOf(webhook)).toEqual(Array(10).fill('delivered'));
});

describe('an ordered line that has failed for three hours arrives within minutes of its recovery', () => {
  const takesTen = ({ json }) => (json.length > 10 ? 413 : 200);
  test.each([
    ['after its batch was removed', { mode: 'ordered', batch: batchOf(100) }, { batch: null }, 200],
    ['with a 413 for large batches', { mode: 'ordered', batch: batchOf(100) }, {}, takesTen],
    ['after it was made ordered', { batch: batchOf(100) }, { mode: 'ordered', batch: null }, 200],
  ])('%s', async (_, settings, change, mended) => {
    const { tenant, webhook, post, patch } = await withWebhook({ ...settings, answer: 503, retry_schedule: [DAY] });
    await post('pause');
    for (const n of upTo(60)) await tenant.publish({ data: { n } });
    await product.advance(MINUTE);
    await post('resume');
    await product.advance(3 * HOUR);
    await patch(change);
    await product.advance(MINUTE);
    webhook.requests.length = 0;
    webhook.endpoint.answer = mended;
    await product.advance(5 * MINUTE);
    expect(numbersIn(webhook.requests.filter((request) => takesTen(request) === 200))).toEqual(upTo(60));
  });
});

test.each(['push', 'ordered'])('a test that waited to be pulled gets one attempt under %s', async (mode) => {
  const answer = ({ json }) => (json.data.n === undefined ? 500 : 200);
  const { tenant, webhook, post, patch } = await withWebhook({ mode: 'pull', url: null, answer });
  await post('test');
  await tenant.publishMany(1);
  await product.settle();
  await patch({ mode, url: webhook.endpoint.url });
  await product.advance(MINUTE);
  expect(await statusesOf(webhook)).toEqual(['delivered', 'failed']);
  await product.advance(4 * DAY);
  expect(webhook.requests).toHaveLength(2);
  expect(await webhook.get()).toMatchObject({ status: 'active', failure_count: 0 });
});

test('a test that waited to be pulled shares no batch with real events', async () => {
  const { tenant, webhook, post, patch } = await withWebhook({ mode: 'pull', url: null });
  await post('test');
  await tenant.publishMany(2);
  await product.settle();
  await patch({ mode: 'push', url: webhook.endpoint.url, batch: batchOf(10) });
  await product.advance(MINUTE);
  expect(webhook.requests.map(({ json }) => json.length).sort()).toEqual([1, 2]);
});

describe("the old URL's answers do not govern the new one", () => {
  test('failures that come after the change, and would have opened the circuit', async () => {
    const { tenant, webhook, patch } = await withWebhook({
      answer: { status: 503, ms: 10_000 },
      retry_schedule: [DAY],
    });
    await tenant.publishMany(30);
    await new Promise((resolve) => product.cloud.timeline.after(1000, resolve));
    await patch({ url: product.receiver.endpoint(500).url });
    await product.advance(MINUTE);
    await tenant.publish();
    expect([webhook.requests.length, (await webhook.get()).circuit_open]).toEqual([30, false]);
  });

  test.each([410, 404, 400])('a %d that comes after the change, even for a last attempt', async (status) => {
    const { tenant, webhook, patch } = await withWebhook({ retry_schedule: [] });
    const next = product.receiver.endpoint();
    webhook.endpoint.answer = () => patch({ url: next.url }).then(() => status);
    await tenant.publishMany(20);
    await product.advance(MINUTE);
    expect(numbersIn(next.requests).sort((a, b) => a - b)).toEqual(upTo(20));
    expect(await webhook.get()).toMatchObject({ status: 'active', cancelled_count: 0, failure_count: 0 });
  });

  test('a wait of a day that was stated while the circuit opened', async () => {
    const answer = { status: 429, headers: { 'retry-after': String(DAY) } };
    const { tenant, webhook, patch } = await withWebhook({ answer });
    await tenant.publishMany(25);
    await product.advance(HOUR);
    expect(await webhook.get()).toMatchObject({ circuit_open: true });
    const next = product.receiver.endpoint();
    await patch({ url: next.url });
    await tenant.publish({ data: { n: 25 } });
    await product.advance(10);
    expect(numbersIn(next.requests).sort((a, b) => a - b)).toEqual(upTo(26));
  });

  test('a stated wait, when the new URL fails too and the schedule takes over', async () => {
    const answer = { status: 429, headers: { 'retry-after': String(DAY) } };
    const { tenant, patch } = await withWebhook({ answer, retry_schedule: [HOUR] });
    await tenant.publish();
    const next = product.receiver.endpoint(500);
    await patch({ url: next.url });
    await product.advance(50 * MINUTE);
    expect(next.requests).toHaveLength(1);
    await product.advance(20 * MINUTE);
    expect(next.requests).toHaveLength(2);
  });

  test('the failures that had almost opened the circuit', async () => {
    const { tenant, webhook, post, patch } = await withWebhook({ answer: 503, retry_schedule: [DAY] });
    await tenant.publishMany(24);
    await product.settle();
    for (const { id } of await webhook.deliveries()) await post(`deliveries/${id}/cancel`);
    await patch({ url: product.receiver.endpoint(503).url });
    await tenant.publish();
    expect(await webhook.get()).toMatchObject({ circuit_open: false });
  });
});

test.each([0.1, 0.4, 0.7])(
  'a rate-limited backlog that is made ordered %d s into a window arrives in order',
  async (offset) => {
    const { tenant, webhook, post, patch } = await withWebhook({ rate_limit: 2 });
    await post('pause');
    for (const n of upTo(40)) await tenant.publish({ data: { n } });
    await product.advance(MINUTE);
    await post('resume');
    await product.advance(3 + offset - (product.runtime.now() % 1000) / 1000);
    await patch({ mode: 'ordered' });
    const before = webhook.requests.length;
    await product.advance(MINUTE);
    const after = numbersIn(webhook.requests.slice(before));
    expect([after, before + after.length]).toEqual([after.toSorted((a, b) => a - b), 40]);
  },
);

test('a backlog of 300 small events that is given batches of 100 goes in three requests', async () => {
  const { tenant, webhook, post, patch } = await withWebhook();
  await post('pause');
  await tenant.publishMany(300);
  await product.settle();
  await patch({ batch: batchOf(100), active: true });
  await product.advance(MINUTE);
  expect(webhook.requests.map(({ json }) => json.length)).toEqual([100, 100, 100]);
});

test('a change from pull to push takes effect though its request dies and is not repeated', async () => {
  const { tenant, webhook } = await withWebhook({ mode: 'pull', url: null });
  await tenant.publish();
  product.runtime.intercept({ function: 'api', action: 'dynamodb:PutItem', input: 'webhooks#', when: 'after' }, 'kill');
  const body = { mode: 'push', url: webhook.endpoint.url };
  expect((await product.request('PATCH', `/api/v1${webhook.path}`, { key: tenant.key, body })).status).toBe(502);
  await product.advance(5 * MINUTE);
  expect(webhook.requests).toHaveLength(1);
});

test('a deleted webhook gets no deliveries from a cached list', async () => {
  const { tenant, webhook } = await withWebhook();
  for (const _ of upTo(5)) await tenant.newWebhook({ events: ['unheard'] });
  for (const _ of upTo(50)) await tenant.publish();
  await tenant.api.delete(webhook.path);
  await product.advance(HOUR);
  await tenant.publish();
  expect(product.cloud.table.items.filter(({ pk }) => pk.includes(webhook.id.slice(-32)))).toEqual([]);
});

test('a retry keeps its schedule when its webhook is pulled for a while', async () => {
  const { tenant, webhook, post, patch } = await withWebhook({ answer: 500, retry_schedule: [HOUR] });
  await tenant.publish();
  await patch({ mode: 'pull' }).then(product.settle);
  expect((await post('pull')).deliveries).toHaveLength(1);
  await product.advance(5 * MINUTE);
  await patch({ mode: 'push', url: webhook.endpoint.url });
  await product.advance(30 * MINUTE);
  expect(await statusesOf(webhook)).toEqual(['retrying']);
});

describe('a short ordered line that waits for a retry', () => {
  async function blocked(fields) {
    const scene = await withWebhook({ mode: 'ordered', answer: 503, retry_schedule: [DAY], ...fields });
    await scene.tenant.publishMany(3);
    await product.advance(HOUR);
    return scene;
  }

  test('goes to a new URL at once', async () => {
    const { patch } = await blocked();
    const { url, requests } = product.receiver.endpoint();
    await patch({ url });
    await product.advance(5);
    expect(numbersIn(requests)).toEqual(upTo(3));
  });

  test.each([0, 1, 2])('goes on at once when delivery %d of its refused batch is skipped', async (bad) => {
    const answer = ({ json }) => (json.some(({ data }) => data.n === bad) ? 400 : 200);
    const { webhook, post } = await blocked({ batch: batchOf(3), answer });
    await post(`deliveries/${(await webhook.deliveries({ first_in_line: true }))[bad].id}/cancel`);
    await product.advance(5);
    expect(webhook.requests.map((request) => numbersIn([request]))).toEqual([upTo(3), upTo(3).toSpliced(bad, 1)]);
  });

  test('logs the refusal of the next in line, and goes on when that is skipped', async () => {
    const { webhook, post, patch } = await blocked({ batch: batchOf(3) });
    webhook.endpoint.answer = ({ json }) => (json.data.n === 1 ? 400 : 200);
    await patch({ batch: null });
    await post(`deliveries/${(await webhook.deliveries({ first_in_line: true }))[0].id}/retry`);
    await product.advance(MINUTE);
    const [first] = await webhook.deliveries({ first_in_line: true });
    expect(first).toMatchObject({ status: 'retrying', status_code: 400 });
    await post(`deliveries/${first.id}/cancel`);
    await product.advance(5);
    expect((await statusesOf(webhook)).sort()).toEqual(['cancelled', 'delivered', 'delivered']);
  });
});

test('a pull that crosses an edit of its webhook still gets what waits', async () => {
  const { tenant, post, patch } = await withWebhook({ mode: 'pull', url: null });
  await tenant.publish();
  const stall = product.runtime.intercept({ function: 'api', action: 'dynamodb:Query', input: 'ready#' }, 'pause');
  const pulling = post('pull');
  await stall.reached;
  await patch({ name: 'Edited' }).then(stall.release);
  expect((await pulling).deliveries).toHaveLength(1);
});

test('retries that an ordered line kept use no slots of a rate limit once it is pushed', async () => {
  const settings = { mode: 'ordered', batch: batchOf(10), rate_limit: 0.1, retry_schedule: [DAY], answer: 503 };
  const { tenant, webhook, patch } = await withWebhook(settings);
  await tenant.publishMany(10);
  await product.advance(MINUTE);
  await patch({ mode: 'push', batch: null });
  await tenant.publish({ data: { n: 10 } });
  await product.advance(25);
  expect(numbersIn(webhook.requests)).toContain(10);
});

test('a pull that stalls while its webhook becomes pushed does not take a delivery off its retry schedule', async () => {
  const settings = { mode: 'pull', url: null, answer: 503, retry_schedule: [HOUR] };
  const { tenant, webhook, post, patch } = await withWebhook(settings);
  await tenant.publish();
  const stall = product.runtime.intercept(
    { function: 'api', action: 'dynamodb:PutItem', input: 'deliveries#' },
    'pause',
  );
  const pulling = post('pull');
  await stall.reached;
  await patch({ mode: 'push', url: webhook.endpoint.url });
  await product.advance(1).then(stall.release);
  expect((await pulling).deliveries).toEqual([]);
  expect(await webhook.deliveries()).toMatchObject([{ attempt_count: 1, status_code: 503 }]);
});

test('a test of a pull webhook can be pulled though its call died just after storing it', async () => {
  const { post } = await withWebhook({ mode: 'pull', url: null });
  const storing = { function: 'api', action: 'dynamodb:PutItem', input: 'deliveries#', when: 'after' };
  product.runtime.intercept(storing, 'kill');
  await expect(post('test')).rejects.toThrow();
  await product.advance(5 * MINUTE);
  expect((await post('pull')).deliveries).toHaveLength(1);
});

describe('events that their producer numbers from 1', () => {
  const publishFrom = (tenant, first) =>
    tenant.publishMany(3, (n) => ({ sequence: first + n + 1, data: { n: first + n } }));
  const lateOf = async (webhook) => (await webhook.deliveries()).filter(({ late }) => late);

  test('follow those that waited when the webhook became ordered, and are not late', async () => {
    const { tenant, webhook, post, patch } = await withWebhook();
    await post('pause');
    for (const n of upTo(3)) await tenant.publish({ sequence: n + 1, data: { n } });
    await patch({ mode: 'ordered' });
    await publishFrom(tenant, 3);
    await post('resume');
    await product.advance(HOUR);
    await publishFrom(tenant, 6);
    await product.advance(MINUTE);
    expect([numbersIn(webhook.requests), await lateOf(webhook)]).toEqual([upTo(9), []]);
  });

  test('are late only behind a higher number, and make no event late that has a time', async () => {
    const { tenant, webhook } = await withWebhook({ mode: 'ordered' });
    for (const [id, sequence] of [
      ['two', 2],
      ['one', 1],
      ['timed', undefined],
      ['three', 3],
    ]) {
      await tenant.publish({ id, sequence });
      await product.advance(MINUTE);
    }
    expect((await lateOf(webhook)).map(({ event_id }) => event_id)).toEqual(['one']);
  });
});

test('an acknowledgement of a delivery that was never pulled logs no attempt', async () => {
  const { tenant, webhook, post, patch } = await withWebhook({ answer: 500, retry_schedule: [DAY] });
  await tenant.publish();
  await patch({ mode: 'pull', url: null });
  const [{ id }] = await webhook.deliveries();
  await post('ack', { ids: [id] });
  expect(await webhook.deliveries()).toMatchObject([{ status: 'delivered', attempt_count: webhook.requests.length }]);
});
