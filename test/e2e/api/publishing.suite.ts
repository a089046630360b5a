import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, test } from 'vitest';
import { product } from '../../support/shared-product.ts';
import { itemsOf } from '../../support/stored.ts';

const KIB = 1024;
let tenant = null;
let webhook = null;

beforeEach(async ({ task }) => {
  // Refusals leave nothing behind, so they share a tenant.
  if (tenant && task.suite?.name === 'refusals' && webhook.requests.length === 0) return;
  tenant = await product.newTenant();
  webhook = await tenant.newWebhook();
});

const eventText = (data = '1', more = '') => `{"tenant_id":"${tenant.id}","type":"a.b","data":${data}${more}}`;
const post = (body, headers) => product.admin.send('POST', '/events', body, headers);
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

async function arrivedData() {
  await product.settle();
  return webhook.requests.map(({ body }) => body.slice(body.indexOf('"data":') + 7, -1));
}

describe('input as people send it', () => {
  const DATA = '{"name":"Zoë 🙂"}';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  const inUtf16 = (text) => [
    utf16(`\ufeff${text}`),
    utf16(`\ufeff${text}`).swap16(),
    utf16(text),
    utf16(text).swap16(),
  ];
  const inUtf8 = (text) => [Buffer.from(text), Buffer.from(`\ufeff${text}\r\n`)];
  const AS_TEXT = ['application/json', 'text/plain; charset=utf-16'];
  const AS_BYTES = ['application/x-www-form-urlencoded', 'application/octet-stream'];

  test.each([
    ['UTF-8 is read whatever its content type', DATA, inUtf8, [...AS_TEXT, ...AS_BYTES]],
    ['a U+FFFD that was really sent arrives', '"\ufffd \ufffd"', inUtf8, [...AS_TEXT, ...AS_BYTES]],
    ['UTF-16 is read if the gateway passes it as bytes', DATA, inUtf16, AS_BYTES],
    ['UTF-16 is read if the gateway has damaged no more than its mark', '"Zoe 中"', inUtf16, AS_TEXT],
  ])('%s, with or without a byte-order mark', async (_, data, encode, types) => {
    const bodies = encode(eventText(data));
    for (const body of bodies) {
      for (const type of types) expect((await post(body, { 'content-type': type })).status).toBe(202);
    }
    expect(await arrivedData()).toEqual(Array(bodies.length * types.length).fill(data));
  });

  test.each([
    ['Latin-1', () => [Buffer.from(eventText('"Café"'), 'latin1')]],
    ['UTF-8 with a U+FFFD and a stray byte', () => [Buffer.from(eventText('"\xef\xbf\xbd\xe9"'), 'latin1')]],
    ['UTF-16', () => inUtf16(eventText(DATA))],
  ])('%s that the gateway has damaged is refused, with the cause and the remedy', async (_, bodies) => {
    for (const body of bodies()) {
      expect((await post(body, { 'content-type': 'application/json' })).body).toMatchObject({
        code: 'invalid_text',
        detail: expect.stringMatching(/API Gateway replaced.*Send it in UTF-8/),
      });
    }
    expect(await arrivedData()).toEqual([]);
  });

  test('spaces around a key or a name, any case of bearer, and a trailing slash are fine', async () => {
    const answer = await product.request('POST', '/api/v1/events/', {
      headers: { authorization: `bEaReR   ${product.runtime.adminKey}` },
      body: { tenant_id: ` ${tenant.id} `, type: ' a.b\n', data: null },
    });
    expect(answer.status).toBe(202);
    expect(await arrivedData()).toEqual(['null']);
    expect(webhook.requests[0].json.type).toBe('a.b');
  });

  test('a time with an offset or in epoch seconds is normalised', async () => {
    for (const timestamp of ['2026-03-20T16:32:00+02:00', 1774017120, '2026-03-20 14:32:00z']) {
      await tenant.publish({ timestamp });
    }
    expect(webhook.requests.map(({ json }) => json.timestamp)).toEqual(Array(3).fill('2026-03-20T14:32:00.000Z'));
  });

  test('a wrong route or method says what there is', async () => {
    expect((await product.admin.send('GET', '/hooks')).body).toMatchObject({ status: 404, code: 'no_such_route' });
    const { status, headers } = await product.admin.send('PUT', '/tenants', {});
    expect([status, headers.get('allow')]).toEqual([405, 'POST, GET']);
  });
});

