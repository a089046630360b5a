import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { bootDirect } from '../../support/direct/runtime.ts';
import { mailAbout, statusesOf } from '../../support/observe.ts';
import { DAY, HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';
import { itemsOf, secretNamesOf } from '../../support/stored.ts';
import { ownProduct } from '../../support/use-product.ts';

describe('deleting', () => {
  /** What is stored, but for the counters and progress records that hold nothing of a tenant, and the record of a deletion. */
  async function kept() {
    const stored = (await itemsOf(product)).filter(({ action }) => action?.S !== 'tenant.deleted');
    const keys = stored.map(({ pk, sk }) => `${pk.S} ${sk.S}`);
    const items = keys.filter((key) => !/^(window|turns|job)#/.test(key));
    return { items: items.sort(), secrets: (await secretNamesOf(product)).sort() };
  }

  async function busyWebhook(tenant) {
    const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [600], headers: { 'x-key': 'k' } });
    await tenant.api.post(`${webhook.path}/rotate-secret`);
    await tenant.publishMany(12);
    await product.settle();
    return webhook;
  }

  test('a webhook stops its retries, and erases its log, its markers and its secret', async () => {
    const tenant = await product.newTenant();
    await tenant.newWebhook({ events: ['other.*'] });
    const before = await kept();
    const [waiting, paused] = [await busyWebhook(tenant), await tenant.newWebhook()];
    await tenant.api.post(`${paused.path}/pause`);
    await tenant.publish();
    for (const { path } of [waiting, paused]) await tenant.api.delete(path);
    await product.advance(HOUR);

    expect(waiting.requests).toHaveLength(13);
    const after = await kept();
    const ofWebhooks = ({ items, secrets }) => [items.filter((key) => !/^(event|audit)#/.test(key)), secrets];
    expect(ofWebhooks(after)).toEqual(ofWebhooks(before));
    expect(await tenant.api.all('/events')).toHaveLength(13);
  });

  test('a tenant stops its keys and deliveries at once, and then leaves nothing', async () => {
    const before = await kept();
    const tenant = await product.newTenant();
    const webhook = await busyWebhook(tenant);
    await product.admin.post(`/tenants/${tenant.id}/portal-links`);
    await tenant.api.post(`${webhook.path}/test`);
    await product.putEvents(['order.paid', { tenant_id: tenant.id, data: 'x'.repeat(950_000) }]);
    await tenant.publish({ type: 'in.parts', data: randomBytes(400_000).toString('base64') });
    await product.settle();

    product.runtime.tunePollers({ held: true }, 'jobs');
    await product.admin.delete(`/tenants/${tenant.id}`);
    expect((await tenant.api.send('GET', '/webhooks')).status).toBe(401);
    await product.advance(HOUR);
    expect(webhook.requests).toHaveLength(14);

    product.runtime.tunePollers({}, 'jobs');
    await product.advance(HOUR);
    expect(await kept()).toEqual(before);
  });

  test('a tenant also erases what a fan-out that was under way writes afterwards', async () => {
    const before = await kept();
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook();
    const stall = product.runtime.intercept({ function: 'dispatch', action: 'dynamodb:PutItem' }, 'pause');
    await tenant.publish();
    await stall.reached;
    await product.admin.delete(`/tenants/${tenant.id}`);
    await product.settle();
    stall.release();
    await product.advance(HOUR);
    expect(webhook.requests).toEqual([]);
    expect(await kept()).toEqual(before);
  });

  test('a tenant made again under the old name inherits nothing, and the erasure spares it', async () => {
    const old = await product.newTenant({ id: 'again' });
    const oldWebhook = await old.newWebhook();
    await old.publish({ id: 'same' });
    await product.admin.delete('/tenants/again');
    const fresh = await product.newTenant({ id: 'again' });
    expect([await fresh.api.all('/webhooks'), await fresh.api.all('/events')]).toEqual([[], []]);
    expect((await old.api.send('GET', '/webhooks')).status).toBe(401);

    const webhook = await fresh.newWebhook();
    await fresh.publish({ id: 'same' });
    await product.advance(HOUR);
    expect(await statusesOf(webhook)).toEqual(['delivered']);
    expect(oldWebhook.requests).toHaveLength(1);
  });
});

describe('retention', () => {
  test('a held delivery reads as failed after 30 days, as the mail said, and a week later all is gone', async () => {
    const product = await ownProduct({}, bootDirect);
    const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
    const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [] });
    await tenant.publish({ id: 'first' });
    await tenant.publish({ id: 'second' });
    const deadline = new Date(product.runtime.now().getTime() + 30 * DAY * 1000).toISOString().slice(0, 10);
    expect(mailAbout(product, webhook)[0].text).toContain(deadline);
    // In steps, since a queue keeps a message for 14 days.
    for (const hours of [240, 240, 239]) {
      product.runtime.jump((hours - 1) * HOUR);
      await product.advance(HOUR);
    }
    expect(await statusesOf(webhook)).toEqual(['held', 'failed']);

    await product.advance(2 * HOUR);
    const [expired] = await webhook.deliveries({ status: 'failed' });
    expect(expired).toMatchObject({ event_id: 'second', status_reason: expect.stringContaining('retention') });
    expect((await tenant.api.send('POST', `${webhook.path}/deliveries/${expired.id}/retry`)).status).toBe(409);
    webhook.endpoint.answer = 200;
    await tenant.api.post(`${webhook.path}/resume`);
    await product.advance(7 * DAY);
    expect(webhook.requests).toHaveLength(1);

    // DynamoDB has not deleted the items yet.
    expect((await itemsOf(product)).filter(({ pk }) => pk.S.startsWith('event#'))).toHaveLength(2);
    expect([await webhook.deliveries(), await tenant.api.all('/events')]).toEqual([[], []]);
    expect((await tenant.api.send('GET', '/events/first')).status).toBe(404);
    await tenant.publish({ id: 'first' });
    expect(await statusesOf(webhook)).toEqual(['delivered']);
    expect(await product.deadLetters()).toEqual([]);
  });
});
