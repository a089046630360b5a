import { describe, expect, test } from 'vitest';
import { cliOf, eventually, rowsOf } from '../../support/cli.ts';
import { HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);

async function withFailures(count) {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ answer: { status: 500, body: 'Out of disk' }, retry_schedule: [] });
  await tenant.publishMany(count);
  await product.settle();
  webhook.endpoint.answer = 200;
  await tenant.api.post(`${webhook.path}/resume`);
  return { tenant, webhook, target: `${webhook.id} -t ${tenant.id}` };
}

describe('deliveries', () => {
  test('are filtered and limited, and a list that was cut short says so', async () => {
    const { tenant, target } = await withFailures(1);
    const sent = await tenant.publish({ type: 'order.sent' });
    const summary = async (flags) =>
      rowsOf(await cli.text(`deliveries ${target} ${flags}`)).map((row) => row.slice(3, 7));
    expect(await summary('--status failed')).toEqual([['order.paid', 'failed', '1', '500']]);
    expect(await summary('--type order.sent')).toEqual([['order.sent', 'delivered', '1', '200']]);
    expect(
      rowsOf(await cli.text(`deliveries ${target} --search ${sent} --since 2020-01-01`)).map((row) => row[2]),
    ).toEqual([sent]);
    expect(await summary('--all')).toHaveLength(2);
    const { stdout, stderr } = await cli(`deliveries list ${target} --limit 1 --json`);
    expect(JSON.parse(stdout)).toMatchObject([{ event_type: 'order.sent' }]);
    expect(stderr).toContain('Showing the first 1.');
  });

  test('one is shown with its body and the response, and retried under its id', async () => {
    const { webhook, target } = await withFailures(1);
    const [{ id }] = await webhook.deliveries();
    const shown = await cli.text(`deliveries get ${target} ${id}`);
    expect(shown).toContain(webhook.requests[0].body);
    expect(shown).toContain('Response to attempt 1\n  Out of disk');
    await cli.text(`deliveries retry ${target} ${id}`);
    await product.settle();
    expect(await webhook.deliveries()).toMatchObject([{ id, status: 'delivered', attempt_count: 2 }]);
  });

  test('--follow prints the log and then each change, while listen fails as it is told to', async () => {
    const tenant = await product.newTenant();
    const listen = cli.start(`listen --register order.* --fail 1 --fail-status 503 -t ${tenant.id}`);
    await eventually(() => expect(listen.stderr).toContain('Listening'));
    const [{ id }] = await tenant.api.all('/webhooks');
    await tenant.api.patch(`/webhooks/${id}`, { retry_schedule: [HOUR] });
    await tenant.publish({ id: 'early' });

    const follow = cli.start(`deliveries ${id} -t ${tenant.id} --follow --json`);
    await eventually(() => expect(follow.stderr).toContain('Following'));
    expect(follow.jsonLines()).toMatchObject([{ event_id: 'early', status: 'retrying', status_code: 503 }]);
    await tenant.publish({ id: 'late' });
    await product.advance(1.3 * HOUR);
    const delivered = () => follow.jsonLines().filter(({ status }) => status === 'delivered');
    await eventually(() =>
      expect(
        delivered()
          .map(({ event_id }) => event_id)
          .sort(),
      ).toEqual(['early', 'late']),
    );
    expect(await follow.interrupt()).toBe(0);
    expect(listen.stdout.match(/answered .*/g)).toEqual([
      'answered 503  verified',
      'answered 200  verified',
      'answered 200  verified',
    ]);
  });
});

describe('replay', () => {
  test('shows progress on a terminal, and ends with what it queued', async () => {
    const { webhook, target } = await withFailures(1);
    product.runtime.tunePollers({ held: true }, 'jobs');
    const run = cli.start(`replay ${target} --since 1h`, { tty: true });
    await eventually(() => expect(run.stderr).toContain('Queued 0 deliveries so far'));
    product.runtime.tunePollers({});
    expect(await run.exit).toBe(0);
    expect(run.stdout).toBe('Queued 1 delivery.\n');
    await product.settle();
    expect(await webhook.deliveries()).toMatchObject([{ status: 'delivered' }]);
  });

  test('with --no-wait prints the id of a job that `job` follows', async () => {
    const tenant = await product.newTenant();
    await tenant.publishMany(3);
    await product.settle();
    const webhook = await tenant.newWebhook();
    const id = (await cli.text(`replay ${webhook.id} -t ${tenant.id} --since 1h --which missed --no-wait`)).trim();
    expect(await cli.text(`job ${id} -t ${tenant.id}`)).toBe('Processed 3 items.\n');
    expect(await cli.json(`job ${id} --no-wait`)).toEqual({ id, status: 'done', processed: 3 });
    await product.settle();
    expect(webhook.requests).toHaveLength(3);
  });
});

test('a rejected event is listed and shown, and is accepted once its cause is gone', async () => {
  await cli.text('publish --via eventbridge -t newcomer --type order.paid --id waiting --payload {}');
  await product.settle();
  const [[, id, reason]] = rowsOf(await cli.text('rejected list'));
  expect(reason).toContain('newcomer');
  expect(await cli.text(`rejected get ${id}`)).toContain('"waiting"');
  expect(await cli(`rejected retry ${id}`)).toMatchObject({ code: 1, stdout: expect.stringContaining('newcomer') });

  const tenant = await product.newTenant({ id: 'newcomer' });
  expect(await cli.text('rejected retry --all')).toBe(`${id}: accepted.\n`);
  await product.settle();
  expect(await tenant.api.all('/events')).toMatchObject([{ id: 'waiting' }]);
  expect(await cli.json('rejected list')).toEqual([]);
});

test('dead letters are counted, and a redrive delivers them', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  for (let receive = 0; receive < 8; receive++) {
    product.runtime.intercept({ function: 'dispatch', action: 'dynamodb:PutItem' }, 'fail');
  }
  await tenant.publish();
  await product.advance(2 * HOUR);
  expect(rowsOf(await cli.text('dead-letters list'))).toContainEqual(['intake', '1']);
  expect(await cli.text('dead-letters redrive intake')).toBe('Moved 1 message.\n');
  await product.settle();
  expect(webhook.requests).toHaveLength(1);
});

test.each(['migrate', 'rotate-key'])('vault %s runs to its end, and webhooks keep their secrets', async (command) => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ auth_token: 'kept' });
  expect(await cli.json(`vault ${command}`)).toMatchObject({ status: 'done' });
  await tenant.publish();
  expect(webhook.requests[0].headers.authorization).toBe('Bearer kept');
});
