import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { makeCertificate } from '../support/certificates.ts';
import {
  audit,
  choose,
  click,
  codeIn,
  copySecret,
  errorAt,
  eventually,
  expand,
  fact,
  field,
  fill,
  follow,
  see,
  seeHeading,
} from '../support/page.ts';
import { CREDENTIAL, refusalBy } from '../support/services.ts';
import { portal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

async function newForm(options) {
  const tenant = await product.newTenant();
  const page = await portal.byLink(tenant, '/webhooks/new', options);
  return { tenant, page, endpoint: product.receiver.endpoint() };
}

test('creates a webhook whose requests verify with the secret that is shown once', async () => {
  const { tenant, page, endpoint } = await newForm();
  await fill(page, { Name: 'Billing', URL: ` ${endpoint.url} `, Description: 'Keeps the ledger in step.' });
  await audit(page, 'form');
  await page.getByRole('checkbox', { name: /All events/ }).uncheck();
  await fill(page, { 'Event types': 'order.*, user.created' });
  await expand(page, 'Authentication and headers');
  await choose(page, 'Authentication', 'Bearer token');
  await click(page, 'Add header');
  await fill(page, { Token: 'let-me-in', 'Header 1 name': 'X-Team', 'Header 1 value': 'ledger-team' });
  await click(page, 'Create webhook');
  await see(page, 'It will not be shown again');
  await audit(page, 'secret');
  const secret = await copySecret(page, 'signing secret');
  await seeHeading(page, 'Billing');

  await tenant.publish({ type: 'user.deleted' });
  await tenant.publish();
  expect(endpoint.requests).toHaveLength(1);
  const [{ body, headers }] = endpoint.requests;
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ type: 'order.paid' });
  expect(headers).toMatchObject({ authorization: 'Bearer let-me-in', 'x-team': 'ledger-team' });

  await follow(page, 'Settings');
  expect(await fact(page, 'Headers')).toMatch(/^x-team$/i);
  await audit(page, 'settings');
  const html = await page.content();
  for (const hidden of [secret, 'let-me-in', 'ledger-team']) expect(html).not.toContain(hidden);
});

test("takes types with spaces, trims a pasted secret, offers the service's rate and shows a warning", async () => {
  const { tenant, page, endpoint } = await newForm();
  const secret = `whsec_${btoa('twenty-four bytes or more')}`;
  await choose(page, 'Destination', 'Microsoft Teams');
  await see(page, '25 posts in five minutes');
  await click(page, 'Limit to 0.08 a second');
  await audit(page, 'rate');
  await page.getByRole('checkbox', { name: /All events/ }).uncheck();
  await expand(page, 'Authentication and headers');
  await choose(page, 'Authentication', 'Bearer token');
  await fill(page, {
    Token: 'unwanted',
    URL: endpoint.url,
    'Event types': 'Merge Request Hook, orders/*',
    'Signing secret': `${secret} `,
  });
  await click(page, 'Create webhook');
  await see(page, 'Webhook created.');
  await see(page, 'refuses a request with an Authorization header');

  expect(await tenant.api.all('/webhooks')).toMatchObject([
    { events: ['Merge Request Hook', 'orders/*'], rate_limit: 0.08 },
  ]);
  await tenant.publish({ type: 'Merge Request Hook' });
  const [{ body, headers }] = endpoint.requests;
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ type: 'message' });
});

test('shows each refusal at its field, opens the section that hides it, and keeps what was typed', async () => {
  const { tenant, page, endpoint } = await newForm({ refusals: [400] });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'URL')).toContain('Enter the URL');
  await field(page, 'URL').and(page.locator(':focus')).waitFor();
  await fill(page, { URL: endpoint.url.replace('http', 'ftp') });
  await click(page, 'Create webhook');
  await eventually(() => errorAt(page, 'URL')).toContain('https');

  const sections = ['Filter', 'Authentication and headers', 'Retries and limits'];
  for (const title of sections) await expand(page, title);
  await click(page, 'Add header');
  await fill(page, {
    URL: endpoint.url,
    'Filter pattern': '{"data":{"total":[{"roughly":5}]}}',
    'Header 1 name': 'Host',
    'Header 1 value': 'elsewhere',
    'Signing secret': 'too short',
  });
  for (const title of sections) await expand(page, title);
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Signing secret')).toContain('whsec_');
  await fill(page, { 'Signing secret': '' });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Filter pattern')).toContain('roughly');
  expect(await errorAt(page, 'Custom headers')).toContain('Host');
  expect(await page.getByRole('alert').count()).toBe(0);
  expect(await field(page, 'Header 1 value').inputValue()).toBe('elsewhere');
  await audit(page, 'form-errors');

  await expand(page, 'Retries and limits');
  await choose(page, 'Retries', 'My own schedule');
  await fill(page, { 'Waits between attempts': '2d' });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Waits between attempts')).toContain('day');
  await page.getByRole('checkbox', { name: /All events/ }).uncheck();
  await fill(page, {
    'Event types': 'user.*, order..paid',
    Timeout: '31',
    'Rate limit': '0',
    'Waits between attempts': '1d',
  });
  await click(page, 'Create webhook');
  expect(await errorAt(page, 'Timeout')).toContain('30');
  expect(await errorAt(page, 'Rate limit')).toContain('0.01 to 1,000');
  expect(await errorAt(page, 'Events')).toContain('order..paid');
  expect((await tenant.api.get('/webhooks')).total).toBe(0);
});

