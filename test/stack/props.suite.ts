import { AccountPrincipal } from 'aws-cdk-lib/aws-iam';
import { Stack } from 'aws-cdk-lib/core';
import { beforeAll, expect, test } from 'vitest';
import { propsSchema } from '../../lib/cdk/props-schema.ts';
import { addEveryProp, TOPIC } from '../support/every-prop.ts';
import { newFolder, recommendedFlags, strictApp, synthesize } from './synthesize.ts';

let stack;
let blue;
let given;

// Under the flags of a new CDK app, the schemas and cdk-nag.
beforeAll(() => {
  const scope = new Stack(strictApp(recommendedFlags), 'Shop');
  ({ blue, given } = addEveryProp(scope, newFolder()));
  stack = synthesize(scope);
}, 120_000);

const ofBlue = (type) => stack.all(type).filter(({ id }) => id.startsWith('Blue'));

test('the two constructs use every prop between them', () => {
  expect(given.toSorted()).toEqual(Object.keys(propsSchema.shape).toSorted());
});

test('plain settings reach the functions', () => {
  expect(stack.environment('BlueDeliver')).toMatchObject({
    DEFAULT_PROFILE: 'inline',
    RETENTION_DAYS: '7',
    VAULT_MODE: 'table',
    ALLOWED_CIDRS: '10.1.0.0/16,fd00::/8',
    ALLOW_HTTP: 'true',
  });
  expect(JSON.parse(stack.environment('BluePortal').PORTAL_CONFIG)).toEqual({
    name: 'Shop',
    accentColor: '#0b6bcb',
    embedOrigins: ['https://app.example.com'],
  });
});

test('profiles from a file saved on Windows and from an object are uploaded with their own construct only', () => {
  const profiles = JSON.parse(stack.uploaded('BlueDeliver', 'profiles.json'));
  expect(profiles.inline.signature).toEqual(profiles.github.signature);
  expect(profiles.inline.signature).not.toEqual(profiles.standard.signature);
  expect(JSON.parse(stack.uploaded('GreenDeliver', 'profiles.json'))).not.toHaveProperty('inline');
});

test("the portal's page is uploaded with its function", () => {
  expect(stack.uploaded('BluePortal', 'site/index.html')).toContain('<script');
});

test('two in one stack share no name, secret prefix or metric', () => {
  for (const name of ['VAULT_PREFIX', 'POWERTOOLS_SERVICE_NAME', 'TABLE_NAME', 'ADMIN_SECRET_ARN']) {
    expect(stack.environment('BlueApi')[name]).not.toEqual(stack.environment('GreenApi')[name]);
  }
  const names = Object.values(stack.json.Resources).flatMap(({ Type, Properties = {} }) =>
    Object.entries(Properties)
      .filter(([key]) => /^(Table|Queue|LogGroup|Dashboard|Alarm|Topic|Role)?Name$/.test(key))
      .map(([, name]) => JSON.stringify([Type, name])),
  );
  expect(names.length).toBeGreaterThan(3);
  expect(names).toEqual([...new Set(names)]);
});

test('on an existing bus only the listed sources are taken', () => {
  expect(stack.one('AWS::Events::Rule', 'GreenIntake')).toMatchObject({
    EventBusName: 'company',
    EventPattern: { source: ['billing', 'orders'] },
  });
  expect(stack.environment('GreenDeliver').BUS_NAME).toBe('company');
  expect(stack.all('AWS::Events::EventBus')).toHaveLength(1);
});

test('grantPublish allows PutEvents and denies the source of operational events', () => {
  const Resource = { 'Fn::GetAtt': [stack.one('AWS::Events::EventBus', 'Blue').id, 'Arn'] };
  expect(stack.statements('Producer')).toEqual([
    { Effect: 'Allow', Action: 'events:PutEvents', Resource },
    {
      Effect: 'Deny',
      Action: 'events:PutEvents',
      Resource,
      Condition: { 'ForAnyValue:StringEquals': { 'events:source': 'hookwright' } },
    },
  ]);
});

test('grantPublish refuses a grantee that it could not grant anything', () => {
  expect(() => blue.grantPublish(new AccountPrincipal('333333333333'))).toThrow(/333333333333/);
});

