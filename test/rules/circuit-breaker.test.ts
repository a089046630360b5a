import { expect, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { mailAbout, numbersIn, statusesOf, upTo } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';
import { gapsOf } from '../support/receiver.ts';

const product = useProductInMemory();

async function openCircuit(fields) {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
  const webhook = await tenant.newWebhook({ answer: 503, retry_schedule: [30 * MINUTE], ...fields });
  await tenant.publishMany(24);
  await product.settle();
  expect(await webhook.get()).toMatchObject({ status: 'active' });
  await tenant.publish({ data: { n: 24 } });
  expect(await webhook.get()).toMatchObject({ status: 'failing', circuit_open: true });
  return { tenant, webhook };
}

test('25 failures hold everything; probes use no attempt; the first success sends the backlog', async () => {
  const { tenant, webhook } = await openCircuit();
  await tenant.publishMany(25, (n) => ({ data: { n: 25 + n } }));
  await product.advance(2 * HOUR);
  const probes = webhook.requests.slice(24);
  expect(Math.max(...gapsOf(probes))).toBeLessThanOrEqual(5 * MINUTE);
  expect(probes.length).toBeLessThan(36);
  const held = await webhook.deliveries({ status: 'held' });
  expect(held.map(({ attempt_count }) => attempt_count)).toEqual([...Array(25).fill(0), ...Array(25).fill(1)]);
  expect(mailAbout(product, webhook)).toHaveLength(1);

  webhook.endpoint.answer = 200;
  webhook.requests.length = 0;
  await product.advance(5 * MINUTE);
  expect(numbersIn(webhook.requests)).toEqual(upTo(50));
  expect(await webhook.get()).toMatchObject({ status: 'active', circuit_open: false, success_count: 50 });
  await product.advance(HOUR);
  expect(webhook.requests).toHaveLength(50);
  expect(mailAbout(product, webhook)).toHaveLength(1);
});

test('a short outage sends no mail', async () => {
  const { webhook } = await openCircuit();
  await product.advance(5 * MINUTE);
  webhook.endpoint.answer = 200;
  await product.advance(HOUR);
  expect(await webhook.get()).toMatchObject({ status: 'active' });
  expect(mailAbout(product, webhook)).toEqual([]);
});

test('one event that the receiver always refuses does not keep the circuit open', async () => {
  const { tenant, webhook } = await openCircuit();
  const oldest = (await webhook.deliveries()).at(-1).event_id;
  webhook.endpoint.answer = ({ json }) => (json.id === oldest ? 400 : 200);
  await product.advance(5 * MINUTE);
  expect(await webhook.get()).toMatchObject({ status: 'active', success_count: 24 });
  await tenant.api.delete(webhook.path);
});

test('a pause stops the probes, and a resume starts the count again', async () => {
  const { tenant, webhook } = await openCircuit({ retry_schedule: [HOUR, HOUR] });
  await tenant.api.post(`${webhook.path}/pause`);
  await product.advance(HOUR);
  expect(webhook.requests).toHaveLength(25);

  webhook.endpoint.answer = ({ json }) => (json.data.n === 0 ? 500 : 200);
  await tenant.api.post(`${webhook.path}/resume`);
  await product.settle();
  expect(await webhook.get()).toMatchObject({ status: 'active', success_count: 24 });
});

test('a probe message that comes twice leaves one probe going', async () => {
  const { tenant, webhook } = await openCircuit();
  product.doubleMessagesFor('deliver');
  await product.advance(10 * MINUTE);
  product.doubleMessagesFor();
  await product.advance(20 * MINUTE);
  webhook.requests.length = 0;
  await product.advance(HOUR);
  expect(webhook.requests.length).toBeOneOf([14, 15, 16]);
  await tenant.api.delete(webhook.path);
});

test.each(['floopy', 'bloom', 'floe', 'noxys', 'forg'])('the %s profile has no breaker', async (profile) => {
  const tenant = await product.newTenant({ profile });
  const webhook = await tenant.newWebhook({ answer: 503, retry_schedule: [30 * MINUTE] });
  const [{ name, example }] = await tenant.api.all('/event-types');
  await tenant.publishMany(26, () => ({ type: name, data: example }));
  await product.settle();
  expect(await statusesOf(webhook)).toEqual(Array(26).fill('retrying'));
  expect(await webhook.get()).toMatchObject({ status: 'active', circuit_open: false });
  await tenant.api.delete(webhook.path);
});
