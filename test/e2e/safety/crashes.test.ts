import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { afterEach, expect, test } from 'vitest';
import { crashAtEachCall, WRITES } from '../../support/crashes.ts';
import { bootDirect } from '../../support/direct/runtime.ts';
import { mailAbout, statusesOf, upTo } from '../../support/observe.ts';
import { inTurn } from '../../support/receiver.ts';
import { itemsOf, secretNamesOf } from '../../support/stored.ts';
import { useProduct } from '../../support/use-product.ts';

const FROM_TILL = { pattern: { source: ['till'] }, type: 'order.created', data: 'detail.order' };
const forward = [
  { ...FROM_TILL, tenant: 'detail.buyer' },
  { ...FROM_TILL, tenant: 'detail.seller' },
  { ...FROM_TILL, tenant: 'detail.buyer', bus: 'default' },
];

const product = useProduct({ context: { forward } }, bootDirect);
afterEach(() => product.runtime.dropDelayed());

/** For a story that makes a tenant for each run, and so needs nothing that the runs before it left to do later. */
function crashAfterEachCall(prepare, only) {
  function afresh() {
    product.runtime.dropDelayed();
    return prepare();
  }
  return crashAtEachCall(product, afresh, only);
}

const call = (tenant, method, path, body) => product.request(method, `/api/v1${path}`, { key: tenant.key, body });

test('an event from the bus is retried and delivered, wherever a function dies', async () => {
  const calls = await crashAfterEachCall(async () => {
    const tenant = await product.newTenant();
    const webhook = await tenant.newWebhook({ answer: inTurn(500, 200) });
    return {
      act: () => product.putEvents(['order.paid', { tenant_id: tenant.id, data: {} }]),
      async check() {
        expect(await statusesOf(webhook)).toEqual(['delivered']);
        expect(webhook.requests).toHaveLength(2);
      },
    };
  });
  expect(calls).toBeGreaterThan(10);
});

test('an exhausted schedule pauses the webhook and sends one mail, wherever a function dies', async () => {
  const calls = await crashAfterEachCall(
    async () => {
      const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
      const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [] });
      return {
        act: () => product.putEvents(['order.paid', { tenant_id: tenant.id, data: {} }]),
        async check() {
          expect(await webhook.get()).toMatchObject({ status: 'paused' });
          expect(mailAbout(product, webhook)).toHaveLength(1);
        },
      };
    },
    // SES takes no token against repeats, so a crash between a mail and its record sends it again.
    { action: /PutItem|SendMessageBatch|PutEvents/, input: (input) => !input.Item?.change?.M?.mailed.BOOL },
  );
  expect(calls).toBeGreaterThan(10);
});

test('a resume that took effect sends what was held, wherever a function dies', async () => {
  const calls = await crashAfterEachCall(
    async () => {
      const tenant = await product.newTenant();
      const webhook = await tenant.newWebhook();
      await tenant.api.post(`${webhook.path}/pause`);
      await tenant.publish();
      return {
        act: () => call(tenant, 'POST', `${webhook.path}/resume`),
        async check() {
          const { status } = await webhook.get();
          expect(await statusesOf(webhook)).toEqual([status === 'paused' ? 'held' : 'delivered']);
        },
      };
    },
    { action: /Put|Send|Update|BatchWrite/ },
  );
  expect(calls).toBeGreaterThan(8);
});

