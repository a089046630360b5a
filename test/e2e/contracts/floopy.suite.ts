import { describe, expect, test } from 'vitest';
import {
  bodySignatureCheck,
  expectInAnyOrder,
  expectRefusal,
  expectSchedule,
  IN_MILLISECONDS,
  newCustomer,
  SPECIAL_ELSEWHERE,
  UUID,
  waitOut,
} from '../../support/customer.ts';
import { bootDirect } from '../../support/direct/runtime.ts';
import { inTurn } from '../../support/receiver.ts';
import { product } from '../../support/shared-product.ts';
import { ownProduct } from '../../support/use-product.ts';

const WEBHOOKS = '/api/v1/webhooks';
// Its version and variant digits are those of no real UUID.
const AN_ID = '0a0b0c0d-1111-0222-4333-444455556666';

/** Each type with its required fields, and no others. */
const REQUIRED = {
  security_alert: { alert_id: AN_ID, threat_type: 'geo_anomaly', severity: 'low', title: 'New land', message: 'Oslo' },
  alert_triggered: {
    alert_id: AN_ID,
    rule_name: 'Busy',
    metric: 'request_count',
    threshold: 900,
    current_value: 901.5,
    window_minutes: 5,
  },
  budget_exceeded: { budget_id: AN_ID, team_name: 'Search', limit_type: 'daily', limit_cents: 500, spent_cents: 512 },
};
const TYPES = Object.keys(REQUIRED);
const eventOf = (type, changes) => ({ type, data: { ...REQUIRED[type], ...changes } });

const customer = (settings) => newCustomer(product, WEBHOOKS, { profile: 'floopy', id: undefined, ...settings });
const isSigned = bodySignatureCheck('x-floopy-signature');

describe('events', () => {
  test('each of the three types arrives in the envelope, signed over the raw body', async () => {
    const org = await customer();
    const { created, requests } = await org.register({ events: TYPES });
    expect((await org.read('/api/v1/event-types')).event_types.map(({ name }) => name)).toEqual(TYPES);
    await org.publishAll(TYPES.map((type) => ({ ...eventOf(type), timestamp: '2026-07-01T08:00:00Z' })));

    expect(org.id).toEqual(UUID);
    expectInAnyOrder(
      requests.map(({ json }) => Object.entries(json)),
      TYPES.map((type) => [
        ['event', type],
        ['timestamp', '2026-07-01T08:00:00.000Z'],
        ['organization_id', org.id],
        ['delivery_id', UUID],
        ['data', REQUIRED[type]],
      ]),
    );
    expect(new Set(requests.map(({ json }) => json.delivery_id)).size).toBe(3);
    for (const request of requests) {
      expect(request).toMatchObject({ method: 'POST', headers: { 'content-type': 'application/json' } });
      expect(isSigned(request, created.signing_secret)).toBe(true);
    }
  });

  test('an event without any one of its required fields is refused', async () => {
    const org = await customer();
    for (const type of TYPES) {
      for (const field of Object.keys(REQUIRED[type])) {
        const event = { tenant_id: org.id, ...eventOf(type, { [field]: undefined }) };
        expectRefusal(await product.admin.send('POST', '/events', event), `data.${field}`, 'required');
      }
    }
  });

  test.each([
    ['security_alert', 'alert_id', 'alert-1'],
    ['security_alert', 'severity', 'urgent'],
    ['security_alert', 'affected_key_id', 'key-1'],
    ['security_alert', 'country_code', 'NOR'],
    ['security_alert', 'details', 'none'],
    ['alert_triggered', 'threshold', '900'],
    ['alert_triggered', 'window_minutes', 2.5],
    ['budget_exceeded', 'budget_id', 7],
    ['budget_exceeded', 'spent_cents', 5.12],
  ])('%s is refused when %s is %j', async (type, field, value) => {
    const event = { tenant_id: (await customer()).id, ...eventOf(type, { [field]: value }) };
    expectRefusal(await product.admin.send('POST', '/events', event), `data.${field}`);
  });

  test('every severity, the optional fields and fields that the manual lacks are accepted', async () => {
    const org = await customer();
    const { requests } = await org.register({ events: ['security_alert'] });
    const more = { affected_key_id: AN_ID, country_code: 'NO', details: { hops: 2 }, threat_type: 'new', extra: 1 };
    const severities = ['low', 'medium', 'high', 'critical'];
    const events = severities.map((severity) => eventOf('security_alert', { ...more, severity }));
    await org.publishAll(events);
    expectInAnyOrder(
      requests.map(({ json }) => json.data),
      events.map(({ data }) => data),
    );
  });

  test('an event from the bus is checked too: a good one keeps 5.0, and a bad one is kept as rejected', async () => {
    const org = await customer();
    const { requests } = await org.register({ events: TYPES });
    const data = JSON.stringify(REQUIRED.alert_triggered).replace('900', '5.0');
    await product.putEvents(
      ['alert_triggered', `{"tenant_id":"${org.id}","data":${data}}`],
      ['budget_exceeded', { tenant_id: org.id, data: { ...REQUIRED.budget_exceeded, limit_cents: 'many' } }],
      ['budget_exceded', { tenant_id: org.id, data: REQUIRED.budget_exceeded }],
    );
    await product.settle();
    expect(requests.map(({ body }) => body)).toEqual([expect.stringContaining(`"data":${data}}`)]);
    const reasons = (await product.admin.all('/rejected-events')).map(({ reason }) => reason).sort();
    expect(reasons).toEqual([
      expect.stringContaining('data.limit_cents'),
      expect.stringContaining('The nearest is "budget_exceeded"'),
    ]);
  });
});

