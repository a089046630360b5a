// Most suites run the handlers from source, without the SDK. Here each route and each job meets the real ones.
import { expect, test } from 'vitest';
import { ROUTES } from '../../../lambdas/api/routes.ts';
import { FORMAT_VERSION } from '../../../lib/core/records/common.ts';
import { jobMessage } from '../../../lib/core/records/messages.ts';
import { matchJob } from '../../../lib/engine/events/filter-time.ts';
import { statusesOf } from '../../support/observe.ts';
import { HOUR, MINUTE } from '../../support/product.ts';
import { exampleFiles } from '../../support/profiles.ts';
import { queueOf } from '../../support/stored.ts';
import { useProduct } from '../../support/use-product.ts';

// The same as the portal's tests, so that one synthesis serves both.
const product = useProduct({
  profiles: exampleFiles.filter((file) => /(standard-challenge|twilio)\.json$/.test(file)),
});
const JOB_KINDS = jobMessage.def.options.flatMap(({ shape }) => shape.kind.def.values);
const called = new Set();
const messages = [];

/** Calls a route by its name, with `ids` for the parameters of its path, and lets all that is due happen. */
async function call(api, name, ids = [], body = undefined) {
  const { method, path } = ROUTES.find((route) => route.name === name);
  const rest = [...ids];
  const answer = await api[method.toLowerCase()](
    path.replace(/\{\w+\}/g, () => rest.shift()),
    body,
  );
  called.add(name);
  await product.settle();
  return answer;
}

const asAdmin = (...values) => call(product.admin, ...values);

async function tenantsAndKeys() {
  const { id } = await asAdmin('createTenant', [], { name: 'Acme' });
  const key = await asAdmin('createTenantKey', [id], {});
  await product.as(key.key).post('/webhooks', { url: product.receiver.endpoint().url, events: ['*'] });
  await asAdmin('updateTenant', [id], { profile: 'floe' });
  await asAdmin('createPortalLink', [id], {});
  for (const name of ['getTenant', 'listTenantKeys', 'revokePortalLinks']) await asAdmin(name, [id]);
  await asAdmin('revokeTenantKey', [id, key.id]);
  await asAdmin('deleteTenant', [id]);
  await asAdmin('revokePublisherKey', [(await asAdmin('createPublisherKey', [], {})).id]);
  const webhooks = [{ url: product.receiver.endpoint().url, events: ['*'], secret: 'short' }];
  await asAdmin('import', [], { tenants: [{ id: 'imported', name: 'Imported', profile: 'github', webhooks }] });
  expect(await asAdmin('getTenant', ['imported'])).toMatchObject({ profile: 'github' });
}

async function webhooksAndDeliveries() {
  const tenant = await product.newTenant();
  const asTenant = (...values) => call(tenant.api, ...values);
  const { url, requests } = product.receiver.endpoint();
  const { id } = await asTenant('createWebhook', [], { url, events: ['*'] });
  await asTenant('updateWebhook', [id], { rate_limit: 50 });
  await asTenant('putWebhook', [id], { rate_limit: null });
  await asTenant('rotateSecret', [id], {});
  // Long enough to be stored deflated, which is the SDK's binary type.
  const event = { tenant_id: tenant.id, type: 'order.paid', data: 'x'.repeat(2000) };
  await asAdmin('publish', [], { ...event, id: 'first' });
  const [delivered] = (await asTenant('listDeliveries', [id])).deliveries;
  await asTenant('getDelivery', [id, delivered.id]);
  await asTenant('retryDelivery', [id, delivered.id]);
  const job = await asTenant('startReplay', [id], { since: 0, which: 'all' });
  expect(await asTenant('getJob', [job.id])).toMatchObject({ status: 'done', processed: 1 });
  expect(requests.map(({ json }) => json.data)).toEqual(Array(3).fill(event.data));
  await asTenant('testWebhook', [id], {});

  const pulled = await tenant.newWebhook({ mode: 'pull', url: undefined });
  await asTenant('pauseWebhook', [id]);
  await asAdmin('publishBatch', [], { events: [event] });
  await asTenant('cancelDelivery', [id, (await asTenant('listDeliveries', [id])).deliveries[0].id]);
  await asTenant('resumeWebhook', [id]);
  const { deliveries } = await asTenant('pullDeliveries', [pulled.id], {});
  await asTenant('acknowledge', [pulled.id], { ids: deliveries.map((delivery) => delivery.id) });
  expect(await statusesOf(pulled)).toEqual(['delivered']);

  await asTenant('previewTemplate', [], { template: '{data}' });
  await asTenant('updateSettings', [], { alert_emails: ['ops@example.com'] });
  await asAdmin('findFleetEvents', ['first']);
  await asAdmin('erasePayload', [tenant.id, 'first']);
  expect(await asTenant('getEvent', ['first'])).toMatchObject({ data: null });
  for (const name of ['getWebhook', 'getStats', 'deleteWebhook']) await asTenant(name, [id]);
  for (const { name, method, path, access } of ROUTES) {
    if (method === 'GET' && !path.includes('{')) await (access === 'admin' ? asAdmin : asTenant)(name);
  }
}