test('a create that dies half way leaves no secret, item or taken place behind', async () => {
  const calls = await crashAfterEachCall(
    async () => {
      const tenant = await product.newTenant({ max_webhooks: 1 });
      const countKept = async () => ({
        secrets: (await secretNamesOf(product)).length,
        items: (await itemsOf(product)).filter(({ pk }) => !/^(roster|stamp|window|audit)#/.test(pk.S)).length,
      });
      const before = await countKept();
      return {
        act: () => call(tenant, 'POST', '/webhooks', { url: product.receiver.origin, events: ['*'] }),
        async check() {
          const { total } = await tenant.api.get('/webhooks');
          expect(await countKept()).toEqual({ secrets: before.secrets + total, items: before.items + 4 * total });
          if (total === 0) await tenant.newWebhook();
        },
      };
    },
    { function: 'api', action: /Put|Send|Update|BatchWrite|Create/ },
  );
  expect(calls).toBeGreaterThan(8);
});

/** One webhook for all the runs of a story, so that each also shows that the crash before left it working. */
async function webhookWith(fields) {
  const tenant = await product.newTenant();
  return { tenant, webhook: await tenant.newWebhook(fields) };
}

/** `taken` has a `[delivery id, n]` for each arrival. A crash may repeat a delivery, but only once and under its id. */
function expectEachTaken(taken, count, killed) {
  const numbers = [...new Map(taken).values()];
  expect(numbers.toSorted()).toEqual(upTo(count));
  expect(taken.length).toBeLessThanOrEqual(killed ? 2 * count : count);
  return numbers;
}

async function expectRecorded(webhook, ids) {
  const log = await webhook.deliveries();
  expect(log.map(({ id, status }) => [id, status]).sort()).toEqual([...ids].map((id) => [id, 'delivered']).sort());
}

const IN_TWOS = { max_events: 2, max_wait_seconds: 0 };
const SENDING = { function: 'deliver' };

test.each([
  ['an ordered line arrives in order, past a refusal', { mode: 'ordered' }, 2, [500, 200], {}],
  ['a batch arrives whole', { batch: IN_TWOS }, 2, [200], SENDING],
  ['ordered batches arrive in order', { mode: 'ordered', batch: IN_TWOS }, 3, [200], SENDING],
])('%s, wherever a function dies', async (_, way, count, answers, where) => {
  const { tenant, webhook } = await webhookWith({ ...way, retry_schedule: [5, 5] });
  let justAnswered = false;
  let sequence = 0;
  const ids = new Set();

  function story() {
    const taken = [];
    const statuses = inTurn(...answers);
    webhook.endpoint.answer = ({ json, headers }) => {
      const status = statuses();
      const arrived = [json].flat().map(({ delivery_id = headers['webhook-id'], data }) => [delivery_id, data.n]);
      if (status === 200) taken.push(...arrived);
      justAnswered = true;
      return status;
    };
    return {
      act: () =>
        product.putEvents(
          ...upTo(count).map((n) => ['a', { tenant_id: tenant.id, sequence: ++sequence, data: { n } }]),
        ),
      async check(killed) {
        const numbers = expectEachTaken(taken, count, killed);
        // An event that a crash holds up in intake is allowed to come after later ones.
        if (way.mode && killed?.function !== 'dispatch') expect(numbers).toEqual(upTo(count));
        for (const [id] of taken) ids.add(id);
      },
    };
  }
  expect(await crashAtEachCall(product, story, { ...where, action: WRITES })).toBeGreaterThan(3);

  // Between an answer and its record, which no crash after a call reaches.
  function isFirstSinceAnswer() {
    const first = justAnswered;
    justAnswered = false;
    return first;
  }
  justAnswered = false;
  const beforeRecord = { ...SENDING, when: 'before', action: WRITES, input: isFirstSinceAnswer };
  expect(await crashAtEachCall(product, story, beforeRecord)).toBeGreaterThan(0);
  await expectRecorded(webhook, ids);
});

test('a consumer is handed each delivery, and none after its acknowledgement, wherever a function dies', async () => {
  const { tenant, webhook } = await webhookWith({ mode: 'pull', url: undefined });
  const ids = new Set();
  const calls = await crashAtEachCall(
    product,
    () => {
      const [taken, acknowledged] = [[], []];
      async function consume() {
        const { body } = await call(tenant, 'POST', `${webhook.path}/pull`, {});
        const pulled = (body.deliveries ?? []).map(({ id }) => id);
        if (pulled.length === 0) return;
        expect(pulled.filter((id) => acknowledged.includes(id))).toEqual([]);
        taken.push(...body.deliveries.map(({ id, body }) => [id, JSON.parse(body).data.n]));
        const answer = await call(tenant, 'POST', `${webhook.path}/ack`, { ids: pulled });
        acknowledged.push(...(answer.body.acknowledged ?? []));
      }
      return {
        async act() {
          await product.putEvents(...upTo(2).map((n) => ['a', { tenant_id: tenant.id, data: { n } }]));
          await product.settle();
          await consume();
        },
        async check(killed) {
          await consume();
          expectEachTaken(taken, 2, killed);
          for (const [id] of taken) ids.add(id);
        },
      };
    },
    { action: WRITES },
  );
  expect(calls).toBeGreaterThan(5);
  await expectRecorded(webhook, ids);
});

test.each([
  ['our own bus', () => product.runtime.busName, 2],
  ['another bus', () => 'default', 1],
])('an event that is forwarded from %s reaches each of its tenants, wherever intake dies', async (_, bus, tenants) => {
  const [buyer, seller] = [await webhookWith(), await webhookWith()];
  const Detail = JSON.stringify({ buyer: buyer.tenant.id, seller: seller.tenant.id, order: { total: 12 } });
  const client = product.aws(EventBridgeClient);
  const put = new PutEventsCommand({ Entries: [{ EventBusName: bus(), Source: 'till', DetailType: 'Sold', Detail }] });
  const calls = await crashAtEachCall(
    product,
    () => {
      let id = null;
      return {
        async act() {
          id = (await client.send(put)).Entries[0].EventId;
        },
        async check() {
          const arrived = [buyer, seller].map(({ webhook }) => webhook.requests.splice(0).map(({ json }) => json));
          const event = { id, type: 'order.created', data: { total: 12 } };
          expect(arrived).toMatchObject([[event], tenants === 2 ? [event] : []]);
        },
      };
    },
    // From there on it is like any other event.
    { function: 'dispatch', action: WRITES },
  );
  expect(calls).toBeGreaterThanOrEqual(2 * tenants);
});
