import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { describe, expect, test } from 'vitest';
import { EventBridgePublisher, HttpPublisher, PublishError, rawJson } from '../../../lib/client/index.ts';
import { product } from '../../support/shared-product.ts';

const overHttp = (options) =>
  new HttpPublisher({ url: product.runtime.apiUrl, key: product.runtime.adminKey, retryDelayMs: 1, ...options });
const overTheBus = (settings) =>
  new EventBridgePublisher({
    busName: product.runtime.busName,
    source: 'shop',
    client: product.aws(EventBridgeClient, settings),
  });
const eventsFor = ({ id }, count, data) =>
  Array.from({ length: count }, (_, n) => ({ tenant_id: id, type: 'a.b', data: data ?? n }));

async function storedFor(tenant) {
  await product.settle();
  return tenant.api.all('/events');
}

describe.each([
  ['HTTP', overHttp],
  ['EventBridge', overTheBus],
])('the %s publisher', (_, publisher) => {
  test('gives an event the id that its receiver sees, and its data arrives as written', async () => {
    const tenant = await product.newTenant();
    const { requests } = await tenant.newWebhook();
    const data = rawJson('{"wei":9007199254740993123,"price":5.0}');
    const id = await publisher().publish({ tenant_id: tenant.id, type: 'a.b', data });
    await product.settle();
    expect(requests.map(({ json }) => json.id)).toEqual([id]);
    expect(requests[0].body).toContain('"data":{"wei":9007199254740993123,"price":5.0}');
  });

  test('sends more bytes than one call may carry, and text that a queue refuses raw', async () => {
    const tenant = await product.newTenant();
    const data = `${'é'.repeat(120_000)}\uffff`;
    expect(await publisher().publishAll(eventsFor(tenant, 5, data))).toEqual({ sent: 5, unsent: [] });
    expect((await storedFor(tenant)).map((event) => event.data === data)).toEqual(Array(5).fill(true));
  });

  test('yields a result for each event of an async source, in order', async () => {
    const tenant = await product.newTenant();
    async function* source() {
      yield* eventsFor(tenant, 12).map((event, n) => (n === 3 ? { ...event, type: '' } : event));
    }
    const results = [];
    for await (const result of publisher().publishEach(source())) results.push(result);
    expect(results.map(({ event }) => event.data)).toEqual([...Array(12).keys()]);
    expect(results.filter(({ failure }) => failure)).toMatchObject([{ index: 3, failure: { kind: 'invalid' } }]);
    expect(await storedFor(tenant)).toHaveLength(11);
  });
});

test('an answer that is lost after the events were accepted makes no repeat', async () => {
  const tenant = await product.newTenant();
  let requests = 0;
  async function losingTheFirst(...request) {
    const response = await fetch(...request);
    if (++requests === 1) throw new Error('connection reset');
    return response;
  }
  expect(await overHttp({ fetch: losingTheFirst }).publishAll(eventsFor(tenant, 3))).toEqual({ sent: 3, unsent: [] });
  expect(requests).toBe(2);
  expect(await storedFor(tenant)).toHaveLength(3);
});

test('events that the API could not queue are sent again', async () => {
  const tenant = await product.newTenant();
  const { reached } = product.runtime.intercept({ function: 'api', action: /^sqs:Send/ }, 'fail');
  expect(await overHttp().publishAll(eventsFor(tenant, 12))).toEqual({ sent: 12, unsent: [] });
  await reached;
  expect(await storedFor(tenant)).toHaveLength(12);
});

test('a caller that may not publish gets a PublishError of the kind "refused"', async () => {
  const tenant = await product.newTenant();
  const credentials = product.runtime.credentialsOf(/PortalRole/);
  for (const publisher of [overHttp({ key: tenant.key }), overTheBus({ credentials })]) {
    const error = await publisher.publish(eventsFor(tenant, 1)[0]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PublishError);
    expect(error.failure.kind).toBe('refused');
  }
  expect(await storedFor(tenant)).toEqual([]);
});

test.each([
  ['import', "await import('hookwright/client'), await import('hookwright/verify')"],
  ['require', "require('hookwright/client'), require('hookwright/verify')"],
])('the built client and verify load no CDK by %s', async (_, load) => {
  // CDK is CommonJS, so it shows in this cache however it is loaded.
  const script = `(async () => {
    const [client, { verify }] = [${load}];
    await new client.HookwrightClient({ url: process.argv[1], key: 'none' }).health();
    const packages = Object.keys(require.cache).map((file) => /node_modules.([^/]+)/.exec(file)?.[1]);
    console.log(JSON.stringify({ verify: typeof verify, packages: [...new Set(packages)] }));
  })()`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--eval', script, product.runtime.apiUrl]);
  const { verify, packages } = JSON.parse(stdout);
  expect(verify).toBe('function');
  expect(packages).toContain('@aws-sdk');
  expect(packages.filter((name) => /cdk|constructs/.test(name))).toEqual([]);
});
