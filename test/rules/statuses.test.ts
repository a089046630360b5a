import { beforeAll, describe, expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { announcementsOf, mailAbout, numbersIn, statusesOf, upTo } from '../support/observe.ts';
import { DAY, HOUR, MINUTE } from '../support/product.ts';
import { inTurn } from '../support/receiver.ts';

const product = useProductInMemory();
let announced = null;
beforeAll(() => {
  announced = announcementsOf(product);
});
const typesAbout = ({ id }) => announced(id).map(({ type }) => type);

async function withWebhook(fields, settings) {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com', 'cto@example.com'], ...settings });
  const webhook = await tenant.newWebhook(fields);
  const post = (action) => tenant.api.post(`${webhook.path}/${action}`).finally(product.settle);
  return { tenant, webhook, post };
}

test('a pause holds new deliveries and waiting retries, and a resume sends them all', async () => {
  const { tenant, webhook, post } = await withWebhook({ answer: inTurn(500, 200), retry_schedule: [HOUR] });
  await tenant.publish({ data: { n: 30 } });
  expect(await post('pause')).toMatchObject({ status: 'paused', active: true });
  await tenant.publishMany(30);
  await product.advance(DAY);
  expect(await statusesOf(webhook)).toEqual(Array(31).fill('held'));
  expect(webhook.requests).toHaveLength(1);

  expect(await post('resume')).toMatchObject({ status: 'active', status_reason: null });
  expect(numbersIn(webhook.requests.slice(1))).toEqual(upTo(31));
  expect(typesAbout(webhook)).toEqual(['webhook.paused', 'webhook.recovered']);
  expect(mailAbout(product, webhook)).toEqual([]);
});

test('turning a webhook off cancels what waits, and new events are logged but not delivered', async () => {
  const { tenant, webhook } = await withWebhook({ answer: inTurn(500, 200), retry_schedule: [HOUR] });
  await tenant.publish();
  expect(await tenant.api.patch(webhook.path, { active: false })).toMatchObject({ status: 'disabled', active: false });
  const missed = await tenant.publish();
  expect(await statusesOf(webhook)).toEqual(['cancelled']);
  expect(await tenant.api.get(`/events/${missed}`)).toMatchObject({ deliveries: [] });

  expect(await tenant.api.patch(webhook.path, { active: true })).toMatchObject({ status: 'active' });
  await product.advance(2 * HOUR);
  expect(webhook.requests).toHaveLength(1);
  await tenant.publish();
  expect(await statusesOf(webhook)).toEqual(['delivered', 'cancelled']);
});

test('410 disables the webhook at once, and cancels its other retries', async () => {
  const { tenant, webhook } = await withWebhook({ answer: inTurn(500, 410), retry_schedule: [HOUR] });
  await tenant.publish();
  await tenant.publish();
  await product.advance(2 * HOUR);
  expect(await webhook.get()).toMatchObject({ status: 'disabled', status_reason: expect.stringContaining('410') });
  expect(await statusesOf(webhook)).toEqual(['failed', 'cancelled']);
  expect(webhook.requests).toHaveLength(2);
  expect(mailAbout(product, webhook)).toMatchObject([{ subject: expect.stringMatching(/is disabled$/) }]);
});

describe('when a schedule is exhausted', () => {
  test('several deliveries that fail together make one change, one event and one mail', async () => {
    const { tenant, webhook, post } = await withWebhook({ answer: 503, retry_schedule: [], name: 'Shop\r\nBcc: x' });
    await tenant.publishMany(8);
    await product.advance(HOUR);
    expect(typesAbout(webhook).filter((type) => type !== 'delivery.failed')).toEqual(['webhook.paused']);
    expect(announced(webhook.id).filter(({ type }) => type === 'delivery.failed')).toHaveLength(8);
    const [mail, ...others] = mailAbout(product, webhook);
    expect(others).toEqual([]);
    expect(mail.to).toEqual(['ops@example.com', 'cto@example.com']);
    for (const part of ['"Shop Bcc: x" is paused', product.receiver.origin, '503', 'resume', '/portal']) {
      expect(mail.text).toContain(part);
    }
    expect(JSON.stringify([mail, announced(webhook.id)])).not.toContain('private-path');

    await post('resume');
    await tenant.publish();
    expect(mailAbout(product, webhook)).toHaveLength(2);
  });

  test('a success since its first attempt excuses the webhook', async () => {
    const answer = ({ json }) => (json.data.poison ? 400 : 200);
    const { tenant, webhook } = await withWebhook({ answer, retry_schedule: [MINUTE] });
    await tenant.publish({ data: { poison: true } });
    await tenant.publish();
    await product.advance(HOUR);
    expect(await webhook.get()).toMatchObject({ status: 'active', success_count: 1, failure_count: 1 });
    expect(typesAbout(webhook)).toEqual(['delivery.failed']);
  });

  test('a failing webhook is still sent to, is mailed about once, and a success mends it', async () => {
    const { tenant, webhook } = await withWebhook({ answer: 500, retry_schedule: [] }, { profile: 'bloom' });
    const [{ name, example }] = await tenant.api.all('/event-types');
    const publish = () => tenant.publish({ type: name, data: example });
    await publish();
    await publish();
    expect(await webhook.get()).toMatchObject({ status: 'failing', active: true });
    webhook.endpoint.answer = 200;
    await publish();
    expect(await webhook.get()).toMatchObject({ status: 'active' });
    expect(typesAbout(webhook).filter((type) => type.startsWith('webhook.'))).toEqual([
      'webhook.failing',
      'webhook.recovered',
    ]);
    expect(mailAbout(product, webhook)).toHaveLength(1);
  });
});
