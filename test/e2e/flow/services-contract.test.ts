// The simulation is only worth something if its services are no kinder than the local runtime's.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { CONTRACT } from '../../memory/contract.ts';
import { loadCloud } from '../../memory/product.ts';
import { queueOf, tableOf } from '../../support/stored.ts';
import { useProduct } from '../../support/use-product.ts';

const cases = Object.entries(CONTRACT).map(([name, [, expected]]) => [name, expected]);

describe('in memory', () => {
  test.each(cases)('%s', async (name, expected) => {
    const bundled = await loadCloud();
    const cloud = new bundled.Cloud({});
    expect(await cloud.invoke('jobs', {}, bundled.CONTRACT[name][0])).toEqual(expected);
  });
});

describe('on the local runtime', () => {
  const product = useProduct();
  let onRuntime = null;

  beforeAll(async () => {
    vi.stubEnv('AWS_ENDPOINT_URL', product.runtime.awsEndpoint);
    vi.stubEnv('TABLE_NAME', (await tableOf(product)).TableName);
    vi.stubEnv('NOTIFY_QUEUE_URL', (await queueOf(product, 'NotifyQueue')).QueueUrl);
    // lib/aws makes each client once, for the endpoint of that moment.
    vi.resetModules();
    onRuntime = (await import('../../memory/contract.ts')).CONTRACT;
  });
  afterAll(() => {
    vi.unstubAllEnvs();
    vi.resetModules();
  });

  test.each(cases)('%s', async (name, expected) => expect(await onRuntime[name][0]()).toEqual(expected));
});
