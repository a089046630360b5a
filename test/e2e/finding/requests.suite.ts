import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { itemSize } from '../../../lib/local/dynamodb/item.ts';
import { cliOf } from '../../support/cli.ts';
import { HOUR, MINUTE } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';
import { itemsOf } from '../../support/stored.ts';

async function latestRequestOf(tenant, webhook) {
  const [{ id }] = await webhook.deliveries();
  return (await tenant.api.get(`${webhook.path}/deliveries/${id}`)).request;
}

test('a delivery shows the headers of its latest attempt, with credentials masked, also after a rotation', async () => {
  const tenant = await product.newTenant();
  const settings = { headers: { 'X-Team': 'billing-7' }, auth_token: 'sesame', retry_schedule: [MINUTE] };
  const webhook = await tenant.newWebhook({ answer: 500, ...settings });
  await tenant.publish();
  await product.advance(2 * MINUTE);
  await tenant.api.post(`${webhook.path}/rotate-secret`, { overlap_seconds: 0 });

  const {
    host,
    connection,
    'content-length': length,
    'accept-encoding': encodings,
    ...sent
  } = webhook.requests[1].headers;
  expect((await latestRequestOf(tenant, webhook)).headers).toEqual({ ...sent, authorization: '***', 'x-team': '***' });
  expect(JSON.stringify(await itemsOf(product))).not.toMatch(/sesame|billing-7/);
});

test('the headers never make a delivery that succeeds at once cost a second write unit', async () => {
  const tenant = await product.newTenant();
  const headers = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`x-a-long-custom-header-${n}`, 'value']));
  const webhook = await tenant.newWebhook({ headers });
  await tenant.publish({ id: 'i'.repeat(128), type: 't'.repeat(128) });
  await tenant.publish();
  const stored = (await itemsOf(product)).filter(({ pk }) => pk.S.startsWith(`deliveries#${webhook.id.slice(-32)}`));
  expect(stored).toHaveLength(2);
  expect(Math.max(...stored.map(itemSize))).toBeLessThanOrEqual(1024);
});

test('the curl command sends the same bytes and signature again, whatever the data holds', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  for (const data of [String.raw`{"a":"it's $HOME \\ \" é"}`, '{\n\t"a":"it\'s \\\\ \u009b\u202e"\n}']) {
    await product.admin.post('/events', `{"tenant_id":"${tenant.id}","type":"a","data":${data}}`);
    await product.settle();
    const [{ id }] = await webhook.deliveries();
    const command = await cliOf(product).text(`deliveries get ${webhook.id} ${id} -t ${tenant.id} --curl`);
    await promisify(execFile)('bash', ['-c', command], { env: { PATH: process.env.PATH } });
    const [original, again] = webhook.requests.slice(-2);
    expect(again.headers['user-agent']).toBe(original.headers['user-agent']);
    expect([again.body, again.headers['webhook-signature']]).toEqual([
      original.body,
      original.headers['webhook-signature'],
    ]);
  }
  expect(webhook.requests).toHaveLength(4);
});

test('a dead endpoint shows what waits and its failed attempts, by the hour', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: 503 });
  await tenant.publishMany(30);
  await product.advance(MINUTE);
  expect(await webhook.get()).toMatchObject({ waiting_count: 30, success_count: 0, failure_count: 0 });

  await product.advance(HOUR);
  const failed = webhook.requests.length;
  webhook.endpoint.answer = 200;
  await product.advance(HOUR);
  expect(await webhook.get()).toMatchObject({ waiting_count: 0, success_count: 30 });
  const { stats, hours } = await tenant.api.get(`${webhook.path}/stats`);
  const sum = (list, name) => list.reduce((total, one) => total + one[name], 0);
  for (const list of [stats, hours])
    expect([sum(list, 'successes'), sum(list, 'failed_attempts')]).toEqual([30, failed]);
  expect(hours).toHaveLength(24);
  const firstAt = Date.parse(hours.find(({ failed_attempts }) => failed_attempts > 0).starts_at);
  expect(Math.floor((webhook.requests[0].at - firstAt) / (1000 * HOUR))).toBe(0);
});

test('curl comes with a warning for a part of a batch, and is refused once the data is erased', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ batch: { max_events: 1, max_wait_seconds: 0 } });
  await tenant.publish({ id: 'part' });
  const [{ id }] = await webhook.deliveries();
  const curl = () => cliOf(product)(`deliveries get ${webhook.id} ${id} -t ${tenant.id} --curl`);
  expect((await curl()).stderr).toContain('the signature is of the whole batch');
  await product.admin.delete(`/tenants/${tenant.id}/events/part/payload`);
  expect(await curl()).toMatchObject({ stdout: '', stderr: expect.stringContaining('can no longer be shown') });
});
