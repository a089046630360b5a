import { Webhook } from 'standardwebhooks';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useProductInMemory } from '../memory/product.ts';
import { callsTo, mailAbout, statusesOf } from '../support/observe.ts';
import { HOUR, MINUTE } from '../support/product.ts';
import { inTurn } from '../support/receiver.ts';

const product = useProductInMemory();
const PUT = 'dynamodb:PutItem';
const pauseAt = (match) => product.runtime.intercept(match, 'pause');

async function withWebhook(fields) {
  const tenant = await product.newTenant({ alert_emails: ['ops@example.com'] });
  return { tenant, webhook: await tenant.newWebhook(fields) };
}

describe('beside a waiting retry, of a schedule with four attempts', () => {
  async function waitingRetry() {
    const { tenant, webhook } = await withWebhook({ answer: 500, retry_schedule: [600, 600, 600] });
    await tenant.publish();
    const [{ id }] = await webhook.deliveries();
    const post = (path, body) => tenant.api.send('POST', webhook.path + path, body);
    return { webhook, post, retry: () => post(`/deliveries/${id}/retry`) };
  }

  async function pauseAndResume({ post }) {
    await post('/pause');
    await product.settle();
    await post('/resume');
  }

  test.each([
    ['a manual retry adds one attempt', ({ retry }) => retry(), 5],
    ['a pause and a resume add one', pauseAndResume, 5],
    ['a replay starts the schedule afresh', ({ post }) => post('/replay', { since: 0, which: 'all' }), 5],
  ])('%s, and starts no second chain', async (_, act, attempts) => {
    const scene = await waitingRetry();
    await act(scene);
    await product.advance(HOUR);
    expect(scene.webhook.requests).toHaveLength(attempts);
    expect(await scene.webhook.deliveries()).toMatchObject([{ status: 'failed', attempt_count: attempts }]);
  });

  test('two manual retries that read the same generation make one attempt', async () => {
    const { webhook, retry } = await waitingRetry();
    const stall = pauseAt({ function: 'api', action: 'sqs:SendMessageBatch' });
    const late = retry();
    await stall.reached;
    await retry();
    await product.settle();
    stall.release();
    await late;
    await product.advance(HOUR);
    expect(webhook.requests).toHaveLength(5);
  });

  test('a manual retry during an attempt leaves one chain, and both requests are in the log', async () => {
    const { webhook, retry } = await waitingRetry();
    const stall = pauseAt({ function: 'deliver', action: PUT, input: 'deliveries#' });
    await product.advance(12 * MINUTE);
    await stall.reached;
    await retry();
    await product.settle();
    stall.release();
    await product.advance(HOUR);
    expect(webhook.requests).toHaveLength(6);
    expect(await webhook.deliveries()).toMatchObject([{ status: 'failed', attempt_count: 6 }]);
  });
});