describe('refusals', () => {
  test.each([
    ['bytes that are not text', () => Buffer.from(eventText('"\xe9"'), 'latin1'), 400, /not valid text/],
    ['broken JSON', () => eventText('{"a":}'), 400, /not valid JSON/],
    ['an array', () => '[]', 400, /JSON object/],
    ['no data', () => ({ tenant_id: tenant.id, type: 'a' }), 400, /data: Required/],
    ['no tenant', () => ({ type: 'a', data: 1 }), 400, /tenant_id: Required/],
    ['an unknown tenant', () => ({ tenant_id: 'nobody', type: 'a', data: 1 }), 400, /no tenant nobody/],
    ['a type with a line break', () => ({ tenant_id: tenant.id, type: 'a\nb', data: 1 }), 400, /type: /],
    ['an unknown field', () => eventText('1', ',"payload":1'), 400, /payload: Unknown field/],
    ['a time with no zone', () => eventText('1', ',"timestamp":"2026-03-20T14:32:00"'), 400, /ambiguous/],
    ['a time in milliseconds', () => eventText('1', ',"timestamp":1774017120000'), 400, /milliseconds/],
    ['a tenant and a broadcast', () => eventText('1', ',"broadcast":true'), 400, /not both/],
    ['a broadcast of an ordinary type', () => ({ broadcast: true, type: 'a', data: 1 }), 400, /broadcast type/],
    ['a body over 1 MiB', () => eventText() + ' '.repeat(1024 * KIB), 413, /1 MiB/],
    ['data over 900 KiB of UTF-8', () => eventText(`"${'é'.repeat(450 * KIB)}"`), 413, /900 KiB/],
    ['data 101 deep', () => eventText(nested(101)), 400, /100 levels/],
    ['data 100,000 deep', () => eventText(nested(100_000)), 400, /100 levels/],
    ['attributes 100,000 deep', () => eventText('1', `,"attributes":${nested(100_000)}`), 400, /attributes/],
    ['an id 100,000 deep', () => eventText('1', `,"id":${nested(100_000)}`), 400, /id: /],
    ['attributes over 16 KiB', () => eventText('1', `,"attributes":{"a":"${'x'.repeat(16 * KIB)}"}`), 413, /16 KiB/],
  ])('%s', async (_, body, status, detail) => {
    expect((await post(body())).body).toMatchObject({ status, detail: expect.stringMatching(detail) });
    expect(await arrivedData()).toEqual([]);
  });

  test('a webhook body 100,000 deep is a 400 in any field, under a dialect too', async () => {
    const floe = await product.newTenant({ profile: 'floe' });
    for (const field of ['filter', 'headers', 'events', 'oauth2', 'other']) {
      const body = `{"url":"${webhook.endpoint.url}","scope":"global","events":["*"],"${field}":${nested(100_000)}}`;
      expect((await tenant.api.send('POST', '/webhooks', body)).status, field).toBe(400);
      expect((await product.request('POST', '/v1/developer/webhooks', { key: floe.key, body })).status, field).toBe(
        400,
      );
    }
  });
});

test('data at the limits arrives whole by both ways in, however much it grows when escaped', async () => {
  const payloads = [
    nested(100),
    `"${'\\"'.repeat(128 * KIB - 1)}"`,
    `"${'\uffff'.repeat(87_380)}"`,
    `[${'\t'.repeat(256 * KIB - 2)}]`,
  ];
  for (const data of payloads) {
    expect((await post(eventText(data))).status).toBe(202);
    await product.settle();
  }
  await product.putEvents(['a.b', `{"tenant_id":"${tenant.id}","data":${payloads[1]}}`]);
  expect(await arrivedData()).toEqual([...payloads, payloads[1]]);
});

