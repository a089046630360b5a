import { createHmac } from 'node:crypto';
import { WebhookAsymmetric } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { DEFAULTS, inherit } from '../../lib/core/profile/inherit.ts';
import { verificationSnippet } from '../../lib/core/profile/snippets/snippet.ts';
import {
  audit,
  choose,
  click,
  codeIn,
  column,
  copy,
  copySecret,
  errorAt,
  eventually,
  expand,
  fact,
  fill,
  follow,
  see,
} from '../support/page.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const tick = (page, type) => page.getByRole('checkbox', { name: type }).check();

// With a key and not a link: only a key gets the profile's dialect of the API.
test.each([
  ['floopy', 'budget_exceeded', 'X-Floopy-Signature'],
  ['bloom', 'agent_killed', 'X-Bloom-Signature'],
  ['floe', 'credit.utilization_warning', 'X-Floe-Signature'],
  ['noxys', 'alert.created', 'X-Noxys-Signature'],
  ['forg', 'session.ended', 'X-Forg-Signature'],
])('on %s creates a webhook from the catalog, reads its log and gets its own code', async (profile, type, header) => {
  const tenant = await product.newTenant({ profile });
  const contract = inherit(DEFAULTS, await tenant.api.get('/profile'));
  const endpoint = product.receiver.endpoint();
  const page = await portal.byKey(tenant.key, '/webhooks/new');
  await fill(page, { URL: endpoint.url });
  await tick(page, type);
  await click(page, 'Create webhook');
  const secret = await copySecret(page, 'signing secret');
  await page.getByRole('switch', { checked: true }).waitFor();

  await tenant.publish({ type, data: contract.catalog.find(({ name }) => name === type).example });
  await portal.catchUp(page);
  await eventually(() => column(page, 'Attempts')).toEqual(['1']);
  await follow(page, type);
  const [{ body, headers }] = endpoint.requests;
  expect(await copy(page, 'request body')).toBe(body);
  const signed = profile === 'floe' ? `${headers['x-floe-timestamp']}.${body}` : body;
  expect(headers[header.toLowerCase()]).toContain(createHmac('sha256', secret).update(signed).digest('hex'));

  await click(page, 'Close');
  await follow(page, 'Verification');
  expect(await fact(page, 'Signature header')).toBe(header);
  expect(await codeIn(page, 'Verification code')).toBe(verificationSnippet(contract, 'node'));
});

test('gets a public key, and turns the webhook on once its endpoint can answer the challenge', async () => {
  const tenant = await product.newTenant({ profile: 'standard-challenge' });
  const endpoint = product.receiver.endpoint();
  const page = await portal.byLink(tenant, '/webhooks/new', { refusals: [400] });
  await fill(page, { URL: endpoint.url });
  await click(page, 'Create webhook');
  await eventually(() => errorAt(page, 'URL')).toContain('failed its challenge');
  await tick(page, 'My endpoint needs its key first');
  await click(page, 'Create webhook');
  const key = await copy(page, 'public key');
  await audit(page, 'public-key');
  await click(page, 'Done');

  const [{ id }] = await tenant.api.all('/webhooks');
  const library = new WebhookAsymmetric(id, [key]);
  endpoint.answer = ({ headers }) => ({
    status: 204,
    headers: { 'webhook-challenge-response': library.endpointVerificationResponse(headers['webhook-challenge']) },
  });
  await click(page, 'Turn on');
  await page.getByRole('switch', { checked: true }).waitFor();
  await follow(page, 'Settings');
  expect(await codeIn(page, 'Public key')).toBe(key);
});

test('is told plainly that a signer module has no code to show', async () => {
  const page = await portal.byLink(await product.newTenant({ profile: 'twilio' }), '/verify');
  await see(page, "signed by the sender's own code");
  expect(await page.getByRole('figure').count()).toBe(0);
});

test('copies verification code in each language', async () => {
  const tenant = await product.newTenant({ profile: 'floe' });
  const contract = inherit(DEFAULTS, await tenant.api.get('/profile'));
  const page = await portal.byLink(tenant, '/verify');
  for (const [label, language] of Object.entries({ Python: 'python', Go: 'go', 'Node.js': 'node' })) {
    await click(page, label);
    expect(await copy(page, 'verification code')).toBe(verificationSnippet(contract, language));
  }
  await audit(page, 'verify');
});