test('another account may publish, but no operational event', () => {
  const { Statement } = stack.one('AWS::Events::EventBusPolicy', 'Blue');
  expect(JSON.stringify(Statement.Principal)).toContain(':iam::222222222222:root');
  expect(Statement.Condition).toEqual({ 'ForAllValues:StringNotEquals': { 'events:source': 'hookwright' } });
});

test('a custom domain is mapped, gets its record, and is where portal links point', () => {
  const domain = stack.one('AWS::ApiGatewayV2::DomainName', 'Blue');
  expect(stack.one('AWS::ApiGatewayV2::ApiMapping', 'Blue').DomainName).toEqual({ Ref: domain.id });
  expect(stack.one('AWS::Route53::RecordSet', 'Blue')).toMatchObject({
    Name: 'webhooks.example.com.',
    HostedZoneId: 'Z1',
  });
  expect(stack.environment('BlueApi').PUBLIC_URL).toBe('https://webhooks.example.com');
});

test("mail goes out under the portal's name, from the one address", () => {
  expect(stack.environment('BlueNotify')).toMatchObject({
    MAIL_FROM: 'webhooks@example.com',
    MAIL_PRODUCT_NAME: 'Shop',
  });
  expect(stack.statements('BlueNotifyRole').find(({ Action }) => Action === 'ses:SendEmail').Condition).toEqual({
    StringEquals: { 'ses:FromAddress': 'webhooks@example.com' },
  });
});

test('the functions that call endpoints run in the private subnets, and may create network interfaces', () => {
  const inside = stack.all('AWS::Lambda::Function').filter(({ VpcConfig }) => VpcConfig);
  expect(inside.map(({ id }) => id.replace(/Function.*/, ''))).toEqual(['BlueApi', 'BlueDeliver']);
  for (const { VpcConfig, Role } of inside) {
    expect(VpcConfig.SubnetIds.map(({ Ref }) => Ref.includes('PrivateSubnet'))).toEqual([true, true]);
    expect(JSON.stringify(stack.one('AWS::IAM::Role', Role['Fn::GetAtt'][0]))).toContain('VPCAccessExecutionRole');
  }
});

test('with DESTROY nothing is left behind', () => {
  const retained = Object.entries(stack.json.Resources).filter(([, { DeletionPolicy }]) =>
    /Retain/.test(DeletionPolicy),
  );
  expect(new Set(retained.map(([id]) => /^(Blue|Green)/.exec(id)?.[0]))).toEqual(new Set(['Green']));
});

test('log retention, throttle and concurrency apply, and what is not given keeps its default', () => {
  expect(ofBlue('AWS::Logs::LogGroup').map(({ RetentionInDays }) => RetentionInDays)).toEqual(Array(7).fill(7));
  expect(stack.one('AWS::ApiGatewayV2::Stage', 'Blue').DefaultRouteSettings).toEqual({
    ThrottlingRateLimit: 40,
    ThrottlingBurstLimit: 1000,
  });
  const capOf = (queue) => stack.one('AWS::Lambda::EventSourceMapping', queue).ScalingConfig.MaximumConcurrency;
  expect([capOf('BlueRetryQueue'), capOf('BlueDeliveryQueue')]).toEqual([3, 200]);
});

test("alarms go to an address, or to the operator's own topic", () => {
  expect(stack.one('AWS::SNS::Subscription', 'Blue')).toMatchObject({
    Protocol: 'email',
    Endpoint: 'on-call@example.com',
  });
  expect(stack.one('AWS::CloudWatch::Alarm', 'GreenAlarmsEventsRejected').AlarmActions).toEqual([TOPIC]);
  expect(stack.all('AWS::SNS::Topic')).toHaveLength(1);
});

test("the largest environment that the props allow fits Lambda's 4 KB", () => {
  // The longest that AWS makes each generated value: an 80-character queue name in a URL, a table name, an ARN.
  const longest = (name) => (name.endsWith('_URL') ? 140 : 255);
  const variables = { ...stack.environment('BlueApi'), ALLOWED_CIDRS: 'x'.repeat(800) };
  const sized = Object.entries(variables).map(([name, value]) => [
    name,
    typeof value === 'string' ? value : 'x'.repeat(longest(name)),
  ]);
  expect(JSON.stringify(Object.fromEntries(sized)).length).toBeLessThan(4096);
});
