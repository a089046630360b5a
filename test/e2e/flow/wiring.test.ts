// What only the real bundles, grants and sockets can show of flow control. Its rules are tested in test/rules.
import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EventBridgePublisher } from '../../../lib/client/index.ts';
import { mailAbout, numbersIn, statusesOf, upTo } from '../../support/observe.ts';
import { HOUR, MINUTE } from '../../support/product.ts';
import { useProduct } from '../../support/use-product.ts';

const product = useProduct();

async function withWebhook(fields, settings) {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com'], ...settings });
  return { tenant, webhook: await tenant.newWebhook(fields) };
}

test('an outage opens the circuit and is mailed about, and at a new URL the backlog drains under its limit', async () => {
  const answer = { status: 503, headers: { 'retry-after': '10' } };
  const { tenant, webhook } = await withWebhook({ answer, retry_schedule: [HOUR] });
  await tenant.publishMany(25);
  await product.advance(16 * MINUTE);
  expect(await webhook.get()).toMatchObject({ circuit_open: true });
  expect([webhook.requests.length > 25, mailAbout(product, webhook).length]).toEqual([true, 1]);

  const { url, requests } = product.receiver.endpoint();
  await tenant.api.patch(webhook.path, { url, rate_limit: 5 });
  await product.advance(MINUTE);
  expect(numbersIn(requests)).toEqual(upTo(25));
  expect(requests.at(-1).at - requests[0].at).toBeGreaterThan(3000);
});

test('a broadcast reaches its listener', async () => {
  const { tenant, webhook } = await withWebhook({}, { profile: 'floe' });
  const { name, example } = (await tenant.api.all('/event-types')).find(({ broadcast }) => broadcast);
  await product.admin.post('/events', { broadcast: true, type: name, data: example });
  await product.settle();
  expect(webhook.requests.map(({ json }) => json.event)).toEqual([name]);
});

test('an ordered webhook gets one request at a time, in the order of publishing, by either way in and through shuffled queues', async () => {
  let [open, mostOpen] = [0, 0];
  async function answer() {
    mostOpen = Math.max(mostOpen, ++open);
    await new Promise(setImmediate);
    open--;
    return 200;
  }
  const { tenant, webhook } = await withWebhook({ mode: 'ordered', answer });
  product.runtime.faults.set({ seed: 3, rates: { reorderMessage: 0.3 } });
  const publisher = new EventBridgePublisher({
    busName: product.runtime.busName,
    source: 'shop',
    client: product.aws(EventBridgeClient),
  });
  await publisher.publishAll(upTo(25).map((n) => ({ tenant_id: tenant.id, type: 'order.paid', data: { n } })));
  await product.advance(12);
  await tenant.publishMany(15, (n) => ({ data: { n: 25 + n } }));
  for (const n of [40, 41])
    await product.admin.post('/events', { tenant_id: tenant.id, type: 'order.paid', data: { n } });
  await product.advance(12);
  product.runtime.faults.clear();
  expect(webhook.requests.map(({ json }) => json.data.n)).toEqual(upTo(42));
  expect(mostOpen).toBe(1);
  expect((await webhook.deliveries()).filter(({ late }) => late)).toEqual([]);
});

test.each([
  ['is slow to answer 200', 30],
  ['has timed out', 1],
])("an endpoint that %s leaves the invocations to other tenants' first attempts", async (_, timeout_seconds) => {
  const open = [];
  const slow = await withWebhook({ answer: (_, response) => void open.push(response), timeout_seconds });
  const healthy = await withWebhook();
  product.runtime.tunePollers({ maxConcurrency: 2 }, 'deliver');
  onTestFinished(() => product.runtime.tunePollers({}));
  const marked = product.runtime.intercept(
    { function: 'deliver', action: 'dynamodb:PutItem', input: 'webhooks#', when: 'after' },
    'pause',
  );
  await slow.tenant.publishMany(1);
  await marked.reached;
  marked.release();
  await slow.tenant.api.patch(slow.webhook.path, { timeout_seconds: 30 });
  const earlier = open.length;

  await slow.tenant.publishMany(40);
  await vi.waitFor(() => expect(open.length).toBeGreaterThan(earlier), 20_000);
  await healthy.tenant.publishMany(1);
  await vi.waitFor(() => expect(healthy.webhook.requests).toHaveLength(1), 20_000);
  expect(open.slice(earlier).filter(({ closed }) => closed)).toEqual([]);

  slow.webhook.endpoint.answer = 200;
  for (const response of open) response.end();
  await product.advance(MINUTE);
  expect(await statusesOf(slow.webhook)).toEqual(Array(41).fill('delivered'));
});
