// What holds for every mode, since all of them send by one path.
import { describe, expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { callsTo, statusesOf, upTo, usageDuring } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';

const product = useProductInMemory();
const batchOf = (max_events) => ({ max_events, max_wait_seconds: 0 });
const PULL = { mode: 'pull', url: null };

async function withWebhook(fields) {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook(fields);
  return { tenant, webhook, post: (action, body) => tenant.api.post(`${webhook.path}/${action}`, body) };
}

/** A webhook with `count` deliveries that wait for its resume. */
async function withBacklog(fields, count) {
  const scene = await withWebhook(fields);
  await scene.post('pause');
  await scene.tenant.publishMany(count);
  await product.advance(MINUTE);
  return scene;
}

test('a drain goes on when a crash has left a delivery with two entries', async () => {
  const { tenant, webhook, post } = await withWebhook({ answer: 500, retry_schedule: [60, 60, HOUR] });
  await tenant.publish();
  const crash = product.runtime.intercept(
    { function: 'deliver', action: 'dynamodb:DeleteItem', input: 'later#' },
    'kill',
  );
  await product.advance(70);
  await crash.reached;
  await post('pause');
  await product.advance(2 * HOUR);
  webhook.endpoint.answer = 200;
  await post('resume');
  await product.advance(MINUTE);
  expect(await statusesOf(webhook)).toEqual(['delivered']);
  expect(product.cloud.complaints).toEqual([]);
});

describe('a manual retry of a disabled pull webhook', () => {
  async function pulledAgain() {
    const { tenant, webhook, post } = await withWebhook(PULL);
    await tenant.publish();
    const [{ id }] = (await post('pull')).deliveries;
    await post('ack', { ids: [id] });
    await tenant.api.patch(webhook.path, { active: false });
    await post(`deliveries/${id}/retry`);
    await product.settle();
    expect((await post('pull')).deliveries).toMatchObject([{ id }]);
    await product.advance(10);
    return { webhook, post, id };
  }

  test('is delivered by its acknowledgement', async () => {
    const { webhook, post, id } = await pulledAgain();
    expect(await post('ack', { ids: [id] })).toMatchObject({ acknowledged: [id] });
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('is cancelled for good when its lease ends', async () => {
    const { webhook, post } = await pulledAgain();
    await product.advance(MINUTE);
    await post('resume');
    expect([await statusesOf(webhook), await post('pull')]).toEqual([['cancelled'], { deliveries: [] }]);
  });
});

test('no delivery is marked late because its ordered batch is sent again after a crash', async () => {
  const { webhook, post } = await withBacklog({ mode: 'ordered', batch: batchOf(60) }, 60);
  product.runtime.intercept({ function: 'deliver', action: 'dynamodb:PutItem', input: '"delivered"' }, 'kill');
  await post('resume');
  await product.advance(10 * MINUTE);
  expect(webhook.requests.length).toBeGreaterThan(1);
  expect(await webhook.deliveries()).toMatchObject(Array(60).fill({ status: 'delivered', late: false }));
});

test("the other batches' counts are written when one of several cannot be recorded", async () => {
  const { webhook, post } = await withBacklog({ batch: batchOf(2) }, 6);
  product.runtime.intercept({ function: 'deliver', action: 'dynamodb:PutItem', input: '"delivered"' }, 'fail');
  await post('resume');
  await product.advance(10 * MINUTE);
  expect(await webhook.get()).toMatchObject({ success_count: 6 });
  expect(product.cloud.complaints.splice(0)).toMatchObject([{ fault: expect.stringContaining('failed this call') }]);
});

describe('reads do not grow with the backlog', () => {
  async function readsOf(count, fields, prepare, act) {
    const scene = await withBacklog(fields, count);
    await prepare(scene);
    const usage = await usageDuring(product, () => act(scene));
    await scene.tenant.api.delete(scene.webhook.path);
    await product.advance(HOUR);
    return usage.dynamodb_read_units;
  }
  async function untilLimited({ post }) {
    // To just after the start of a window, whose one slot the first batch takes.
    await product.advance(101 - ((product.runtime.now() / 1000) % 100));
    await post('resume');
    await product.advance(10);
  }

  test.each([
    [
      'a publish behind rate-limited batches',
      { batch: batchOf(100), rate_limit: 0.01, answer: 500 },
      untilLimited,
      ({ tenant }) => tenant.publish(),
    ],
    ['a pull from a paused webhook', PULL, () => product.settle(), ({ post }) => post('pull')],
  ])('%s', async (_, fields, prepare, act) => {
    const [short, long] = [await readsOf(130, fields, prepare, act), await readsOf(600, fields, prepare, act)];
    expect(long).toBeLessThanOrEqual(short + 4);
  });
});

test.each([
  ['single', {}],
  ['batched', { batch: batchOf(5) }],
  ['ordered', { mode: 'ordered' }],
  ['pulled', PULL],
])("nothing %s passes the operator's stop, a manual retry included, and all goes at its end", async (_, fields) => {
  const { tenant, webhook, post } = await withWebhook(fields);
  const got = async () => (fields.mode === 'pull' ? (await post('pull')).deliveries : webhook.requests).length;
  await product.admin.post('/fleet/pause');
  await product.advance(10);
  for (const _ of upTo(2)) await tenant.publish();
  await post(`deliveries/${(await webhook.deliveries())[0].id}/retry`);
  await product.advance(MINUTE);
  const reads = callsTo(product, { function: 'api', action: 'dynamodb:Query' });
  expect([await got(), reads]).toEqual([0, []]);
  await product.admin.post('/fleet/resume');
  await product.advance(20);
  expect(await got()).toBe(2);
});

test.each([
  ['disabled', { active: false }, { cancelled_count: 1 }],
  ['given a filter', { filter: { data: { total: [0] } } }, { success_count: 1 }],
])('a delivery that a replay made before it died ends, though its webhook was %s since', async (_, change, counts) => {
  const { tenant, webhook, post } = await withWebhook({ active: false });
  await tenant.publish();
  await post('resume');
  product.runtime.intercept(
    { function: 'jobs', action: 'dynamodb:PutItem', input: 'deliveries#', when: 'after' },
    'kill',
  );
  await post('replay', { since: 0, which: 'missed' });
  await product.advance(1);
  await tenant.api.patch(webhook.path, change);
  await product.advance(10 * MINUTE);
  expect(await webhook.get()).toMatchObject(counts);
});

test("a delivery that finds no slot does not wait for the answer to its neighbour's request", async () => {
  const { tenant, webhook } = await withWebhook({ rate_limit: 1, answer: { status: 200, ms: 12_000 } });
  product.cloud.scheduler.pollMs = () => 50;
  await tenant.publishMany(4);
  await product.advance(MINUTE);
  expect(webhook.requests[3].at - webhook.requests[0].at).toBeLessThan(6000);
});

test.each([500, 200])('a request that gets %d after its manual retry was delivered is in the log', async (status) => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  webhook.endpoint.answer = async ({ headers }) => {
    webhook.endpoint.answer = 200;
    await tenant.api.post(`${webhook.path}/deliveries/${headers['webhook-id']}/retry`);
    return { status, ms: 5000 };
  };
  await tenant.publish();
  await product.advance(MINUTE);
  const [{ id }] = await webhook.deliveries();
  const delivery = await tenant.api.get(`${webhook.path}/deliveries/${id}`);
  expect(webhook.requests).toHaveLength(2);
  expect(delivery).toMatchObject({ status: 'delivered', status_code: 200, attempt_count: 2 });
  expect(delivery.attempts.map(({ status_code }) => status_code)).toEqual([status, 200]);
});

test.each(['push', 'ordered'])('the halves of a batch keep the wait that its 413 stated, under %s', async (mode) => {
  const tenant = await product.newTenant();
  const answer = ({ json }) => (json.length > 2 ? { status: 413, headers: { 'retry-after': '3600' } } : 200);
  const webhook = await tenant.newWebhook({ mode, batch: { max_events: 4, max_wait_seconds: 60 }, answer });
  await tenant.publishMany(4);
  await product.advance(59 * MINUTE);
  expect(webhook.requests).toHaveLength(1);
  await product.advance(2 * MINUTE);
  expect(webhook.requests.map(({ json }) => json.length)).toEqual([4, 2, 2]);
});
