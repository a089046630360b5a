import { afterEach, expect, test } from 'vitest';
import { mailAbout, numbersIn, statusesOf, upTo } from '../../support/observe.ts';
import { HOUR } from '../../support/product.ts';
import { inTurn } from '../../support/receiver.ts';
import { resourcesOf } from '../../support/runtime.ts';
import { queueOf } from '../../support/stored.ts';
import { ownProduct, useProduct } from '../../support/use-product.ts';

const product = useProduct();
afterEach(() => product.runtime.dropDelayed());

async function countsIn({ admin }) {
  const { dead_letters } = await admin.get('/dead-letters');
  return Object.fromEntries(dead_letters.filter(({ messages }) => messages).map((q) => [q.name, q.messages]));
}

async function redrive({ admin, settle }, queue) {
  const { id } = await admin.post(`/dead-letters/${queue}/redrive`);
  await settle();
  return admin.get(`/jobs/${id}`);
}

/** Kills a function at its first call, every time, until its messages have run out of receives. */
async function whileBroken(name, work) {
  product.runtime.faults.set({ seed: 1, rates: { kill: 1 }, functions: [name] });
  await work();
  await product.advance(2 * HOUR);
  product.runtime.faults.clear();
}

test.each([
  ['intake', 'dispatch'],
  ['delivery', 'deliver'],
])('what the %s queue gave up on is delivered after a redrive, and used up no attempt', async (queue, name) => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await whileBroken(name, () => tenant.publishMany(25));
  expect(await countsIn(product)).toEqual({ [queue]: 25 });

  expect(await redrive(product, queue)).toMatchObject({ status: 'done', processed: 25 });
  expect(numbersIn(webhook.requests)).toEqual(upTo(25));
  expect((await webhook.deliveries()).map(({ attempt_count }) => attempt_count)).toEqual(Array(25).fill(1));
  expect(await countsIn(product)).toEqual({});
});

test('a retry goes on after a redrive', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: inTurn(500, 200), retry_schedule: [600] });
  await tenant.publish();
  await whileBroken('deliver', () => undefined);
  expect(await countsIn(product)).toEqual({ retry: 1 });
  await redrive(product, 'retry');
  expect(await webhook.deliveries()).toMatchObject([{ status: 'delivered', attempt_count: 2 }]);
});

test('a job goes on after a redrive', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await tenant.api.post(`${webhook.path}/pause`);
  await tenant.publish();
  await whileBroken('jobs', () => tenant.api.post(`${webhook.path}/resume`));
  expect(await statusesOf(webhook)).toEqual(['pending']);
  await redrive(product, 'jobs');
  expect(await statusesOf(webhook)).toEqual(['delivered']);
});

test('a mail is sent after a redrive', async () => {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
  const webhook = await tenant.newWebhook({ answer: 410 });
  await whileBroken('notify', () => tenant.publish());
  // The failed delivery and the change of status.
  expect(await countsIn(product)).toEqual({ notify: 2 });
  await redrive(product, 'notify');
  expect(mailAbout(product, webhook)).toHaveLength(1);
});

test('what a rule could not hand to its queue is delivered after a redrive', async () => {
  const broken = await ownProduct({
    editTemplate(template) {
      const [{ Properties }] = resourcesOf(template, 'AWS::SQS::QueuePolicy', /IntakeQueue/);
      const { PolicyDocument } = Properties;
      PolicyDocument.Statement = PolicyDocument.Statement.filter(({ Effect }) => Effect === 'Deny');
    },
  });
  const tenant = await broken.newTenant();
  const webhook = await tenant.newWebhook();
  await broken.putEvents(['order.paid', { tenant_id: tenant.id, data: {} }]);
  await broken.settle();
  expect(await countsIn(broken)).toEqual({ intake: 1 });
  await redrive(broken, 'intake');
  expect(await statusesOf(webhook)).toEqual(['delivered']);

  // A message of a later format is kept and not misread, and a redrive of it ends.
  await (await queueOf(broken, 'RetryQueue')).send('{"v":2,"kind":"attempt"}');
  await broken.advance(2 * HOUR);
  expect(await redrive(broken, 'retry')).toMatchObject({ status: 'done', processed: 1 });
  await broken.advance(2 * HOUR);
  expect(await countsIn(broken)).toEqual({ retry: 1 });
});