describe('setting up', () => {
  test('a plan without webhooks cannot create one until it is upgraded', async () => {
    const org = await customer({ max_webhooks: 0 });
    const refused = await org.call('POST', WEBHOOKS, { url: product.receiver.endpoint().url, events: TYPES });
    expect(refused).toMatchObject({ status: 403, body: { detail: expect.stringContaining('plan') } });
    await product.admin.patch(`/tenants/${org.id}`, { max_webhooks: 5 });
    await org.register({ events: TYPES });
  });

  test('an endpoint has a name, chosen events and custom headers, and its secret is shown once', async () => {
    const org = await customer();
    const headers = { Authorization: 'Token relay-token', 'X-Team': 'on-call' };
    const { created, path, requests } = await org.register({ name: 'Relay', events: ['budget_exceeded'], headers });
    expect(created).toMatchObject({ name: 'Relay', signing_secret: expect.stringMatching(/^whsec_[0-9a-f]{64}$/) });
    expect(JSON.stringify([await org.read(path), await org.read(WEBHOOKS)])).not.toContain(created.signing_secret);

    await org.publishAll(TYPES.map((type) => eventOf(type)));
    expect(requests).toMatchObject([
      { json: { event: 'budget_exceeded' }, headers: { authorization: 'Token relay-token', 'x-team': 'on-call' } },
    ]);
  });

  test.each(TYPES)('a test for %s is signed, and has every field that a relay reads', async (type) => {
    const org = await customer();
    const { created, path, requests } = await org.register({ events: [type] });
    expect((await org.call('POST', `${path}/test`)).body).toMatchObject({ delivered: true, status_code: 200 });
    const [request] = requests;
    expect(request.json).toEqual({
      event: type,
      timestamp: IN_MILLISECONDS,
      organization_id: org.id,
      delivery_id: UUID,
      data: expect.objectContaining(Object.fromEntries(Object.keys(REQUIRED[type]).map((f) => [f, expect.anything()]))),
    });
    expect(isSigned(request, created.signing_secret)).toBe(true);
  });

  test('under the production policy, plain HTTP and loopback are refused on save', async () => {
    const strict = await ownProduct({ strict: true }, bootDirect);
    const org = await newCustomer(strict, WEBHOOKS, { profile: 'floopy' });
    const { url } = strict.receiver.endpoint();
    const save = (given) => org.call('POST', WEBHOOKS, { url: given, events: TYPES });
    expectRefusal(await save(url), 'url', 'https://');
    expectRefusal(await save(url.replace('http:', 'https:')), 'url', 'private or reserved');
    expectRefusal(await save(url.replace('http://127.0.0.1', 'https://localhost')), 'url', 'localhost');
  });
});

describe('failures', () => {
  test('four attempts, 1, 5 and 25 s apart and with one delivery id, end as failed, and the endpoint stays on', async () => {
    const org = await customer();
    const { created, path, endpoint, requests } = await org.register({
      events: TYPES,
      answer: inTurn(...SPECIAL_ELSEWHERE, 503, 500),
    });
    await org.publish(eventOf('security_alert'));
    await expectSchedule(product, requests, [1, 5, 25]);
    expect(requests.every((request) => isSigned(request, created.signing_secret))).toBe(true);

    const attempt = (number, status_code) => ({
      number,
      status_code,
      error: expect.any(String),
      response_time_ms: expect.any(Number),
    });
    expect((await org.read(`${path}/deliveries`)).deliveries).toMatchObject([
      {
        id: requests[0].json.delivery_id,
        status: 'failed',
        attempts: [attempt(1, 410), attempt(2, 429), attempt(3, 503), attempt(4, 500)],
      },
    ]);
    expect(await org.read(path)).toMatchObject({ active: true, status: 'active' });
    expect(org.mail()).toEqual([]);

    endpoint.answer = 200;
    await org.publish(eventOf('security_alert'));
    expect(requests).toHaveLength(5);
    expect(requests[4].json.delivery_id).not.toBe(requests[0].json.delivery_id);
  });

  test('an endpoint that is switched off gets nothing until it is switched on, and nothing once deleted', async () => {
    const org = await customer();
    const { path, requests } = await org.register({ events: TYPES });
    await org.call('PATCH', path, { active: false });
    await org.publish(eventOf('security_alert'));
    await org.call('PATCH', path, { active: true });
    await org.publish(eventOf('alert_triggered'));
    expect((await org.call('DELETE', path)).status).toBe(204);
    await org.publish(eventOf('budget_exceeded'));
    await waitOut(product);
    expect(requests.map(({ json }) => json.event)).toEqual(['alert_triggered']);
  });
});
