import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { verify as verifyAsGitHub } from '@octokit/webhooks-methods';
import Stripe from 'stripe';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { verify } from '../../../lib/client/verify.ts';
import { DEFAULTS, inherit } from '../../../lib/core/profile/inherit.ts';
import { hexHmac } from '../../support/customer.ts';
import { codeBlocks } from '../../support/docs.ts';
import { DAY } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';
import { runSnippets, snippetLanguages } from '../../support/snippets.ts';

const NAMES = ['standard', 'floopy', 'bloom', 'floe', 'noxys', 'forg', 'github', 'stripe'];
const NOTE = 'Zoë paid 💶';

const altered = (body) => body.replace('Zoë', 'Zoe');
const verifyAsStripe = (secret, { body, headers, at }) =>
  Stripe.webhooks.constructEvent(body, headers['stripe-signature'], secret, 300, undefined, at);

/** One real delivery under a profile, with the profile as its tenant reads it. */
async function deliverUnder(name) {
  const tenant = await product.newTenant({ profile: name });
  const webhook = await tenant.newWebhook({ scope: 'global' });
  const [entry] = (await tenant.api.get('/event-types')).event_types;
  const event = { type: entry?.name ?? 'order.paid', data: { ...entry?.example, note: NOTE }, timestamp: 1782892800 };
  const eventId = await tenant.publish(event);
  const [{ headers, body, at }] = webhook.requests;
  const profile = await tenant.api.get('/profile');
  return { tenant, webhook, eventId, profile, request: { secret: webhook.secret, headers, body, now: at } };
}

describe('a delivery under each built-in profile', () => {
  const sent = {};
  beforeAll(async () => {
    for (const name of NAMES) sent[name] = await deliverUnder(name);
  });

  test('these are all the built-in profiles with a shared secret', async () => {
    const { profiles } = await product.admin.get('/profiles');
    expect(profiles.map(({ name }) => name).sort()).toEqual([...NAMES, 'standard-asymmetric'].sort());
  });

  test.each(NAMES)('%s: verify takes it, by name or by the served profile, and refuses it altered', (name) => {
    const { request } = sent[name];
    for (const profile of [name, sent[name].profile]) {
      expect(() => verify({ ...request, profile })).not.toThrow();
      for (const forgery of [{ body: altered(request.body) }, { secret: `whsec_${'A'.repeat(44)}` }]) {
        expect(() => verify({ ...request, ...forgery, profile })).toThrow(
          expect.objectContaining({ code: 'bad_signature' }),
        );
      }
    }
  });

  test.for(snippetLanguages('on real requests'))(
    'the $language snippet takes it, and refuses it altered',
    async ({ language, available }, { skip }) => {
      skip(!available, `${language} is not installed`);
      const cases = Object.values(sent).map(({ profile, request }) => ({
        profile: inherit(DEFAULTS, profile),
        requests: [request, { ...request, body: altered(request.body) }],
      }));
      expect(await runSnippets(language, cases)).toEqual(NAMES.map(() => [true, false]));
    },
  );

  test("GitHub's package verifies the github profile, whose body is the data alone", async () => {
    const { secret, headers, body } = sent.github.request;
    expect(await verifyAsGitHub(secret, body, headers['x-hub-signature-256'])).toBe(true);
    expect(await verifyAsGitHub(secret, altered(body), headers['x-hub-signature-256'])).toBe(false);
    expect(JSON.parse(body)).toEqual({ note: NOTE });
    const [delivery] = await sent.github.webhook.deliveries();
    expect(headers).toMatchObject({ 'x-github-event': 'order.paid', 'x-github-delivery': delivery.id });
  });

  test("Stripe's package verifies the stripe profile", () => {
    const { secret, headers, body, now } = sent.stripe.request;
    expect(verifyAsStripe(secret, { body, headers, at: now })).toEqual({
      id: sent.stripe.eventId,
      type: 'order.paid',
      created: 1782892800,
      data: { note: NOTE },
    });
    expect(() => verifyAsStripe(secret, { body: altered(body), headers, at: now })).toThrow('No signatures found');
  });
});

test('the receiver in the guide to receiving takes a delivery, and answers 401 to one under another secret', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  const [code] = codeBlocks('receiving.md', 'js');
  const env = { ...process.env, PORT: '0', WEBHOOK_SECRET: webhook.secret };
  const receiver = spawn(process.execPath, ['--input-type=module', '--eval', code], { env });
  onTestFinished(() => void receiver.kill());
  const [listening] = await once(receiver.stdout, 'data');
  await tenant.api.patch(webhook.path, { url: `http://127.0.0.1:${/\d+/.exec(listening)[0]}/hooks` });

  expect(await tenant.api.post(`${webhook.path}/test`)).toMatchObject({ delivered: true, status_code: 204 });
  await tenant.api.post(`${webhook.path}/rotate-secret`, { overlap_seconds: 0 });
  expect(await tenant.api.post(`${webhook.path}/test`)).toMatchObject({ delivered: false, status_code: 401 });
});

describe('a rotation', () => {
  test('under github takes effect at once, and an overlap is refused', async () => {
    const { tenant, webhook } = await deliverUnder('github');
    const rotate = (body) => tenant.api.send('POST', `${webhook.path}/rotate-secret`, body);
    expect((await rotate({ overlap_seconds: 60 })).status).toBe(400);
    const { signing_secret } = (await rotate()).body;
    await tenant.publish();
    const { headers, body } = webhook.requests[1];
    expect(headers['x-hub-signature-256']).toBe(`sha256=${hexHmac(signing_secret, body)}`);
  });

  test('that is repeated inside the overlap leaves the first secret signing until its own end', async () => {
    const { tenant, webhook } = await deliverUnder('stripe');
    const rotate = async (overlap_seconds) =>
      (await tenant.api.post(`${webhook.path}/rotate-secret`, { overlap_seconds })).signing_secret;
    const secondsLeft = async () =>
      (Date.parse((await webhook.get()).previous_secret_expires_at) - product.runtime.now()) / 1000;
    const secrets = [webhook.secret, await rotate(120), await rotate(60)];
    await tenant.publish();
    for (const secret of secrets) verifyAsStripe(secret, webhook.requests.at(-1));
    expect(await secondsLeft()).toBeGreaterThan(60);

    await rotate(0);
    await tenant.publish();
    for (const secret of secrets) expect(() => verifyAsStripe(secret, webhook.requests.at(-1))).toThrow('No signat');
    expect((await webhook.get()).previous_secret_expires_at).toBeNull();
  });

  // Last, because the snippets and the guide's receiver read the real clock.
  test("under stripe lets Stripe's package verify with either secret for a day, and then with the new one", async () => {
    const { tenant, webhook } = await deliverUnder('stripe');
    const { signing_secret } = await tenant.api.post(`${webhook.path}/rotate-secret`);
    const verifierWith = (secret) => () => verifyAsStripe(secret, webhook.requests.at(-1));
    await product.advance(0.9 * DAY);
    await tenant.publish();
    expect(verifierWith(webhook.secret)).not.toThrow();
    expect(verifierWith(signing_secret)).not.toThrow();

    await product.advance(0.1 * DAY);
    await tenant.publish();
    expect((await webhook.get()).previous_secret_expires_at).toBeNull();
    expect(verifierWith(webhook.secret)).toThrow('No signatures found');
    expect(verifierWith(signing_secret)).not.toThrow();
  });
});