test('browses and searches the catalog, with fields, schemas and examples', async () => {
  const tenant = await product.newTenant({ profile: 'floopy' });
  const { event_types } = await tenant.api.get('/event-types');
  const page = await portal.byLink(tenant, '/catalog');
  await see(page, 'Example data');
  await audit(page, 'catalog');

  const { name, schema, example } = event_types.at(-1);
  await fill(page, { Search: name.toUpperCase() });
  await eventually(() => page.locator('summary').count()).toBe(1);
  await expand(page, name);
  expect(JSON.parse(await codeIn(page, 'Example data'))).toEqual(example);
  expect(JSON.parse(await codeIn(page, 'JSON Schema'))).toEqual(schema);
  expect(await column(page, 'Field')).toEqual(expect.arrayContaining(Object.keys(schema.properties)));

  const open = await portal.byLink(await product.newTenant(), '/catalog');
  await see(open, 'There is no fixed list of event types');
});

test('scopes a webhook to one wallet', async () => {
  const tenant = await product.newTenant({ profile: 'floe' });
  const endpoint = product.receiver.endpoint();
  const wallet = `0x${'ab'.repeat(20)}`;
  const page = await portal.byKey(tenant.key, '/webhooks/new', { refusals: [400] });
  await fill(page, { URL: endpoint.url });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Events')).toContain('at least one');

  await tick(page, 'loan.repaid');
  await choose(page, 'Scope', 'One wallet');
  await fill(page, { Wallet: '0x12' });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Wallet')).toContain('wallet');
  await audit(page, 'form-scope');
  await fill(page, { Wallet: wallet });
  await click(page, 'Create webhook');
  await click(page, 'Done');

  for (const borrower of [`0x${'cd'.repeat(20)}`, wallet]) {
    await tenant.publish({ type: 'loan.repaid', data: { borrower } });
  }
  expect(endpoint.requests.map(({ json }) => json.data.borrower)).toEqual([wallet]);
});

test('searches a long catalog in the form, and brings a secret of its own', async () => {
  const tenant = await product.newTenant({ profile: 'noxys' });
  const endpoint = product.receiver.endpoint();
  const secret = 'a-secret-that-my-endpoint-already-has';
  const page = await portal.byKey(tenant.key, '/webhooks/new');
  await tick(page, 'alert.resolved');
  await audit(page, 'form-catalog');
  await fill(page, { URL: endpoint.url, 'Search event types': 'user.', Patterns: 'policy.*' });
  await tick(page, 'user.deleted');
  await expand(page, 'Authentication and headers');
  await fill(page, { 'Signing secret': secret });
  await click(page, 'Create webhook');
  await click(page, 'Done');
  expect((await tenant.api.get('/webhooks')).webhooks[0].events).toEqual([
    'alert.resolved',
    'user.deleted',
    'policy.*',
  ]);

  await click(page, 'Send test');
  await choose(page.getByRole('dialog'), 'Event type', 'user.deleted');
  await click(page, 'Send');
  await see(page, /Delivered\./);
  const [{ json, body, headers }] = endpoint.requests;
  expect(json.event_type).toBe('user.deleted');
  expect(headers['x-noxys-signature']).toBe(`sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);
});

test('mends a failing webhook by replaying what failed', async () => {
  const tenant = await product.newTenant({ profile: 'bloom' });
  const webhook = await tenant.newWebhook({ answer: 500, retry_schedule: [] });
  await tenant.publish({ type: 'agent_killed' });
  const page = await portal.byKey(tenant.key);
  await see(page, /Deliveries are failing.*500/);
  expect(await fact(page, 'Failed')).toBe('1');

  webhook.endpoint.answer = 200;
  await click(page, 'Replay failed');
  await click(page, 'Start replay');
  await see(page, 'Replay finished');
  await portal.catchUp(page);
  await page.getByText('Active', { exact: true }).waitFor();
  await eventually(() => column(page, 'Status')).toEqual(['Delivered']);
});
