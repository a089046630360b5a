import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EventBus, Match } from 'aws-cdk-lib/aws-events';
import { App, CfnParameter, Stack } from 'aws-cdk-lib/core';
import { describe, expect, test } from 'vitest';
import { readContext } from '../../lib/cdk/context.ts';
import { Hookwright } from '../../lib/cdk/index.ts';
import { readSettings } from '../../lib/cdk/settings.ts';
import { newFolder, newStack, strictApp, synthesize } from './synthesize.ts';

const entry = (more) => ({ pattern: { source: ['shop'] }, tenant: 'detail.customer.id', ...more });
const settingsOf = (props, stack = newStack()) =>
  readSettings(stack, typeof props === 'function' ? props(stack) : props);
const parameter = (stack) => new CfnParameter(stack, 'Name').valueAsString;

describe('a stack that forwards', () => {
  const stack = new Stack(strictApp(), 'Shop', { env: { account: '111111111111', region: 'eu-west-1' } });
  const orders = new EventBus(stack, 'Orders');
  new Hookwright(stack, 'Webhooks', {
    forward: [
      entry(),
      entry({ bus: 'default', pattern: { detailType: Match.prefix('Order') }, type: 'order.changed' }),
      entry({ bus: orders, pattern: { source: ['shop'], detail: { store: [parameter(stack)] } } }),
    ],
  });
  const built = synthesize(stack);
  const rules = built.all('AWS::Events::Rule').filter(({ id }) => id.includes('Forward'));

  test('has a rule for each entry of another bus, which leaves out operational events', () => {
    expect(rules.map(({ EventBusName, EventPattern }) => [EventBusName, EventPattern])).toEqual([
      [undefined, { 'detail-type': [{ prefix: 'Order' }], source: [{ 'anything-but': ['hookwright'] }] }],
      [stack.resolve(orders.eventBusName), { source: ['shop'], detail: { store: [{ Ref: 'Name' }] } }],
    ]);
  });

  test.each(['IntakeQueuePolicy', 'IntakeDeadLettersPolicy'])('%s admits those rules in one statement', (id) => {
    const { Statement } = built.one('AWS::SQS::QueuePolicy', id).PolicyDocument;
    expect(Statement.map(({ Condition }) => Condition.ArnEquals?.['aws:SourceArn'])).toContainEqual(
      rules.map((rule) => ({ 'Fn::GetAtt': [rule.id, 'Arn'] })),
    );
  });

  test('raises an alarm if any rule drops an event', () => {
    const alarms = built.all('AWS::CloudWatch::Alarm').filter(({ id }) => id.includes('EventsDropped'));
    for (const { id } of rules) expect(JSON.stringify(alarms)).toContain(id);
  });

  test('uploads no token, whose text would differ from one synthesis to the next', () => {
    const patterns = JSON.parse(built.uploaded('Dispatch', 'forward.json')).map(({ pattern }) => pattern);
    expect(patterns).toEqual([{ source: ['shop'] }, { 'detail-type': [{ prefix: 'Order' }] }, null]);
  });
});

test('a pattern can hold a value from another stack', () => {
  const stack = newStack();
  const other = new Stack(App.of(stack), 'Files', { env: { account: stack.account, region: stack.region } });
  const pattern = { detail: { bucket: [new EventBus(other, 'Named').eventBusName] } };
  new Hookwright(stack, 'Webhooks', { forward: [entry({ bus: 'default', pattern })] });
  const [bucket] = synthesize(stack).one('AWS::Events::Rule', 'Forward').EventPattern.detail.bucket;
  expect(bucket).not.toHaveProperty('Ref');
  expect(JSON.stringify(bucket)).toContain('Files');
});

test('an entry keeps its rule when its paths or its place change, and twins have a rule each', () => {
  const keysOf = (...forward) => settingsOf({ forward }).forward.map(({ entry }) => entry.key);
  const [key] = keysOf(entry());
  expect(keysOf(entry({ bus: 'default' }), entry({ tenant: 'detail.buyer' }))[1]).toBe(key);
  expect(new Set(keysOf(entry(), entry({ tenant: 'detail.seller' }))).size).toBe(2);
});

test.each([undefined, 'default'])('an existing bus, named as %s, needs a rule beside the intake rule', (bus) => {
  const { forward } = settingsOf((stack) => ({
    existingBus: { bus: EventBus.fromEventBusName(stack, 'Bus', 'default'), sources: ['billing'] },
    forward: [entry({ bus, pattern: { source: ['shop'], account: [parameter(stack)] } })],
  }));
  expect(forward).toMatchObject([{ entry: { bus: null }, rule: { busName: 'default', except: ['billing'] } }]);
});

