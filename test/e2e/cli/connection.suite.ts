import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { eventually, runCli, spawnCli } from '../../support/cli.ts';
import { product } from '../../support/shared-product.ts';

const run = (line, options) => runCli(line.split(' '), options);

describe('as a process in a project', () => {
  const project = mkdtempSync(join(tmpdir(), 'hookwright-project-'));
  beforeAll(() => {
    writeFileSync(join(project, 'package.json'), '{}');
    mkdirSync(join(project, 'src/other-project'), { recursive: true });
    writeFileSync(join(project, 'src/other-project/package.json'), '{}');
    symlinkSync(product.runtime.dataDir, join(project, '.hookwright'));
  });
  afterAll(() => rmSync(project, { recursive: true }));

  function start(line, folder = '.') {
    const started = spawnCli(line.split(' '), { cwd: join(project, folder) });
    onTestFinished(() => started.child.kill('SIGKILL'));
    return started;
  }

  test('it finds the running dev from a subfolder, but not from another project', async () => {
    const [inside, outside] = [start('admin key', 'src'), start('admin key', 'src/other-project')];
    expect(await Promise.all([inside.exit, outside.exit])).toEqual([0, 1]);
    expect(inside).toMatchObject({ stdout: `${product.runtime.adminKey}\n`, stderr: '' });
    expect(outside.stderr).toMatch(/^error: No `hookwright dev` is running/);
  });

  test('a reader that closes the pipe early causes no error', async () => {
    const list = start('profile list');
    list.child.stdout.destroy();
    expect([await list.exit, list.stderr]).toEqual([0, '']);
  });

  test.each([
    ['Ctrl-C, which npm passes on a second time', 'SIGINT'],
    ['its terminal closing', 'SIGHUP'],
  ])('listen removes its webhook at %s', async (_, signal) => {
    const tenant = await product.newTenant();
    const listen = start(`listen --register -t ${tenant.id}`);
    await eventually(() => expect(listen.stderr).toContain('Listening'));
    expect(await tenant.api.all('/webhooks')).toHaveLength(1);
    listen.child.kill(signal);
    listen.child.kill(signal);
    expect(await listen.exit).toBe(0);
    expect(await tenant.api.all('/webhooks')).toEqual([]);
  });
});

describe('--stack', () => {
  beforeEach(() => void vi.stubEnv('AWS_ENDPOINT_URL', product.runtime.awsEndpoint));
  afterEach(() => void vi.unstubAllEnvs());

  function signInAs(role) {
    vi.stubEnv('AWS_ACCESS_KEY_ID', product.runtime.credentialsOf(role).accessKeyId);
  }

  test("finds the API, the admin key and the bus by the stack's outputs", async () => {
    const tenant = await product.newTenant();
    const line = `publish --stack Hookwright --via eventbridge -t ${tenant.id} --type a.b --id by-stack --payload 1`;
    expect(await run(line)).toMatchObject({ code: 0 });
    await product.settle();
    const listed = await run(`events list -t ${tenant.id} --json`, { env: { HOOKWRIGHT_STACK: 'Hookwright' } });
    expect(JSON.parse(listed.stdout)).toMatchObject([{ id: 'by-stack' }]);
  });

  test('names the stack and the region when there is no such stack', async () => {
    expect(await run('tenants list --stack Hookright')).toMatchObject({
      code: 1,
      stderr: 'error: Cannot read the stack Hookright in us-east-1: Stack with id Hookright does not exist\n',
    });
  });

  test('names the permission that the credentials lack', async () => {
    signInAs(/DeliverRole/);
    expect((await run('tenants list --stack Hookwright')).stderr).toContain('cloudformation:DescribeStacks');
  });

  test('will not register a receiver on this machine', async () => {
    const { code, stderr } = await run('listen --register -t acme --stack Hookwright');
    expect([code, stderr]).toEqual([1, expect.stringContaining('tunnel')]);
  });
});

test('a URL and a key in the environment are enough', async () => {
  const tenant = await product.newTenant();
  const { id } = await tenant.newWebhook();
  const env = { HOOKWRIGHT_URL: product.runtime.apiUrl, HOOKWRIGHT_KEY: tenant.key };
  expect(JSON.parse((await run('webhooks list --json', { env })).stdout)).toMatchObject([{ id }]);
  expect(await run('admin key', { env })).toMatchObject({ code: 1, stdout: '' });
});
