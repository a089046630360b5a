import { readFileSync } from 'node:fs';
import { App } from 'aws-cdk-lib/core';
import { expect, test } from 'vitest';
import { readContext } from '../../lib/cdk/context.ts';
import { HookwrightStack } from '../../lib/cdk/stack.ts';
import { newFolder, synthesize } from './synthesize.ts';

const NEW_ACCOUNT_CONCURRENCY = 10;

test("with the manual's command for a new account, the queues leave two of its ten invocations to the API", () => {
  const [, concurrency] = /^npx cdk deploy -c concurrency='(.*)'$/m.exec(readFileSync('docs/deploying.md', 'utf8'));
  const app = new App({ context: { concurrency }, outdir: newFolder(), builtinCloudFormationValidation: false });
  const stack = synthesize(new HookwrightStack(app, readContext(app).props));

  const silenced = stack.all('AWS::Events::Rule').filter(({ State }) => State === 'DISABLED');
  const unfed = silenced.map(({ Targets }) => Targets[0].Arn['Fn::GetAtt'][0]);
  const caps = stack
    .all('AWS::Lambda::EventSourceMapping')
    .filter(({ EventSourceArn }) => !unfed.includes(EventSourceArn['Fn::GetAtt'][0]))
    .map(({ ScalingConfig }) => ScalingConfig.MaximumConcurrency);
  expect(NEW_ACCOUNT_CONCURRENCY - caps.reduce((sum, cap) => sum + cap)).toBeGreaterThanOrEqual(2);
});