test('sets OAuth 2, a filter, a rate limit, a timeout and a retry schedule, and clears them again', async () => {
  const { tenant, page, endpoint } = await newForm();
  const issuer = product.receiver.endpoint({ status: 200, body: '{"access_token":"issued","expires_in":3600}' });
  for (const title of ['Filter', 'Authentication and headers', 'Retries and limits']) await expand(page, title);
  await choose(page, 'Authentication', 'OAuth 2 client credentials');
  await choose(page, 'Retries', 'My own schedule');
  await fill(page, {
    URL: endpoint.url,
    'Filter pattern': '{"data":{"total":[{"numeric":[">",100]}]}}',
    'Token URL': issuer.url,
    'Client ID': 'shop',
    'Client secret': 'open-sesame',
    'Token scope': 'ingest',
    'More fields': 'audience=https://api.example/?v=2\nresource = logs',
    'Waits between attempts': '30s, 5m, 2h',
    Timeout: '7',
    'Rate limit': '2.5',
  });
  await audit(page, 'form-options');
  await click(page, 'Create webhook');
  await click(page, 'Done');

  await tenant.publish({ data: { total: 12 } });
  await tenant.publish({ data: { total: 120 } });
  await product.advance(5);
  expect(endpoint.requests.map(({ json, headers }) => [json.data.total, headers.authorization])).toEqual([
    [120, 'Bearer issued'],
  ]);
  const stored = async () => (await tenant.api.get('/webhooks')).webhooks[0];
  expect(await stored()).toMatchObject({
    oauth2: {
      client_id: 'shop',
      scope: 'ingest',
      params: { audience: 'https://api.example/?v=2', resource: 'logs' },
    },
    rate_limit: 2.5,
    timeout_seconds: 7,
    retry_schedule: [30, 300, 7200],
  });
  await follow(page, 'Settings');
  expect(await fact(page, 'Rate limit')).toBe('2.5 a second');
  await audit(page, 'settings-options');

  await follow(page, 'Edit');
  await choose(page, 'Authentication', 'None');
  await choose(page, 'Retries', 'The default schedule');
  await fill(page, { 'Filter pattern': '', Timeout: '', 'Rate limit': '' });
  await click(page, 'Save changes');
  await see(page, 'Changes saved');
  const cleared = { oauth2: null, filter: null, rate_limit: null, timeout_seconds: null, retry_schedule: null };
  expect(await stored()).toMatchObject(cleared);
});

test('sets up each destination so that its service would accept the request', async () => {
  const { tenant, page } = await newForm();
  const destinations = [
    ['slack', 'Slack'],
    ['discord', 'Discord'],
    ['teams', 'Microsoft Teams'],
    ['pagerduty', 'PagerDuty', 'Routing key'],
    ['opsgenie', 'Opsgenie', 'API key'],
    ['splunk', 'Splunk', 'Collector token'],
    ['datadog', 'Datadog', 'API key'],
  ];
  const endpoints = {};
  for (const [format, label, credential] of destinations) {
    endpoints[format] = product.receiver.endpoint();
    await choose(page, 'Destination', label);
    await fill(page, { Name: label, URL: endpoints[format].url, ...(credential && { [credential]: CREDENTIAL }) });
    await click(page, 'Create webhook');
    await seeHeading(page, label);
    // A chat service's URL is its credential.
    expect((await page.content()).includes(endpoints[format].url), format).toBe(Boolean(credential));
    await follow(page.getByRole('main'), 'Webhooks');
    await follow(page, 'Add webhook');
  }

  await tenant.publish();
  for (const [format, { requests }] of Object.entries(endpoints)) {
    expect(requests.map(({ body, headers }) => refusalBy(format, body, headers))).toEqual([undefined]);
  }
});