function fileWith(text, encoding) {
  const file = join(newFolder(), 'forward.json');
  writeFileSync(file, text, encoding);
  return file;
}

test('the context takes the entries as a file, also as Windows saves it, or as JSON', () => {
  const file = fileWith(`\ufeff${JSON.stringify([entry()])}\r\n`, 'utf16le');
  for (const forward of [file, JSON.stringify([entry()])]) {
    const { props } = readContext(new App({ context: { forward } }));
    expect(settingsOf(props).forward).toMatchObject([{ entry: { tenant: 'detail.customer.id', data: 'detail' } }]);
  }
});

test.each([
  ['tenant: must be a path', { tenant: undefined }],
  ['tenant: must be a path', { tenant: 'detail..id' }],
  ['tenant: A bus event has no field "customer"', { tenant: 'customer.id' }],
  ['data: A bus event has no field "details"; the nearest is "detail"', { data: 'details.order' }],
  ['id: must be a path', { id: 'detail.lines[*].id' }],
  ['tenant: has white space', { tenant: 'detail.customer.id ' }],
  ['data: must be a path', { data: '$' }],
  ['id: cannot be the path of the tenant', { id: '$.detail.customer.id' }],
  ['tenant: must lead to an id inside "detail"', { tenant: 'detail' }],
  ['id: must lead to an id inside "detail"', { id: 'detail' }],
  ['type: "detail.kind" would be sent as it is', { type: 'detail.kind' }],
  ['pattern: has both detailType and detail-type', { pattern: { detailType: ['a'], 'detail-type': ['b'] } }],
  ['type: ', { type: 'order.*' }],
  ['tenantId: is not a known setting', { tenantId: 'detail.id' }],
  ['pattern: must be an event pattern', { pattern: 'shop' }],
  ['pattern: A pattern is an object with at least one field', { pattern: {} }],
  ['pattern.source: A field takes a list', { pattern: { source: 'shop' } }],
  ['pattern.detail_type: A bus event has no field "detail_type"', { pattern: { detail_type: ['a'] } }],
  ['pattern.source.0: The operator "contains" is not supported', { pattern: { source: [{ contains: 'a' }] } }],
  ['pattern.source.0: wildcard takes', { pattern: { source: [{ wildcard: 'a**' }] } }],
  ['pattern.source: cannot be "hookwright"', { pattern: { source: ['shop', 'hookwright'] } }],
  ['pattern.source: cannot be "hookwright"', { pattern: { $or: [{ source: ['hookwright'] }, { region: ['a'] }] } }],
  ['pattern: must fit in 2048 characters', { pattern: { source: ['s'.repeat(2048)] } }],
  ['bus: must be "default", the name or ARN', { bus: 'my bus' }],
  ["bus: must be in the stack's region", { bus: 'arn:aws:events:us-east-1:111111111111:event-bus/orders' }],
  ["bus: must be in the stack's account", { bus: 'arn:aws:events:eu-west-1:222222222222:event-bus/orders' }],
])('synthesis reports %s', (problem, mistake) => {
  expect(() => settingsOf({ forward: [entry(), entry(mistake)] })).toThrow(`forward[1].${problem}`);
});

test.each([
  ['forward: missing.json cannot be read', { forward: 'missing.json' }],
  ['line 2, column 1. A comma must not follow the last entry', () => ({ forward: fileWith('[{},\n]') })],
  ['forward: must be a list', { forward: entry() }],
  ['forward: must have at most 30', { forward: Array(31).fill(entry()) }],
  [
    'forward[0].type: "order.craeted" is not a known event type. The nearest is "order.created"',
    { catalog: [{ name: 'order.created' }], forward: [entry({ type: 'order.craeted' })] },
  ],
  [
    'forward[0].type: "OrderPlaced" is not a known event type',
    { catalog: [{ name: 'order.created' }], forward: [entry({ pattern: { detailType: ['OrderPlaced'] } })] },
  ],
  [
    "forward[0].bus: must be in the stack's region",
    (stack) => {
      const bus = EventBus.fromEventBusArn(stack, 'Far', 'arn:aws:events:us-east-1:111111111111:event-bus/orders');
      return { forward: [entry({ bus })] };
    },
  ],
  ['known only at deployment', (stack) => ({ forward: [entry({ pattern: { source: [parameter(stack)] } })] })],
])('synthesis reports %s', (problem, props) => {
  expect(() => settingsOf(props)).toThrow(problem);
});
