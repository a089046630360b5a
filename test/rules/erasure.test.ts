// Law 13: erased means gone.
import { expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { statusesOf } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';

const product = useProductInMemory();
const quoting = ({ body }) => ({ status: 500, body });
let marks = 0;

/** A webhook, and an event with data that can be looked for in the whole table. */
async function scene(fields) {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ retry_schedule: [HOUR], ...fields });
  const mark = `private-${++marks}-`;
  const path = `/api/v1/tenants/${tenant.id}/events/private/payload`;
  return {
    tenant,
    webhook,
    publish: () => tenant.publish({ id: 'private', data: { mark } }),
    erase: async () => (await product.request('DELETE', path, { key: product.runtime.adminKey })).status,
    holders: () => product.cloud.table.items.filter((item) => JSON.stringify(item).includes(mark)).map(({ pk }) => pk),
  };
}

test('a retry that crosses an erasure sends nothing', async () => {
  const { tenant, webhook, publish, erase } = await scene();
  await publish();
  const [{ id }] = await webhook.deliveries();
  const stall = product.runtime.intercept(
    { function: 'api', action: 'sqs:SendMessageBatch', input: 'takeover' },
    'pause',
  );
  const retrying = tenant.api.post(`${webhook.path}/deliveries/${id}/retry`);
  await stall.reached;
  await erase();
  const reading = product.runtime.intercept(
    { function: 'deliver', action: 'dynamodb:BatchGetItem', input: id.slice(-32) },
    'pause',
  );
  stall.release();
  await retrying.finally(reading.release);
  await product.advance(10 * MINUTE);
  expect([webhook.requests.length, await statusesOf(webhook)]).toEqual([1, ['cancelled']]);
});

test('no request starts after an erasure has answered, though its event was read before', async () => {
  const { webhook, publish, erase } = await scene();
  const stall = product.runtime.intercept({ function: 'deliver', action: 'secretsmanager:GetSecretValue' }, 'pause');
  await publish();
  await stall.reached;
  expect(await erase()).toBe(204);
  stall.release();
  await product.advance(10 * MINUTE);
  expect([webhook.requests, await statusesOf(webhook)]).toEqual([[], ['cancelled']]);
});

test.each([
  ['while the token server answers', 0],
  ['while the endpoint refuses the token', 1],
])('no request with an OAuth 2 token follows an erasure %s', async (_, requests) => {
  const token = { status: 200, body: '{"access_token":"token","token_type":"Bearer"}' };
  const tokenServer = product.receiver.endpoint(() => (requests === 0 ? erase().then(() => token) : token));
  const oauth2 = { token_url: tokenServer.url, client_id: 'id', client_secret: 'secret' };
  const { webhook, publish, erase } = await scene({ oauth2, answer: () => erase().then(() => 401) });
  await publish();
  await product.advance(10 * MINUTE);
  expect([webhook.requests.length, await statusesOf(webhook)]).toEqual([requests, ['cancelled']]);
});

test('an answer that comes after the erasure and quotes the data is dropped, with no second call', async () => {
  const { webhook, publish, erase, holders } = await scene();
  webhook.endpoint.answer = (request) => erase().then(() => quoting(request));
  await publish();
  await product.advance(5 * MINUTE);
  expect([webhook.requests.length, holders()]).toEqual([1, []]);
});

test.each([
  ['after the batch was removed and its retries succeeded', false],
  ['though a crash kept it from the erased delivery', true],
])("a batch's answer goes from all of its deliveries, %s", async (_, crashes) => {
  const { tenant, webhook, publish, erase, holders } = await scene({
    batch: { max_events: 3, max_wait_seconds: 60 },
    answer: quoting,
  });
  await publish();
  const isOwn = ({ Item }) => Item.event?.id === 'private' && Item.attempts?.length > 0;
  if (crashes) product.runtime.intercept({ function: 'deliver', action: 'dynamodb:PutItem', input: isOwn }, 'fail');
  await tenant.publishMany(2);
  await product.advance(MINUTE);
  webhook.endpoint.answer = 200;
  await tenant.api.patch(webhook.path, { batch: null });
  await product.advance(2 * HOUR);
  expect(holders()).toHaveLength(crashes ? 3 : 4);
  await erase();
  expect(holders()).toEqual([]);
});

test("a consumer's own words about a failure go too", async () => {
  const { tenant, webhook, publish, erase, holders } = await scene({ mode: 'pull', url: null });
  await publish();
  for (const status_code of [undefined, 422]) {
    const [{ id, body }] = (await tenant.api.post(`${webhook.path}/pull`)).deliveries;
    await tenant.api.post(`${webhook.path}/ack`, {
      results: [{ id, status_code, error: `CRM answered 422: ${body}` }],
    });
    await product.advance(2 * MINUTE);
  }
  await erase();
  expect(holders()).toEqual([]);
  expect((await webhook.deliveries())[0].attempts).toMatchObject([{ error: expect.any(String) }, { status_code: 422 }]);
});

test.each([
  ['the event', 'event#'],
  ['an answer', 'deliveries#'],
])('an erasure that dies as it writes %s finishes by itself, and is audited once', async (_, input) => {
  const { tenant, publish, erase, holders } = await scene({ answer: quoting });
  await publish();
  product.runtime.intercept({ function: 'api', action: 'dynamodb:PutItem', input }, 'kill');
  expect(await erase()).toBe(502);
  await product.advance(10 * MINUTE);
  expect(holders()).toEqual([]);
  const entries = (await tenant.api.all('/audit-log')).filter(({ action }) => action === 'event.payload_erased');
  expect(entries).toMatchObject([{ details: { event_id: 'private' } }]);
});