async function operations() {
  await asAdmin('pauseFleet', [], {});
  await asAdmin('cancelFleet', [], { since: 0 });
  await asAdmin('resumeFleet');
  await asAdmin('replayFleet', [], { since: 0, which: 'failed' });
  await product.advance(MINUTE);
  await product.putEvents(['order.paid', { tenant_id: 'latecomer', data: {} }]);
  await product.settle();
  await product.newTenant({ id: 'latecomer' });
  await asAdmin('retryRejectedEvent', [(await product.admin.all('/rejected-events'))[0].id]);
  await asAdmin('redriveDeadLetters', ['intake']);
  for (const name of ['migrateVault', 'rotateVaultKey']) await asAdmin(name);
}

async function broadcast() {
  const tenant = await product.newTenant({ profile: 'floe' });
  const { name, example } = (await tenant.api.all('/event-types')).find(({ broadcast }) => broadcast);
  await asAdmin('publish', [], { broadcast: true, type: name, data: example });
}

/** These follow from slow filters and from tenants of an earlier version, so here they are put on the queue. */
async function rareJobs() {
  const queue = await queueOf(product, 'JobsQueue');
  const tenant = await product.newTenant();
  const id = await tenant.publish();
  const late = await tenant.newWebhook();
  await tenant.api.post(`${late.path}/pause`);
  const { tenant: ref, webhook } = messages.findLast(({ kind }) => kind === 'settle');
  await tenant.api.post(`${late.path}/resume`);
  const jobs = [
    matchJob(ref, { owner: ref.uid, id }, [webhook]),
    { v: FORMAT_VERSION, kind: 'index-tenants', cursor: '!' },
  ];
  for (const job of jobs) await queue.send(JSON.stringify(job));
  messages.push(...jobs);
  await product.advance(MINUTE);
  expect(late.requests).toMatchObject([{ json: { id } }]);
}

test('every route succeeds, and every kind of job runs to its end', async () => {
  function gather({ Entries }) {
    messages.push(...Entries.map(({ MessageBody }) => JSON.parse(MessageBody)));
    return false;
  }
  product.runtime.intercept({ action: 'sqs:SendMessageBatch', input: gather }, 'pause');
  for (const walk of [tenantsAndKeys, webhooksAndDeliveries, operations, broadcast, rareJobs]) await walk();
  await product.advance(HOUR);

  expect(ROUTES.map(({ name }) => name).filter((name) => !called.has(name))).toEqual([]);
  const kinds = messages.map(({ kind }) => kind);
  expect(JOB_KINDS.filter((kind) => !kinds.includes(kind))).toEqual([]);
  expect(product.runtime.logs.filter(({ text }) => /"level":"ERROR"|Invoke Error/.test(text))).toEqual([]);
});

test("a profile's signer module is found beside the bundle", async () => {
  const tenant = await product.newTenant({ profile: 'twilio' });
  const webhook = await tenant.newWebhook();
  await tenant.publish();
  expect(webhook.requests).toMatchObject([{ headers: { 'x-twilio-signature': expect.any(String) } }]);
});
