import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliOf, eventually, rowsOf } from '../../support/cli.ts';
import { verifyByStockLibrary } from '../../support/customer.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);

test('every flag of create becomes its setting, and the secret it shows verifies a delivery', async () => {
  const tenant = await product.newTenant();
  const { url, requests } = product.receiver.endpoint();
  const created = await cli.json([
    ...`webhooks create -t ${tenant.id} --url ${url} --events order.*,refund.made --name Orders`.split(' '),
    ...'--description Books --auth-token t0ken --retry-schedule 5,5m,2h --timeout 7 --rate-limit 50'.split(' '),
    ...['--header', 'X-Team: a: b', '--filter', '{"data":{"total":[12]}}'],
  ]);
  expect(await tenant.api.get(`/webhooks/${created.id}`)).toMatchObject({
    events: ['order.*', 'refund.made'],
    name: 'Orders',
    description: 'Books',
    retry_schedule: [5, 300, 7200],
    timeout_seconds: 7,
    rate_limit: 50,
    filter: { data: { total: [12] } },
  });
  await tenant.publish();
  expect(requests[0].headers).toMatchObject({ 'x-team': 'a: b', authorization: 'Bearer t0ken' });
  expect(verifyByStockLibrary(created.signing_secret, requests[0])).toMatchObject({ data: { total: 12 } });
});

test('settings come from a UTF-16 file on standard input, and a flag outranks them', async () => {
  const tenant = await product.newTenant();
  const { url } = product.receiver.endpoint();
  const oauth2 = { token_url: url, client_id: 'shop', client_secret: 'hidden' };
  const stdin = Buffer.from(
    `\ufeff${JSON.stringify({ url, events: ['*'], name: 'Café', description: 'x', oauth2 })}\r\n`,
    'utf16le',
  );
  const created = await cli.json(`webhooks create -t ${tenant.id} --file - --description y`, { stdin });
  expect(created).toMatchObject({ name: 'Café', description: 'y', oauth2: { client_id: 'shop' } });
});

test('a format takes its options from flags', async () => {
  const tenant = await product.newTenant();
  const { url, requests } = product.receiver.endpoint(202);
  const key = 'a'.repeat(32);
  await cli.text(
    `webhooks create -t ${tenant.id} --url ${url} --events * --format pagerduty --format-option routing_key=${key}`,
  );
  await tenant.publish();
  expect(requests[0].json).toMatchObject({ routing_key: key });
});

test('update changes only what is given, and --clear removes a setting', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ name: 'Old', auth_token: 't', timeout_seconds: 3, rate_limit: 5 });
  await cli.text(`webhooks update ${webhook.id} -t ${tenant.id} --name New --clear auth-token,timeout`);
  const stored = await webhook.get();
  expect(stored).toMatchObject({ name: 'New', has_auth_token: false, timeout_seconds: null, rate_limit: 5 });
  expect(await cli.json(`webhooks get ${webhook.id} -t ${tenant.id}`)).toEqual(stored);
});

test('each invalid setting is named, and nothing is made', async () => {
  const tenant = await product.newTenant();
  const { code, stderr } = await cli(`webhooks create -t ${tenant.id} --events a..b --timeout 99`);
  expect(code).toBe(1);
  expect(stderr.match(/^error: \w+/gm)).toEqual(['error: events', 'error: timeout_seconds', 'error: url']);
  expect(await cli(`webhooks list -t ${tenant.id}`)).toMatchObject({ code: 0, stdout: '', stderr: 'None.\n' });
  expect(await cli.json(`webhooks list -t ${tenant.id}`)).toEqual([]);
});

test('pause holds deliveries, resume sends them, and disable makes none', async () => {
  const tenant = await product.newTenant();
  const { id, requests, endpoint } = await tenant.newWebhook();
  const webhooks = (command) => cli.text(`webhooks ${command}`, { env: { HOOKWRIGHT_TENANT: tenant.id } });

  expect(await webhooks(`pause ${id}`)).toBe(`${id} is paused.\n`);
  await tenant.publish();
  expect(requests).toHaveLength(0);
  expect(await webhooks(`resume ${id}`)).toBe(`${id} is active.\n`);
  await product.settle();
  expect(await webhooks(`disable ${id}`)).toBe(`${id} is disabled.\n`);
  await tenant.publish();
  expect(requests).toHaveLength(1);

  const row = [id, expect.any(String), 'disabled', 'push', '1', '0', '0', '0', endpoint.url];
  expect(rowsOf(await webhooks('list'))).toEqual([row]);
  const days = rowsOf(await webhooks(`stats ${id} --days 2`));
  expect(days.map((day) => day.slice(1, 4).join()).sort()).toEqual(['0,0,0', '1,0,1']);
});

test('disable says what it cancelled, and resume how to send it after all', async () => {
  const tenant = await product.newTenant();
  const { id, path, requests } = await tenant.newWebhook();
  await tenant.api.post(`${path}/pause`);
  await tenant.publishMany(2).then(product.settle);
  expect((await cli(`webhooks disable ${id} -t ${tenant.id}`)).stderr).toContain('2 waiting deliveries');
  await product.settle();
  const { stderr } = await cli(`webhooks resume ${id} -t ${tenant.id}`);
  const [, replay] = /`hookwright (replay .*?)`/.exec(stderr);
  await cli.text(`${replay} -t ${tenant.id}`);
  await product.settle();
  expect(requests).toHaveLength(2);
});