test('the first event with an id wins, and the id belongs to its tenant', async () => {
  const other = await product.newTenant();
  const others = await other.newWebhook();
  for (const data of [1, 2]) expect(await tenant.publish({ id: 'same', data })).toBe('same');
  await other.publish({ id: 'same', data: 3 });
  expect(await arrivedData()).toEqual(['1']);
  expect(others.requests).toHaveLength(1);
});

test('a batch answers for each event in order, and a bad one does not stop the rest', async () => {
  const events = [
    eventText('5.0', ',"id":"a"'),
    '{"type":"a"}',
    eventText('2', ',"id":"a"'),
    '7',
    eventText('[ 1e2 ]'),
  ];
  const { status, body } = await product.admin.send('POST', '/events/batch', `{"events":[${events}]}`);
  expect(status).toBe(202);
  expect(body.results).toMatchObject([
    { id: 'a' },
    { error: { status: 400 } },
    { id: 'a' },
    { error: {} },
    { id: expect.any(String) },
  ]);
  expect((await arrivedData()).sort()).toEqual(['5.0', '[ 1e2 ]']);
});

test('a batch takes 100 events and refuses 101', async () => {
  const batchOf = (count) =>
    product.admin.send('POST', '/events/batch', `{"events":[${Array(count).fill(eventText())}]}`);
  expect((await batchOf(101)).body).toMatchObject({ status: 400, detail: expect.stringContaining('100') });
  expect((await batchOf(100)).status).toBe(202);
  expect(await arrivedData()).toHaveLength(100);
});

describe('data of 900 KiB', () => {
  const LARGEST = 900 * KIB;
  const filled = (start) => `"${start}${'x'.repeat(LARGEST - 2 - Buffer.byteLength(start))}"`;
  const noise = (bytes) => randomBytes(bytes).toString('base64');
  const byHttp = (id, data) =>
    product.admin.post('/events', `{"tenant_id":"${id}","id":"big","type":"a","data":${data}}`);
  const byBus = (id, data) => product.putEvents(['a', `{"tenant_id":"${id}","id":"big","data":${data}}`]);

  test.each([
    ['that does not compress, by the bus', () => filled(noise(690_000)), byBus],
    [
      'that does not compress and is full of escapes, by HTTP',
      () => filled(noise(510_000).replace(/.{6}/g, '$&\\"')),
      byHttp,
    ],
    ['that is all quotes and noncharacters, by HTTP', () => filled('\\"\uFFFF'.repeat(184_000)), byHttp],
  ])('%s, arrives as it was written, once, and can be read and erased', async (_, make, publish) => {
    const [own, data] = [await product.newTenant(), make()];
    const webhook = await own.newWebhook();
    for (const _repeat of [1, 2]) await publish(own.id, data).then(product.settle);
    expect(webhook.requests.map(({ body }) => body.includes(data))).toEqual([true]);
    expect((await own.api.get('/events')).events[0].data === JSON.parse(data)).toBe(true);
    const [{ id }] = await webhook.deliveries();
    expect((await own.api.get(`${webhook.path}/deliveries/${id}`)).request.body.includes(data)).toBe(true);
    await product.admin.delete(`/tenants/${own.id}/events/big/payload`);
    expect((await itemsOf(product)).filter(({ pk }) => pk.S.startsWith('payload#'))).toEqual([]);
  });
});

test('a payload is stored deflated only where that saves a write unit', async () => {
  const own = await product.newTenant();
  const payloads = { small: 'x'.repeat(300), repetitive: 'x'.repeat(1500), noisy: randomBytes(900).toString('base64') };
  for (const [id, data] of Object.entries(payloads)) await own.publish({ id: `stored-${id}`, data });
  const stored = (await itemsOf(product)).filter(({ pk }) => pk.S.includes('#stored-'));
  expect(stored.filter(({ deflated }) => deflated).map(({ pk }) => pk.S.split('#')[2])).toEqual(['stored-repetitive']);
  expect((await own.api.all('/events')).map(({ data }) => data).reverse()).toEqual(Object.values(payloads));
});