describe('a backlog', () => {
  const UPDATE = 'dynamodb:UpdateItem';
  const SEND = 'sqs:SendMessageBatch';
  const JOIN = { function: 'deliver', action: 'dynamodb:BatchWriteItem', input: 'ready#' };

  async function paused(fields) {
    const { tenant, webhook } = await withWebhook(fields);
    const set = (action) => tenant.api.post(`${webhook.path}/${action}`).then(product.settle);
    await set('pause');
    return { tenant, webhook, set };
  }

  test.each([
    ['joins', JOIN],
    ['wakes the drain', { function: 'deliver', action: 'sqs:SendMessageBatch' }],
  ])('sends a delivery that %s just after a resume has looked', async (_, match) => {
    const { tenant, webhook, set } = await paused();
    const stall = pauseAt(match);
    await tenant.publish();
    await stall.reached;
    await set('resume');
    stall.release();
    await product.settle();
    expect(webhook.requests).toHaveLength(1);
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('sends a delivery that joins while the drain is finding it empty', async () => {
    const { tenant, webhook } = await withWebhook({ answer: inTurn(500, 200), retry_schedule: [MINUTE] });
    const stall = pauseAt({ function: 'deliver', action: UPDATE, input: '":due":null' });
    await tenant.api.patch(webhook.path, { rate_limit: 100 });
    await stall.reached;
    await tenant.publish();
    stall.release();
    await product.advance(2 * MINUTE);
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('sends a delivery that joins during a look, though the drain dies just after that look', async () => {
    const { tenant, webhook } = await withWebhook({ answer: inTurn(500, 200), retry_schedule: [MINUTE] });
    const stall = pauseAt({ function: 'deliver', action: UPDATE, input: '":due":null' });
    await tenant.api.patch(webhook.path, { rate_limit: 100 });
    await stall.reached;
    await tenant.publish();
    const crash = product.runtime.intercept({ function: 'deliver', action: SEND, input: 'drain' }, 'fail');
    stall.release();
    await crash.reached;
    await product.advance(HOUR);
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('is sent when a change from pull to push fails half-way and is repeated', async () => {
    const { tenant, webhook } = await withWebhook();
    await tenant.api.patch(webhook.path, { mode: 'pull' });
    await tenant.publish();
    const push = () => tenant.api.send('PATCH', webhook.path, { mode: 'push', url: webhook.endpoint.url });
    product.runtime.intercept({ function: 'api', action: SEND, input: 'drain' }, 'fail');
    expect([(await push()).status, (await push()).status]).toEqual([500, 200]);
    await product.advance(HOUR);
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('keeps a delivery that joins again before the drain has removed its old entry', async () => {
    const { tenant, webhook, set } = await paused();
    await tenant.publish();
    const sending = pauseAt({ function: 'deliver', action: 'sqs:SendMessageBatch', input: 'backlog' });
    await set('resume');
    await sending.reached;
    await set('pause');
    const removing = pauseAt({ function: 'deliver', action: 'dynamodb:DeleteItem' });
    sending.release();
    await removing.reached;
    await product.settle();
    removing.release();
    await product.settle();
    expect(webhook.requests).toEqual([]);
    await set('resume');
    expect(await statusesOf(webhook)).toEqual(['delivered']);
  });

  test('whose wake-up was lost is drained when the next delivery joins', async () => {
    const { tenant, webhook } = await withWebhook({ answer: inTurn(500, 500, 200), retry_schedule: [10 * MINUTE] });
    const { scheduler } = product.cloud;
    scheduler.arrivalsOf = (body) => (body.includes('"drain"') && body.includes(webhook.id.slice(-32)) ? [] : [0]);
    await tenant.publish();
    scheduler.arrivalsOf = () => [0];
    await product.advance(HOUR);
    expect(await statusesOf(webhook)).toEqual(['retrying']);
    await tenant.publish();
    expect(await statusesOf(webhook)).toEqual(['retrying', 'delivered']);
  });
});

test('a crash just after a delivery is written as failed loses neither the pause nor the mail', async () => {
  const { tenant, webhook } = await withWebhook({ answer: 500, retry_schedule: [] });
  const match = { function: 'deliver', action: PUT, input: '"status":"failed"', when: 'after' };
  const crash = product.runtime.intercept(match, 'kill');
  await tenant.publish();
  await crash.reached;
  expect(await webhook.get()).toMatchObject({ status: 'active' });

  await product.advance(10 * MINUTE);
  expect(await webhook.get()).toMatchObject({ status: 'paused' });
  expect(mailAbout(product, webhook)).toHaveLength(1);
  expect(webhook.requests).toHaveLength(1);
});

test.each([
  ['its message comes twice at once', () => product.doubleMessagesFor('deliver')],
  [
    'the first write of its outcome fails',
    () => product.runtime.intercept({ function: 'deliver', action: PUT }, 'fail'),
  ],
])('a success is counted once though %s', async (_, disturb) => {
  const { tenant, webhook } = await withWebhook();
  await product.advance(HOUR);
  disturb();
  await tenant.publish();
  product.doubleMessagesFor();
  await product.advance(10 * MINUTE);
  expect(webhook.requests).toHaveLength(2);
  expect(await webhook.get()).toMatchObject({ delivery_count: 1, success_count: 1 });
});

test('an operational event that is handled twice at once sends one mail', async () => {
  const { tenant, webhook } = await withWebhook({ answer: 410 });
  product.doubleMessagesFor('notify');
  onTestFinished(() => product.doubleMessagesFor());
  const stall = pauseAt({ function: 'notify', action: /^ses/ });
  await tenant.publish();
  await stall.reached;
  stall.release();
  await product.advance(10 * MINUTE);
  expect(mailAbout(product, webhook)).toHaveLength(1);
});

test.each(['edit', 'rotation'])('a rotation and a header edit both hold when the %s is written last', async (last) => {
  const { tenant, webhook } = await withWebhook({ headers: { 'x-team': 'old' } });
  const edit = () => tenant.api.patch(webhook.path, { headers: { 'x-team': 'new' } });
  const rotate = () => tenant.api.post(`${webhook.path}/rotate-secret`, { overlap_seconds: 0 });
  const [slow, quick] = last === 'edit' ? [edit, rotate] : [rotate, edit];
  const stall = pauseAt({ function: 'api', action: PUT, input: 'webhooks#' });
  const stalled = slow();
  await stall.reached;
  const answers = [await quick()];
  stall.release();
  answers.push(await stalled);

  await tenant.publish();
  const [{ body, headers }] = webhook.requests;
  const { signing_secret } = answers.find((answer) => answer.signing_secret);
  expect(headers['x-team']).toBe('new');
  const sentAt = new Date(headers['webhook-timestamp'] * 1000);
  expect(headers['webhook-signature']).toBe(new Webhook(signing_secret).sign(headers['webhook-id'], sentAt, body));
});

test('a forged operational event sends no mail, changes nothing and is delivered to no one', async () => {
  const { tenant, webhook } = await withWebhook();
  const detail = { tenant_id: tenant.id, webhook_id: webhook.id, status: 'disabled', reason: 'Forged', data: {} };
  const Entries = [detail, { ...detail, tenant_id: '' }, { webhook_id: 7 }].map((forged) => ({
    Source: 'hookwright',
    DetailType: 'webhook.disabled',
    Detail: JSON.stringify(forged),
  }));
  const reads = callsTo(product, { function: 'notify' });
  product.cloud.bus.PutEvents({ Entries });
  await product.advance(HOUR);

  expect(reads).not.toEqual([]);
  expect(mailAbout(product, webhook)).toEqual([]);
  expect(webhook.requests).toEqual([]);
  expect(await webhook.get()).toMatchObject({ status: 'active' });
});

test('an ordered line moves on when its first is cancelled before the drain has filed its failure', async () => {
  const { tenant, webhook } = await withWebhook({ mode: 'ordered', answer: inTurn(500, 200), retry_schedule: [HOUR] });
  const stall = pauseAt({ function: 'deliver', action: PUT, input: '"retrying"', when: 'after' });
  await tenant.publishMany(2);
  await product.advance(6);
  await stall.reached;
  await tenant.api.post(
    `${webhook.path}/deliveries/${(await webhook.deliveries({ first_in_line: true }))[0].id}/cancel`,
  );
  await product.advance(2).then(stall.release);
  await product.advance(10);
  expect((await statusesOf(webhook)).sort()).toEqual(['cancelled', 'delivered']);
});

test('a cancel that crosses a disable is still counted', async () => {
  const { tenant, webhook } = await withWebhook({ answer: 500, retry_schedule: [20] });
  await tenant.publish();
  const sending = pauseAt({ function: 'api', action: 'sqs:SendMessageBatch', input: 'takeover' });
  const cancelling = tenant.api.post(`${webhook.path}/deliveries/${(await webhook.deliveries())[0].id}/cancel`);
  await sending.reached;
  await tenant.api.patch(webhook.path, { active: false });
  const writing = pauseAt({ function: 'api', action: PUT, input: 'deliveries#' });
  sending.release();
  await writing.reached.then(product.settle).then(writing.release);
  await cancelling;
  await product.advance(HOUR);
  expect(await webhook.get()).toMatchObject({ cancelled_count: 1 });
});

test('a failure that crosses a change of URL goes to the new one once, though the drain has just found its entry', async () => {
  const { tenant, webhook } = await withWebhook({ answer: { status: 429, headers: { 'retry-after': '3600' } } });
  const inFiveSeconds = (resolve) => product.cloud.timeline.at(product.runtime.now() + 5000, () => resolve(200));
  const next = product.receiver.endpoint(() => new Promise(inFiveSeconds));
  const waking = pauseAt({ function: 'deliver', action: 'dynamodb:GetItem', input: 'webhooks#' });
  await tenant.publish();
  await waking.reached;
  const handingOut = pauseAt({ function: 'deliver', action: 'dynamodb:DeleteItem', input: 'later#' });
  await tenant.api.patch(webhook.path, { url: next.url });
  await product.advance(1);
  await handingOut.reached;
  waking.release();
  await product.advance(1);
  handingOut.release();
  await product.advance(MINUTE);
  expect([next.requests.length, await statusesOf(webhook)]).toEqual([1, ['delivered']]);
});

test('a manual retry that waited for the end of a stop is not also sent as a probe', async () => {
  const { tenant, webhook } = await withWebhook({ answer: 200, retry_schedule: [] });
  await tenant.publish({ type: 'a' });
  const [{ id }] = await webhook.deliveries();
  await tenant.api.patch(webhook.path, { retry_schedule: [3600] });
  webhook.endpoint.answer = 503;
  await tenant.publishMany(25);
  await product.advance(5);
  await product.admin.post('/fleet/pause');
  await product.advance(10);
  await tenant.api.post(`${webhook.path}/deliveries/${id}/retry`);
  await product.advance(5 * MINUTE);
  await product.admin.post('/fleet/resume');
  await product.advance(20);
  expect(webhook.requests.filter(({ headers }) => headers['webhook-id'] === id)).toHaveLength(2);
});
