import assert from 'node:assert';
import { randomUUID } from 'node:crypto';
import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { apiAs, request } from './api.ts';
import { answerChecker } from './openapi.ts';
import { startReceiver } from './receiver.ts';
import { bootRuntime } from './runtime.ts';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** A running stack and a receiver, with shorthands for what tests do most. `boot` takes the options. */
export async function startProduct(options = {}, boot = bootRuntime) {
  const runtime = await boot(options);
  const receiver = await startReceiver(() => runtime.now());
  const described = await request(`${runtime.apiUrl}/api/v1/openapi.json`);
  const target = { connection: runtime, checkAnswer: answerChecker(described.text) };

  const product = {
    runtime,
    receiver,
    admin: apiAs(target, runtime.adminKey),
    as: (key, headers) => apiAs(target, key, headers),
    /** A request to any path, as it is given, with no check of the answer. */
    request: (method, path, rest) => request(runtime.apiUrl + path, { method, ...rest }),
    advance: (seconds) => runtime.advance(seconds),
    settle: () => runtime.advance(0),
    newTenant: (settings) => newTenant(product, settings),

    /** An SDK client with the rights of the account's administrator, unless `settings` has other credentials. */
    aws: (Client, settings) =>
      new Client({
        endpoint: runtime.awsEndpoint,
        region: runtime.region,
        credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
        ...settings,
      }),

    /** Each entry is `[type, detail]`, and a detail that is not text is sent as JSON. */
    async putEvents(...entries) {
      const Entries = entries.map(([DetailType, detail]) => ({
        EventBusName: runtime.busName,
        Source: 'shop',
        DetailType,
        Detail: typeof detail === 'string' ? detail : JSON.stringify(detail),
      }));
      const client = product.aws(EventBridgeClient);
      const answer = await client.send(new PutEventsCommand({ Entries })).finally(() => client.destroy());
      assert.equal(answer.FailedEntryCount, 0);
    },

    deadLetters: async () =>
      (await runtime.queues()).filter((queue) => queue.dead_letter && queue.visible + queue.in_flight > 0),

    async stop() {
      await runtime.stop();
      receiver.stop();
    },
  };
  return product;
}

export async function newTenant(product, settings) {
  const { id } = await product.admin.post('/tenants', { id: `t-${randomUUID()}`, name: 'Acme', ...settings });
  const { key } = await product.admin.post(`/tenants/${encodeURIComponent(id)}/keys`);
  const api = product.as(key);
  const eventOf = (event) => ({ tenant_id: id, type: 'order.paid', data: { total: 12 }, ...event });

  return {
    id,
    key,
    api,

    /** Publishes by HTTP, lets all that is due happen, and answers with the event's id. */
    async publish(event) {
      const accepted = await product.admin.post('/events', eventOf(event));
      await product.settle();
      return accepted.id;
    },

    /** Publishes `count` events in batches, and waits for nothing. `eventAt` gives the fields of each. */
    async publishMany(count, eventAt = (n) => ({ data: { n } })) {
      const ids = [];
      while (ids.length < count) {
        const length = Math.min(100, count - ids.length);
        const events = Array.from({ length }, (_, n) => eventOf(eventAt(ids.length + n)));
        const { results } = await product.admin.post('/events/batch', { events });
        for (const result of results) ids.push(result.id ?? assert.fail(result.error.detail));
      }
      return ids;
    },

    /** A webhook for every type, to an endpoint of its own that gives `answer`. */
    async newWebhook({ answer, ...fields } = {}) {
      const endpoint = product.receiver.endpoint(answer);
      const created = await api.post('/webhooks', { url: endpoint.url, events: ['*'], scope: 'global', ...fields });
      const path = `/webhooks/${created.id}`;
      return {
        id: created.id,
        secret: created.signing_secret,
        path,
        endpoint,
        requests: endpoint.requests,
        get: () => api.get(path),
        deliveries: (query) => api.all(`${path}/deliveries`, query),
      };
    },
  };
}
