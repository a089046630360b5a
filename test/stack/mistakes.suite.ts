import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { HostedZone } from 'aws-cdk-lib/aws-route53';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { CfnParameter, Duration, RemovalPolicy } from 'aws-cdk-lib/core';
import { expect, test } from 'vitest';
import { Hookwright } from '../../lib/cdk/index.ts';
import { propsSchema } from '../../lib/cdk/props-schema.ts';
import { readSettings } from '../../lib/cdk/settings.ts';
import { newFolder, newStack } from './synthesize.ts';

function problemsOf(props) {
  const stack = newStack();
  try {
    new Hookwright(stack, 'Webhooks', typeof props === 'function' ? props(stack) : props);
  } catch (error) {
    const [heading, ...problems] = error.message.split('\n  - ');
    expect(heading).toBe('Invalid settings for Shop/Webhooks:');
    return problems;
  }
  return [];
}

function fileWith(content) {
  const file = join(newFolder(), 'acme.json');
  writeFileSync(file, content);
  return file;
}

const bus = (stack, place = 'eu-west-1:111111111111') =>
  EventBus.fromEventBusArn(stack, 'Bus', `arn:aws:events:${place}:event-bus/company`);
const certificate = (stack, region = 'eu-west-1') =>
  Certificate.fromCertificateArn(stack, 'Cert', `arn:aws:acm:${region}:111111111111:certificate/abc`);
const zone = (stack) =>
  HostedZone.fromHostedZoneAttributes(stack, 'Zone', { hostedZoneId: 'Z1', zoneName: 'example.com' });

test.each([
  ['retention: must be 1 to 365 whole days', { retention: Duration.hours(36) }],
  ['retention: must be 1 to 365 whole days', { retention: Duration.days(366) }],
  ['retention: must be a Duration', { retention: 30 }],
  ['removalPolicy: must be RETAIN', { removalPolicy: RemovalPolicy.SNAPSHOT }],
  ['vault: must be "secrets-manager" or "table"', { vault: 'kms' }],
  ['allowedCidrs[1]: must be a CIDR range', { allowedCidrs: ['10.0.0.0/8', '10.0.0.1'] }],
  ['allowedCidrs[0]: must be a CIDR range', { allowedCidrs: ['10.0.0.0/33'] }],
  ['allowedCidrs[0]: must be a CIDR range', { allowedCidrs: ['010.0.0.0/8'] }],
  ['allowedCidrs: must fit in 800 characters', { allowedCidrs: Array(100).fill('10.10.0.0/16') }],
  ['publisherAccounts[0]: must be a 12-digit account id', { publisherAccounts: ['*'] }],
  ['mail.from: must be a bare address', { mail: { from: 'Shop <a@example.com>' } }],
  ['mail.productName: must be one line', { mail: { from: 'a@example.com', productName: 'Shop\r\nBcc: b' } }],
  ['concurrency.retry: must be a whole number from 2 to 1000', { concurrency: { retry: 1 } }],
  ['throttle.rateLimit: must be a whole number from 1', { throttle: { rateLimit: 0 } }],
  ['portal.embedOrigins[0]: must be an origin', { portal: { embedOrigins: ['https://a.example; script-src *'] } }],
  ['portal: must fit in 3900 bytes', { portal: { logoUrl: `data:image/png;base64,${'A'.repeat(4000)}` } }],
  ['portal.colour: is not a known setting', { portal: { colour: '#000' } }],
  ['retentionDays: is not a known setting', { retentionDays: 7 }],
  ['constructor: is not a known setting', { constructor: 7 }],
  ['defaultProfile: "toString" is not a profile; allowed: standard, floopy', { defaultProfile: 'toString' }],
  ['profiles[0]: extends: "nope" is not a profile; allowed: standard', { profiles: [{ name: 'a', extends: 'nope' }] }],
  ['missing.json: cannot be read', { profiles: ['missing.json'], defaultProfile: 'missing' }],
  ['acme.json: is not JSON', () => ({ profiles: [fileWith('{"name": }')] })],
  ['acme.json: is not UTF-8 or UTF-16 text', () => ({ profiles: [fileWith(Buffer.from([0x7b, 0xe9, 0x7d]))] })],
  ['vpcSubnets: needs vpc', { vpcSubnets: {} }],
  ['vpc: has no private subnet with egress', (s) => ({ vpc: new Vpc(s, 'Vpc', { natGateways: 0 }) })],
  [
    'vpcSubnets: must not be public',
    (s) => ({ vpc: new Vpc(s, 'Vpc'), vpcSubnets: { subnetType: SubnetType.PUBLIC } }),
  ],
  ['vpcSubnets: There are no subnet groups', (s) => ({ vpc: new Vpc(s, 'Vpc'), vpcSubnets: { subnetGroupName: 'x' } })],
  ['existingBus.sources: must list the sources', (s) => ({ existingBus: { bus: bus(s) } })],
  ['existingBus.sources: must name at least one', (s) => ({ existingBus: { bus: bus(s), sources: [] } })],
  [
    'existingBus.sources[0]: cannot be "hookwright"',
    (s) => ({ existingBus: { bus: bus(s), sources: ['hookwright'] } }),
  ],
  [
    "existingBus.bus: must be in the stack's account",
    (s) => ({ existingBus: { bus: bus(s, 'eu-west-1:222222222222'), sources: ['a'] } }),
  ],
  [
    'publisherAccounts: cannot be used with existingBus',
    (s) => ({ existingBus: { bus: bus(s), sources: ['a'] }, publisherAccounts: ['222222222222'] }),
  ],
  [
    'domain.name: must be a lower-case host',
    (s) => ({ domain: { name: 'https://a.com', certificate: certificate(s) } }),
  ],
  [
    'domain.certificate: is in us-east-1',
    (s) => ({ domain: { name: 'a.com', certificate: certificate(s, 'us-east-1') } }),
  ],
  [
    'domain.name: must be inside the hosted zone example.com',
    (s) => ({ domain: { name: 'a.notexample.com', certificate: certificate(s), hostedZone: zone(s) } }),
  ],
  [
    'alarmTopic: is in us-east-1',
    (s) => ({ alarmTopic: Topic.fromTopicArn(s, 'T', 'arn:aws:sns:us-east-1:111111111111:t') }),
  ],
])('synthesis stops with: %s', (message, props) => {
  expect(problemsOf(props)).toEqual([expect.stringContaining(message)]);
});

test('mistakes of every kind are reported together, and one in a profile names its file, path and allowed values', () => {
  const file = fileWith(JSON.stringify({ name: 'acme', extends: 'standard', exhaustion: { action: 'explode' } }));
  const problems = problemsOf({ profiles: [file], vault: 'kms', vpcSubnets: {}, alarmEmail: 'nobody' });
  expect(problems.map((problem) => problem.split(': ')[0])).toEqual(['vault', 'alarmEmail', 'vpcSubnets', file]);
  expect(problems[3]).toMatch(/exhaustion\.action: .*pause/);
});

test('a value that is only known at deployment is let through', () => {
  const stack = newStack();
  const later = new CfnParameter(stack, 'Later').valueAsString;
  const domain = { name: later, certificate: certificate(stack), hostedZone: zone(stack) };
  const settings = readSettings(stack, {
    mail: { from: later },
    alarmEmail: later,
    publisherAccounts: [later],
    domain,
  });
  expect(settings.mail).toEqual({ from: later });
});

test('the manual describes every prop', () => {
  const manual = readFileSync('docs/deploying.md', 'utf8');
  expect(Object.keys(propsSchema.shape).filter((name) => !manual.includes(`| \`${name}\``))).toEqual([]);
});