test('an edit keeps stored credentials, and what a colleague changed meanwhile', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({ name: 'Old', auth_token: 'let-me-in', headers: { 'X-Team': 'ledger' } });
  const page = await portal.byLink(tenant, `${webhook.path}/edit`);
  await fill(page, { Name: 'New' });
  await audit(page, 'form-edit');
  await tenant.api.patch(webhook.path, { events: ['order.paid'] });
  await click(page, 'Save changes');
  await seeHeading(page, 'New');

  await tenant.publish();
  expect(webhook.requests[0].headers).toMatchObject({ authorization: 'Bearer let-me-in', 'x-team': 'ledger' });
  expect((await webhook.get()).events).toEqual(['order.paid']);
});

test('moving to another origin asks for each stored credential at its own field', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook({
    format: 'pagerduty',
    format_options: { routing_key: CREDENTIAL },
    headers: { 'X-Team': 'ledger' },
    oauth2: { token_url: product.receiver.endpoint().url, client_id: 'shop', client_secret: 'open-sesame' },
  });
  const page = await portal.byLink(tenant, `${webhook.path}/edit`, { refusals: [400] });
  const url = webhook.endpoint.url.replace('http:', 'https:');
  await fill(page, { URL: url });
  await click(page, 'Save changes');
  for (const label of ['Routing key', 'Custom headers', 'Client secret']) {
    // The API's own advice, to send null, means nothing in a form.
    expect(await errorAt(page, label)).toMatch(/^(?!.*null).*again/);
  }
  await audit(page, 'form-moved');

  await click(page, 'Change headers');
  await fill(page, { 'Routing key': CREDENTIAL, 'Header 1 value': 'ledger', 'Client secret': 'open-sesame' });
  await click(page, 'Save changes');
  await eventually(async () => (await webhook.get()).url).toBe(url);
});

test('previews a template against the latest event as it is typed, and saves it with every digit', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  await tenant.publish({ data: { who: '<b>Ada</b>' } });
  const page = await portal.byLink(tenant, `${webhook.path}/edit`, { refusals: [400] });
  await expand(page, 'Template');
  await fill(page, { 'Body template': '{"text": "{who}"}' });
  await see(page, 'Did you mean {data.who}');
  await fill(page, { 'Body template': '{"chat": 12345678901234567890, "text": "Hi {data.who}{data.no}"}' });
  expect(await codeIn(page, 'Preview')).toContain('"text": "Hi <b>Ada</b>"');
  await see(page, 'no value for {data.no}');
  await audit(page, 'template');
  await click(page, 'Save changes');
  expect(await fact(page, 'Template')).toContain('12345678901234567890');
  await tenant.publish({ data: { who: 'Bo' } });
  expect(webhook.requests[1].body).toBe('{"chat":12345678901234567890,"text":"Hi Bo"}');
});

test('warns of a certificate that expires soon, until it is replaced', async () => {
  const tenant = await product.newTenant();
  const [old, next] = [20, 400].map((last) => makeCertificate({ name: `hooks-${last}`, days: [-1, last] }));
  const tls = { client_certificate: old.cert, client_key: old.key, ca: next.cert };
  const webhook = await tenant.newWebhook({ url: product.receiver.origin.replace('http:', 'https:'), tls });
  const page = await portal.byLink(tenant, '/webhooks', { refusals: [400] });
  await see(page, 'The client certificate CN=hooks-20 expires on');
  await audit(page, 'certificate-notice');
  await follow(page, 'Replace');
  await fill(page, { 'Client certificate': next.cert });
  await click(page, 'Save changes');
  expect(await errorAt(page, 'Private key')).toContain('does not fit');
  await audit(page, 'certificates');
  await fill(page, { 'Private key': next.key });
  await page.getByRole('checkbox', { name: /Remove the private authority/ }).check();
  await click(page, 'Save changes');
  expect(await fact(page, 'Client certificate')).toContain('CN=hooks-400');
  expect(await page.getByText('expires soon').count()).toBe(0);
  expect((await webhook.get()).tls.ca).toBeNull();
});
