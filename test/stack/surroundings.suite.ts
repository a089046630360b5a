import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { EventBus } from 'aws-cdk-lib/aws-events';
import { App, Stack as CdkStack } from 'aws-cdk-lib/core';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { Hookwright } from '../../lib/cdk/index.ts';
import { readAssembly } from '../../lib/local/template/assembly.ts';
import { Stack } from '../../lib/local/template/stack.ts';
import { newFolder, synthesize } from './synthesize.ts';

function synthesized({ stackName, propsIn = () => ({}) } = {}) {
  const app = new App({ outdir: newFolder(), builtinCloudFormationValidation: false });
  const scope = new CdkStack(app, 'Shop', { stackName });
  new Hookwright(scope, 'Webhooks', propsIn(scope));
  return synthesize(scope);
}

test('one app deployed under two stack names asks for two buses', () => {
  const busOf = (stackName) => synthesized({ stackName }).one('AWS::Events::EventBus', 'Bus').Name;
  expect(busOf('shop-staging')).not.toBe(busOf('shop-production'));
});

test('under a strict umask, Lambda can still read every uploaded file', () => {
  const before = process.umask(0o077);
  onTestFinished(() => process.umask(before));
  const files = [...readAssembly(synthesized().directory).assets.values()]
    .filter((path) => statSync(path).isDirectory())
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((path) => statSync(join(folder, path))))
    .filter((entry) => entry.isFile());
  expect(files.length).toBeGreaterThan(11);
  expect(new Set(files.map(({ mode }) => mode & 0o777))).toEqual(new Set([0o644]));
});

test.each([
  ['company', { EventBusName: 'company' }],
  ['default', {}],
])("on the bus %s, the alarm on dropped events has the rule's bare name", (name, busDimension) => {
  const propsIn = (scope) => ({ existingBus: { bus: EventBus.fromEventBusName(scope, 'Bus', name), sources: ['a'] } });
  const origins = { apis: ['http://127.0.0.1:1'], aws: 'http://127.0.0.1:2' };
  const deployed = new Stack(readAssembly(synthesized({ propsIn }).directory), origins);
  const one = (type, id) => deployed.all(type, z.any()).find(({ logicalId }) => logicalId.includes(id));
  const { Dimensions } = one('AWS::CloudWatch::Alarm', 'EventsDropped').properties;
  expect(Object.fromEntries(Dimensions.map(({ Name, Value }) => [Name, Value]))).toEqual({
    ...busDimension,
    RuleName: one('AWS::Events::Rule', 'Intake').name,
  });
});
