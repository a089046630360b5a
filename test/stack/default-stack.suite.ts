import { readFileSync } from 'node:fs';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { CfnResource, Stack } from 'aws-cdk-lib/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { HookwrightStack } from '../../lib/cdk/stack.ts';
import { dashboardMetrics } from '../support/dashboard.ts';
import { strictApp, synthesize } from './synthesize.ts';

let stack;
// This also is the test that the default stack passes CloudFormation's schemas and the AwsSolutions rules.
beforeAll(() => {
  stack = synthesize(new HookwrightStack(strictApp(), {}));
}, 120_000);

const actionsOf = (role) => stack.statements(role).flatMap(({ Action }) => Action);

describe('stored data', () => {
  test('keeps its logical ids, because a new id replaces the resource and strands what it holds', () => {
    const types = ['DynamoDB::Table', 'SecretsManager::Secret', 'SQS::Queue', 'Events::EventBus', 'Logs::LogGroup'];
    expect(types.flatMap((type) => stack.all(`AWS::${type}`).map(({ id }) => id))).toEqual([
      'WebhooksTable55C3C645',
      'WebhooksAdminSecret7718359F',
      'WebhooksVaultKeyFE200D5B',
      'WebhooksIntakeDeadLetters9805B075',
      'WebhooksDeliveryDeadLetters169E6176',
      'WebhooksRetryDeadLetters5C32BD28',
      'WebhooksJobsDeadLetters9FD7622B',
      'WebhooksNotifyDeadLettersC8615711',
      'WebhooksIntakeQueue8C50809E',
      'WebhooksDeliveryQueue42B30D41',
      'WebhooksRetryQueueB35BBCC6',
      'WebhooksJobsQueueB8A3C3BE',
      'WebhooksNotifyQueue9120D805',
      'WebhooksBus3D496B3D',
      'WebhooksAccessLogs9756F6F0',
      'WebhooksApiLogsC695B3FE',
      'WebhooksPortalLogs86F224AC',
      'WebhooksDispatchLogs7C8B2188',
      'WebhooksDeliverLogs0040154C',
      'WebhooksJobsLogsC5B5ACA1',
      'WebhooksNotifyLogsDDE879F2',
    ]);
  });

  test('the API keeps its logical id, and with it the address that tenants call', () => {
    expect(stack.all('AWS::ApiGatewayV2::Api').map(({ id }) => id)).toEqual(['WebhooksHttpApiBA532BCA']);
  });

  test('the secrets keep their recipes, because a new recipe replaces a live value', () => {
    expect(stack.all('AWS::SecretsManager::Secret').map((secret) => secret.GenerateSecretString)).toEqual([
      { ExcludePunctuation: true, PasswordLength: 48 },
      { ExcludePunctuation: true, PasswordLength: 64 },
    ]);
  });

  test('the table is on demand, expires items, can be restored, and outlives the stack with its key', () => {
    expect(stack.one('AWS::DynamoDB::Table', 'Table')).toMatchObject({
      BillingMode: 'PAY_PER_REQUEST',
      TimeToLiveSpecification: { AttributeName: 'ttl', Enabled: true },
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      GlobalSecondaryIndexes: [{ IndexName: 'list', Projection: { ProjectionType: 'KEYS_ONLY' } }],
      DeletionPolicy: 'RetainExceptOnCreate',
      UpdateReplacePolicy: 'Retain',
    });
    expect(stack.one('AWS::SecretsManager::Secret', 'VaultKey').DeletionPolicy).toBe('RetainExceptOnCreate');
  });

  test('a first deployment that fails leaves nothing behind', () => {
    expect(Object.values(stack.json.Resources).filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain')).toEqual([]);
  });

  test('nothing that is retained has a name that would block the next deployment', () => {
    const retained = Object.values(stack.json.Resources).filter(({ DeletionPolicy }) => /Retain/.test(DeletionPolicy));
    const names = retained.map(({ Properties }) => Properties.TableName ?? Properties.Name ?? Properties.LogGroupName);
    expect(names.filter(Boolean)).toEqual([
      { 'Fn::Join': ['', ['/aws/vendedlogs/hookwright/', { Ref: 'WebhooksHttpApiBA532BCA' }]] },
    ]);
  });
});

describe('a new account', () => {
  test('is asked for no parameter, custom resource or reserved concurrency', () => {
    expect(Object.keys(stack.json.Parameters)).toEqual(['BootstrapVersion']);
    expect(JSON.stringify(stack.json)).not.toMatch(/Custom::|CustomResource|ReservedConcurrentExecutions/);
  });

  test('is told the API, the bus and the admin secret', () => {
    expect(Object.keys(stack.json.Outputs)).toEqual(['ApiUrl', 'BusName', 'AdminSecretArn']);
  });

  test('runs six functions on Node 24 and arm64, whose logs expire', () => {
    const functions = stack.all('AWS::Lambda::Function');
    expect(functions.map(({ Runtime, Architectures }) => `${Runtime} ${Architectures}`)).toEqual(
      Array(6).fill('nodejs24.x arm64'),
    );
    for (const { LoggingConfig } of functions) {
      expect(stack.one('AWS::Logs::LogGroup', LoggingConfig.LogGroup.Ref).RetentionInDays).toBe(30);
    }
  });

  test('sends only by HTTPS to public addresses, and no mail', () => {
    expect(stack.environment('Deliver')).toMatchObject({ ALLOW_HTTP: 'false', ALLOWED_CIDRS: '' });
    expect(stack.environment('Notify')).not.toHaveProperty('MAIL_FROM');
    expect(actionsOf('NotifyRole')).not.toContain('ses:SendEmail');
  });

  test('has a throttled API with an access log', () => {
    const stage = stack.one('AWS::ApiGatewayV2::Stage', 'Stage');
    expect(stage.DefaultRouteSettings).toEqual({ ThrottlingRateLimit: 1000, ThrottlingBurstLimit: 1000 });
    expect(JSON.stringify(stage.AccessLogSettings.DestinationArn)).toContain('AccessLogs');
  });
});

describe.each([
  ['Intake', 'Dispatch', 10],
  ['Delivery', 'Deliver', 10],
  ['Retry', 'Deliver', 10],
  ['Jobs', 'Jobs', 1],
  ['Notify', 'Notify', 10],
])('the %s queue', (name, consumerName, batchSize) => {
  test(`invokes ${consumerName} at once, under a cap, with loop detection off`, () => {
    const mapping = stack.one('AWS::Lambda::EventSourceMapping', `${name}Queue`);
    const consumer = stack.one('AWS::Lambda::Function', consumerName);
    expect(mapping).toMatchObject({
      FunctionName: { Ref: consumer.id },
      BatchSize: batchSize,
      FunctionResponseTypes: ['ReportBatchItemFailures'],
    });
    expect(mapping.MaximumBatchingWindowInSeconds).toBeUndefined();
    expect(mapping.ScalingConfig.MaximumConcurrency).toBeGreaterThanOrEqual(2);
    expect(consumer.RecursiveLoop).toBe('Allow');
  });

  test('hides a message for six timeouts, and has dead letters that keep it for 14 days', () => {
    const queue = stack.one('AWS::SQS::Queue', `${name}Queue`);
    const deadLetters = stack.one('AWS::SQS::Queue', `${name}DeadLetters`);
    expect(queue.VisibilityTimeout).toBe(6 * stack.one('AWS::Lambda::Function', consumerName).Timeout);
    expect(queue.RedrivePolicy).toEqual({
      deadLetterTargetArn: { 'Fn::GetAtt': [deadLetters.id, 'Arn'] },
      maxReceiveCount: 8,
    });
    for (const each of [queue, deadLetters]) {
      expect(each).toMatchObject({ MessageRetentionPeriod: 1_209_600, SqsManagedSseEnabled: true });
    }
  });
});

test.each(['Intake', 'Notify'])('the %s rule may write to its queue and to its dead letters', (name) => {
  const rule = stack.one('AWS::Events::Rule', name);
  const [{ Arn, DeadLetterConfig }] = rule.Targets;
  for (const { 'Fn::GetAtt': target } of [Arn, DeadLetterConfig.Arn]) {
    const policy = stack.all('AWS::SQS::QueuePolicy').find(({ Queues }) => Queues[0].Ref === target[0]);
    expect(policy.PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({
        Effect: 'Allow',
        Principal: { Service: 'events.amazonaws.com' },
        Condition: { ArnEquals: { 'aws:SourceArn': { 'Fn::GetAtt': [rule.id, 'Arn'] } } },
      }),
    );
  }
});

test('the checks that this stack passes do refuse a queue without TLS, and a property that does not exist', () => {
  const plain = new Stack(strictApp(), 'Plain');
  new Queue(plain, 'Queue');
  expect(() => synthesize(plain)).toThrow(/AwsSolutions-SQS4/);
  const invalid = new Stack(strictApp(), 'Invalid');
  new CfnResource(invalid, 'Bus', { type: 'AWS::Events::EventBus', properties: { Name: 'a', Colour: 'red' } });
  expect(() => synthesize(invalid)).toThrow(/Colour/);
});

test('operational events never come back in as events to send', () => {
  expect(stack.one('AWS::Events::Rule', 'Intake').EventPattern).toEqual({
    source: [{ 'anything-but': ['hookwright'] }],
  });
});

describe('grants', () => {
  test('name every action and resource, and allow no Scan', () => {
    const statements = stack.all('AWS::IAM::Policy').flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    expect(statements.flatMap(({ Action }) => Action).filter((action) => /\*|Scan/.test(action))).toEqual([]);
    expect(statements.flatMap(({ Resource }) => Resource)).not.toContain('*');
  });

  test('let the portal do nothing but log', () => {
    expect(actionsOf('PortalRole')).toEqual(['logs:CreateLogStream', 'logs:PutLogEvents']);
  });

  test('let only the API read the admin key', () => {
    const readers = stack.all('AWS::IAM::Policy').filter((policy) => JSON.stringify(policy).includes('AdminSecret'));
    expect(readers.map(({ id }) => id)).toEqual([expect.stringContaining('ApiRole')]);
  });

  test('let the function that talks to strangers change no secret', () => {
    const onSecrets = actionsOf('DeliverRole').filter((action) => action.startsWith('secretsmanager:'));
    expect(new Set(onSecrets)).toEqual(new Set(['secretsmanager:GetSecretValue']));
  });
});

describe('alarms', () => {
  test('watch every queue, dead-letter queue and function', () => {
    const watched = stack.all('AWS::CloudWatch::Alarm').map(({ Dimensions }) => JSON.stringify(Dimensions));
    const resources = [...stack.all('AWS::SQS::Queue'), ...stack.all('AWS::Lambda::Function')];
    expect(resources.filter(({ id }) => !watched.some((dimensions) => dimensions.includes(id)))).toEqual([]);
  });

  test("and the dashboard read AWS's metrics by the names and dimensions that AWS publishes", () => {
    const ofAlarms = stack
      .all('AWS::CloudWatch::Alarm')
      .map(({ Namespace, MetricName, Dimensions }) => [Namespace, MetricName, ...Dimensions.map(({ Name }) => Name)]);
    const ofGraphs = dashboardMetrics(stack.json).map(({ namespace, name, dimensions }) => [
      namespace,
      name,
      ...Object.keys(dimensions),
    ]);
    const read = [...ofAlarms, ...ofGraphs].filter(([namespace]) => namespace.startsWith('AWS/'));
    expect([...new Set(read.map((metric) => metric.join(' ')))].sort()).toEqual([
      'AWS/ApiGateway 4xx ApiId',
      'AWS/ApiGateway 5xx ApiId',
      'AWS/ApiGateway Count ApiId',
      'AWS/ApiGateway Latency ApiId',
      'AWS/DynamoDB ReadThrottleEvents TableName',
      'AWS/DynamoDB WriteThrottleEvents GlobalSecondaryIndexName TableName',
      'AWS/DynamoDB WriteThrottleEvents TableName',
      'AWS/Events InvocationsFailedToBeSentToDlq EventBusName RuleName',
      'AWS/Lambda Duration FunctionName',
      'AWS/Lambda Errors FunctionName',
      'AWS/Lambda Throttles FunctionName',
      'AWS/SQS ApproximateAgeOfOldestMessage QueueName',
      'AWS/SQS ApproximateNumberOfMessagesVisible QueueName',
    ]);
  });

  test('read our own metrics under the dimension that the functions write', () => {
    expect(stack.one('AWS::CloudWatch::Alarm', 'EventsRejected')).toMatchObject({
      Namespace: stack.environment('Dispatch').POWERTOOLS_METRICS_NAMESPACE,
      Dimensions: [{ Name: 'service', Value: stack.environment('Dispatch').POWERTOOLS_SERVICE_NAME }],
    });
  });

  test('all go to a topic that CloudWatch may publish to', () => {
    const topic = stack.one('AWS::SNS::Topic', 'AlarmTopic');
    for (const alarm of stack.all('AWS::CloudWatch::Alarm')) expect(alarm.AlarmActions).toEqual([{ Ref: topic.id }]);
    expect(topic.KmsMasterKeyId).toBeUndefined();
    expect(stack.one('AWS::SNS::TopicPolicy', 'AlarmTopic').PolicyDocument.Statement).toContainEqual(
      expect.objectContaining({ Effect: 'Allow', Principal: { Service: 'cloudwatch.amazonaws.com' } }),
    );
  });

  test('each have the runbook entry that they name, and the runbook has no other', () => {
    const named = stack
      .all('AWS::CloudWatch::Alarm')
      .map(({ AlarmDescription }) => /See "(\w+)"/.exec(AlarmDescription)?.[1]);
    const entries = [...readFileSync('docs/runbook.md', 'utf8').matchAll(/^### (\w+)$/gm)].map(
      ([, heading]) => heading,
    );
    expect(entries.sort()).toEqual(named.sort());
  });
});
