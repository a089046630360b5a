import { HOUR, MINUTE } from './product.ts';

const CUSTOMERS = ['Zoë Adler', 'Kenji Mori', 'Amara Okafor', 'Lucía Vega', 'Tom Berg'];
const TYPES = ['order.created', 'order.paid', 'order.paid', 'fulfillment.shipping_label.purchased', 'order.refunded'];

const orderEvent = (n) => ({
  id: `evt_${(7_340_000 + n * 7919).toString(36)}`,
  type: TYPES[n % TYPES.length],
  data: {
    order: 1000 + n,
    customer: CUSTOMERS[(n * 3 + (n >> 2)) % 5],
    total: 1250 + ((n * 3701) % 18_000),
    currency: 'EUR',
  },
});

/**
 * A customer after a busy half day. Billing takes all but refunds, which fail for good. Warehouse is down, and holds
 * 105 deliveries. Sales is a Slack channel. The orders are made up, and numbered from 1000.
 */
export async function openShop(product) {
  const tenant = await product.newTenant({
    id: 'northwind',
    name: 'Northwind Traders',
    alert_emails: ['ops@northwind.example'],
  });
  const refusal = { status: 422, body: '{"error":"unknown_reason","message":"A refund needs a reason code."}' };
  const billing = await tenant.newWebhook({
    name: 'Billing',
    events: ['order.*', 'fulfillment.*'],
    answer: ({ json }) => (json.type === 'order.refunded' ? refusal : 200),
    retry_schedule: [MINUTE],
    auth_token: 'billing-token',
  });
  const warehouse = await tenant.newWebhook({ name: 'Warehouse', events: ['stock.*'], answer: 503 });
  const sales = await tenant.newWebhook({ name: 'Sales', events: ['order.paid'], format: 'slack' });
  let orders = 0;
  for (const count of [10, 20, 15, 5]) {
    await product.advance(3 * HOUR);
    await tenant.publishMany(count, (n) => orderEvent(orders + n));
    orders += count;
  }
  await product.advance(10 * MINUTE);
  await tenant.publishMany(105, (n) => ({ type: 'stock.counted', data: { sku: `SKU-${2000 + n}`, left: n % 37 } }));
  await product.advance(20 * MINUTE);
  await tenant.publishMany(4, (n) => orderEvent(orders + n));
  await product.settle();
  return { tenant, billing, warehouse, sales, eventOfOrder: (order) => orderEvent(order - 1000) };
}
