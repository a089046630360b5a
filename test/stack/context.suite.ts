import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib/core';
import { expect, test } from 'vitest';
import { readContext } from '../../lib/cdk/context.ts';
import { propsSchema } from '../../lib/cdk/props-schema.ts';
import { readSettings } from '../../lib/cdk/settings.ts';
import { newFolder, newStack, recommendedFlags } from './synthesize.ts';

const read = (context) =>
  readContext(new App({ context, outdir: newFolder(), builtinCloudFormationValidation: false }));

function fileWith(content) {
  const file = join(newFolder(), 'setting.json');
  writeFileSync(file, content);
  return file;
}

test.each([
  ['profiles', 'a.json, b.json', { profiles: ['a.json', 'b.json'] }],
  ['profiles', '[{"name":"a","extends":"github"}]', { profiles: [{ name: 'a', extends: 'github' }] }],
  ['publisherAccounts', '012345678901', { publisherAccounts: ['012345678901'] }],
  ['allowedCidrs', '', { allowedCidrs: [] }],
  ['allowHttp', 'false', { allowHttp: false }],
  ['concurrency', ' {"delivery":3}', { concurrency: { delivery: 3 } }],
  ['concurrency.delivery', '3', { concurrency: { delivery: 3 } }],
  ['throttle', '{"rateLimit":40}', { throttle: { rateLimit: 40 } }],
  ['mail', '{"from":"a@example.com","productName":"A"}', { mail: { from: 'a@example.com', productName: 'A' } }],
  ['mailFrom', 'a@example.com', { mail: { from: 'a@example.com' } }],
  ['portalName', '[1] Shop', { portal: { name: '[1] Shop' } }],
  ['portalEmbedOrigins', 'https://a.example,', { portal: { embedOrigins: ['https://a.example'] } }],
  ['logRetention', '7', { logRetention: 7 }],
  ['logRetention', 'ONE_WEEK', { logRetention: 7 }],
  ['removalPolicy', 'DESTROY', { removalPolicy: 'destroy' }],
  ['removalPolicy', 'RETAIN_ON_UPDATE_OR_DELETE', { removalPolicy: 'retain-on-update-or-delete' }],
])('-c %s=%s sets the prop', (key, text, props) => {
  expect(read({ [key]: text })).toEqual({ props, warnings: [] });
  expect(propsSchema.safeParse(props).error).toBeUndefined();
});

test('cdk.json gives JSON as it is, and a member is laid over its prop', () => {
  const { props, stackName } = read({
    'concurrency.retry': '4',
    concurrency: { delivery: 3, retry: 2 },
    allowHttp: true,
    retentionDays: 7,
    stackName: 'Hooks',
  });
  expect(props).toMatchObject({ concurrency: { delivery: 3, retry: 4 }, allowHttp: true });
  expect([props.retention.toDays(), stackName]).toEqual([7, 'Hooks']);
});

test('an object can come from a file, also as PowerShell writes it', () => {
  const file = fileWith(Buffer.from('\ufeff{"delivery": 3}\r\n', 'utf16le'));
  expect(read({ concurrency: file }).props).toEqual({ concurrency: { delivery: 3 } });
});

test('every prop is either set by its name, or said to need the construct', () => {
  const unset = Object.keys(propsSchema.shape).filter((prop) => !(prop in read({ [prop]: [] }).props));
  expect(unset).toEqual(
    expect.arrayContaining(['existingBus', 'domain', 'retention', 'vpc', 'vpcSubnets', 'securityGroups', 'alarmTopic']),
  );
  for (const prop of unset) expect(read({ [prop]: 'x' }).warnings).toEqual([expect.stringMatching(/construct|Days/)]);
});

test('each value that cannot be read is named, in one error', () => {
  const context = { retentionDays: 'week', allowHttp: 'perhaps', concurrency: '{delivery:3}', throttle: '40' };
  const attempt = () => read({ ...context, portal: fileWith('{'), mail: newFolder(), 'throttle.burstLimit': '' });
  for (const problem of [
    'retentionDays: must be a number of days',
    'allowHttp: must be true or false',
    'concurrency: is not valid JSON. A shell removes double quotes',
    'throttle: must be JSON, or the path of a JSON file',
    'throttle.burstLimit: must be a number',
    'setting.json is not JSON, at line 1, column 2',
    /mail: .* cannot be read/,
  ]) {
    expect(attempt).toThrow(problem);
  }
});

test('a value that is out of range, or a misspelt member, stops the synthesis', () => {
  const { props } = read({ concurrency: '{"delivery":1,"retries":3}' });
  expect(() => readSettings(newStack(), props)).toThrow(/delivery: must be a whole number.*retries: is not a known/s);
});

test.each([
  ['concurency', 'concurrency'],
  ['vualt', 'vault'],
  ['profile', 'profiles'],
  ['alarm_email', 'alarmEmail'],
  ['allow-http', 'allowHttp'],
  ['StackName', 'stackName'],
  ['retention', 'retentionDays'],
  ['concurrency.deliveries', 'concurrency.delivery'],
])('the key %s is reported as a near miss of %s', (key, meant) => {
  const warning = `The context key "${key}" sets nothing. Did you mean "${meant}"?`;
  expect(read({ [key]: '1' })).toEqual({ props: {}, warnings: [warning] });
});

test("CDK's own keys and the user's other keys are left alone", () => {
  const others = { env: 'prod', stage: 'a', team: 'b', 'acknowledged-issue-numbers': [1] };
  expect(read({ ...recommendedFlags, ...others })).toEqual({ props: {}, warnings: [] });
});
