import { expect, test } from 'vitest';
import { cliOf, eventually, rowsOf, runCli, startCli } from '../../support/cli.ts';
import { verifyByStockLibrary } from '../../support/customer.ts';
import { inTurn } from '../../support/receiver.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);

test('listen forwards signed events with a tenant key, logs the local answers, and keeps or deletes its webhook', async () => {
  const tenant = await product.newTenant();
  const local = product.receiver.endpoint(inTurn({ status: 500, body: 'No such order' }, 204));
  const env = { HOOKWRIGHT_URL: product.runtime.apiUrl, HOOKWRIGHT_KEY: tenant.key };
  async function listen(...flags) {
    const run = startCli(['listen', '--forward-to', local.url, '--json', ...flags], { env });
    await eventually(() => expect(run.stderr).toContain('Forwarding'));
    return run;
  }

  const first = await listen('--keep', '--events', 'order.*');
  const [{ id }] = await tenant.api.all('/webhooks');
  await tenant.publish({ type: 'user.created' });
  await tenant.publish();
  await eventually(() => expect(first.jsonLines()).toMatchObject([{ status_code: 500, delivered: false }]));
  expect([await first.interrupt(), first.stderr]).toEqual([0, expect.stringContaining(`--webhook-id ${id}`)]);
  expect(verifyByStockLibrary(/whsec_\S+/.exec(first.stderr)[0], local.requests[0])).toMatchObject({
    type: 'order.paid',
  });

  await product.advance(61);
  const second = await listen('--webhook-id', id);
  await eventually(() => expect(second.jsonLines()).toHaveLength(1));
  await second.interrupt();
  expect(await tenant.api.all(`/webhooks/${id}/deliveries`)).toMatchObject([
    { status: 'delivered', attempts: [{ status_code: 500, response_excerpt: 'No such order' }, { status_code: 204 }] },
  ]);

  local.answer = (_request, response) => void response.destroy();
  const third = await listen();
  await tenant.publish();
  await eventually(() =>
    expect(third.jsonLines()).toMatchObject([{ error: expect.stringContaining('did not answer') }]),
  );
  await third.interrupt();
  expect(await tenant.api.all('/webhooks')).toMatchObject([{ id }]);
});

async function listening(answer, ...flags) {
  const tenant = await product.newTenant();
  const local = product.receiver.endpoint(answer);
  const env = { HOOKWRIGHT_URL: product.runtime.apiUrl, HOOKWRIGHT_KEY: tenant.key };
  const run = startCli(['listen', '--forward-to', local.url, ...flags], { env });
  await eventually(() => expect(run.stderr).toContain('Forwarding'));
  const [{ id }] = await tenant.api.all('/webhooks');
  return { tenant, local, run, path: `/webhooks/${id}` };
}

test('listen ends at Ctrl-C while the local server hangs, as at a breakpoint', async () => {
  const { tenant, local, run, path } = await listening(() => new Promise(() => undefined), '--keep');
  await tenant.publish();
  await eventually(() => expect(local.requests).toHaveLength(1));
  expect(await run.interrupt()).toBe(0);
  expect(await tenant.api.all(`${path}/deliveries`)).toMatchObject([
    { status: 'retrying', error: 'The listener was stopped before the answer came.' },
  ]);
});

test('listen does not say that a webhook stays when someone has deleted it', async () => {
  const { tenant, run, path } = await listening(204, '--keep');
  await tenant.api.delete(path);
  expect([await run.exit, run.stderr]).toEqual([1, expect.stringContaining('no such webhook')]);
  expect(run.stderr).not.toContain('stays');
});

test.each(['3000', 'ftp://localhost/', 'http://me:secret@localhost/'])('listen does not forward to %s', async (url) => {
  const { code, stderr } = await runCli(['listen', '--forward-to', url]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('Give an HTTP URL')]);
});

test('a pull webhook is made, tested, pulled, acknowledged, exported and imported, and then given batches', async () => {
  const tenant = await product.newTenant();
  const as = `-t ${tenant.id}`;
  const { id, url } = await cli.json(`webhooks create ${as} --mode pull --events *`);
  expect(url).toBeNull();
  await cli.text(`webhooks test ${id} ${as}`);
  await product.settle();
  const [pulled] = await cli.json(`deliveries pull ${id} ${as} --lease 5m`);
  expect(await cli(`deliveries ack ${id} ${pulled.id} dlv_unknown ${as}`)).toMatchObject({
    code: 1,
    stdout: 'Acknowledged 1 delivery.\n',
    stderr: expect.stringContaining('dlv_unknown'),
  });
  expect(await cli.text(`deliveries get ${id} ${pulled.id} --curl ${as}`)).toContain('http://localhost');

  const [exported] = (await cli.json(`export ${as}`)).tenants;
  await product.admin.post('/import', { tenants: [{ ...exported, id: `${tenant.id}-copy` }] });
  expect(await cli.json(`webhooks list -t ${tenant.id}-copy`)).toMatchObject([{ mode: 'pull', url: null }]);

  await cli.text(`webhooks update ${id} ${as} --mode ordered --url ${product.receiver.origin} --batch-size 20`);
  const { batch } = await cli.json(`webhooks update ${id} ${as} --batch-wait 2m`);
  expect(batch).toEqual({ max_events: 20, max_wait_seconds: 120 });
  expect(rowsOf(await cli.text(`webhooks list ${as}`))[0]).toContain('ordered ×20');
  expect(await cli.json(`webhooks update ${id} ${as} --clear batch`)).toMatchObject({ batch: null });
});
