import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Template } from 'aws-cdk-lib/assertions';
import { App, Stack, Validations } from 'aws-cdk-lib/core';
import { AwsSolutionsChecks } from 'cdk-nag';

const scratch = mkdtempSync(join(tmpdir(), 'hookwright-stack-'));
export const removeFolders = () => rmSync(scratch, { recursive: true, force: true });

export const newFolder = () => mkdtempSync(join(scratch, 'case-'));

/** The context that `cdk init` writes into a new app. */
export const recommendedFlags = JSON.parse(
  readFileSync(
    join(createRequire(import.meta.url).resolve('aws-cdk-lib'), '../recommended-feature-flags.json'),
    'utf8',
  ),
);

export function newStack(context = {}) {
  const app = new App({ outdir: newFolder(), context, builtinCloudFormationValidation: false });
  return new Stack(app, 'Shop', { env: { account: '111111111111', region: 'eu-west-1' } });
}

/** An app whose synthesis fails on anything that CloudFormation's schemas or the AwsSolutions rules object to. */
export function strictApp(context = {}) {
  const app = new App({
    outdir: newFolder(),
    context: { ...context, '@aws-cdk/core:validateAgainstDefaultRules': true },
  });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return app;
}

export function synthesize(stack) {
  const assembly = App.of(stack).synth();
  const { template: json } = assembly.getStackArtifact(stack.artifactId);
  const all = (type) =>
    Object.entries(json.Resources)
      .filter(([, resource]) => resource.Type === type)
      .map(([id, resource]) => ({ id, ...resource, ...resource.Properties }));
  const one = (type, part) => {
    const found = all(type).filter(({ id }) => id.includes(part));
    if (found.length !== 1) throw new Error(`${found.length} resources of ${type} have "${part}" in their id`);
    return found[0];
  };
  return {
    json,
    all,
    one,
    template: Template.fromJSON(json),
    directory: assembly.directory,
    statements: (role) => one('AWS::IAM::Policy', role).PolicyDocument.Statement,
    environment: (name) => one('AWS::Lambda::Function', name).Environment.Variables,
    /** A file in the code that is uploaded for a function. */
    uploaded(name, file) {
      const hash = one('AWS::Lambda::Function', name).Code.S3Key.replace('.zip', '');
      return readFileSync(join(assembly.directory, `asset.${hash}`, file), 'utf8');
    },
  };
}