test('test exits with 1 when the event is not delivered, and shows why', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const line = `webhooks test ${webhook.id} -t ${tenant.id} --type order.paid`;
  expect(await cli.text(line)).toMatch(/^delivered +yes$/m);
  expect(webhook.requests[0].json.type).toBe('order.paid');
  webhook.endpoint.answer = { status: 503, body: 'Down for \x1b[31mrepairs' };
  const { code, stdout } = await cli(line);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^status_code +503$/m);
  expect(stdout).not.toContain('\x1b');
});

test('after rotate-secret with no overlap only the new secret verifies', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const { signing_secret } = await cli.json(`webhooks rotate-secret ${webhook.id} -t ${tenant.id} --overlap 0`);
  await tenant.publish();
  const [request] = webhook.requests;
  expect(verifyByStockLibrary(signing_secret, request)).toHaveProperty('data');
  expect(() => verifyByStockLibrary(webhook.secret, request)).toThrow();
});

test('delete needs --yes', async () => {
  const tenant = await product.newTenant();
  const { id, path } = await tenant.newWebhook();
  expect((await cli(`webhooks delete ${id} -t ${tenant.id}`)).code).toBe(1);
  expect((await tenant.api.send('GET', path)).status).toBe(200);
  await cli.text(`webhooks delete ${id} -t ${tenant.id} --yes`);
  expect((await tenant.api.send('GET', path)).status).toBe(404);
});

test("the admin key needs --tenant, and a tenant's own key does not", async () => {
  const tenant = await product.newTenant();
  const { id } = await tenant.newWebhook();
  expect(await cli('webhooks list')).toMatchObject({ code: 1, stderr: expect.stringContaining('--tenant') });
  expect(await cli.json(`webhooks list --key ${tenant.key}`)).toMatchObject([{ id }]);
  const other = await product.newTenant();
  expect((await cli(`webhooks list --key ${tenant.key} -t ${other.id}`)).code).toBe(1);
});

test('profile check shows the headers of a real delivery, and listen verifies one by that file', async () => {
  const file = join(product.runtime.dataDir, 'mine.json');
  writeFileSync(file, '\ufeff{"name": "mine", "extends": "github"}\r\n', 'utf16le');
  const { sample } = await cli.json(['profile', 'check', file]);
  const listen = cli.start(['listen', '--port', '0', '--secret', 's'.repeat(32), '--profile', file, '--json']);
  await eventually(() => expect(listen.stderr).toContain('Listening'));
  const [url] = /http:\S+/.exec(listen.stderr);

  const tenant = await product.newTenant({ profile: 'github' });
  for (const secret of ['s', 'x']) await tenant.newWebhook({ url, secret: secret.repeat(32), retry_schedule: [] });
  await tenant.publish();
  const received = listen.jsonLines();
  expect(received.map(({ status, verified }) => `${status} ${verified}`).sort()).toEqual(['200 true', '401 false']);
  const shown = Object.keys(sample.headers).map((name) => name.toLowerCase());
  expect(shown).toContain('x-hub-signature-256');
  expect(Object.keys(received[0].headers)).toEqual(expect.arrayContaining(shown));
});

test.each(['floe', 'bloom', 'forg', 'floopy', 'noxys', 'stripe', 'github'])(
  'a tenant on the %s profile is managed under the canonical names, and listen verifies its deliveries',
  async (profile) => {
    const { id: tenant } = await cli.json(`tenants create on-${profile} --profile ${profile}`);
    const types = await cli.json(`events types -t ${tenant}`);
    const { name: type = 'order.paid', example = {} } = types[0] ?? {};
    const listen = cli.start(`listen --register -t ${tenant} --json`);
    await eventually(() => expect(listen.stderr).toContain('Listening'));
    const [webhook] = await cli.json(`webhooks list -t ${tenant}`);
    expect(webhook).toMatchObject({ active: true, success_count: 0 });

    await cli.text(['publish', '-t', tenant, '--type', type, '--payload', JSON.stringify(example)]);
    await product.settle();
    expect(listen.jsonLines()).toMatchObject([{ status: 200, verified: true }]);
    expect(await cli.json(`deliveries ${webhook.id} -t ${tenant}`)).toMatchObject([
      { event_type: type, status: 'delivered', attempt_count: 1 },
    ]);
    expect(await listen.interrupt()).toBe(0);
    expect(await cli.json(`webhooks list -t ${tenant}`)).toEqual([]);
  },
);

test("the list names each webhook, stays narrow, and leaves out a chat service's path", async () => {
  const tenant = await product.newTenant();
  const events = Array.from({ length: 30 }, (_, n) => `invoice.type_${n}`);
  const { path } = await tenant.newWebhook({ name: 'Sales', format: 'slack', answer: 500 });
  await tenant.publish();
  for (const active of [false, true]) await tenant.api.patch(path, { active });
  await product.advance(60);
  await tenant.newWebhook({ name: 'n'.repeat(200), events, url: `${product.receiver.origin}/${'p'.repeat(400)}` });
  const listed = await cli.text(`webhooks list -t ${tenant.id}`);
  expect(rowsOf(listed)[0]).toEqual([
    expect.any(String),
    'Sales',
    'active',
    'push',
    '0',
    '0',
    '0',
    '1',
    `${product.receiver.origin}/…`,
  ]);
  expect(Math.max(...listed.split('\n').map(({ length }) => length))).toBeLessThan(156);
});
