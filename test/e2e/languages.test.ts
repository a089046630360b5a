import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { HookwrightClient } from '../../lib/client/index.ts';
import { verifyEvent } from '../../lib/client/verify.ts';
import { startHookwright } from '../../lib/testing/index.ts';
import { codeBlocks } from '../support/docs.ts';
import { startReceiver } from '../support/receiver.ts';
import { OFFLINE_GO, runsWith } from '../support/tools.ts';

const [python, withBoto3] = codeBlocks('languages.md', 'python');
const [go] = codeBlocks('languages.md', 'go');
const folder = mkdtempSync(join(tmpdir(), 'hookwright-languages-'));
let hookwright;
let receiver;

beforeAll(async () => {
  [hookwright, receiver] = await Promise.all([startHookwright(), startReceiver()]);
});
afterAll(async () => {
  receiver?.stop();
  await hookwright?.stop();
  rmSync(folder, { recursive: true });
});

async function run([program, ...words], source, variables) {
  writeFileSync(join(folder, words.at(-1)), source);
  const env = { ...process.env, ...OFFLINE_GO, ...hookwright.env, ...variables };
  const { stdout } = await promisify(execFile)(program, words, { cwd: folder, env });
  await hookwright.settle();
  return stdout;
}

async function expectWholeStory(command, source, id) {
  const { url, requests } = receiver.endpoint();
  const printed = await run(command, source, { ENDPOINT_URL: url });
  const [{ headers, body }] = requests;
  const secret = /^secret (\S+)/m.exec(printed)[1];
  expect(verifyEvent({ secret, headers, body })).toEqual({ id, type: 'invoice.paid', data: { total: 1200 } });
  expect(printed).toMatch(/^webhook wh_\w+ active$/m);
  const portal = new HookwrightClient({ url: hookwright.url, key: /#token=(\S+)/.exec(printed)[1] });
  expect(await portal.me()).toMatchObject({ tenant: { name: 'Acme Ltd' } });
}

test.runIf(runsWith('Python', 'the Python example'))('the Python example manages and publishes', () =>
  expectWholeStory(['python3', 'example.py'], python, 'inv-77-paid'),
);

test.runIf(runsWith('Go', 'the Go example'))('the Go example manages and publishes', () =>
  expectWholeStory(['go', 'run', 'example.go'], go, 'inv-79-paid'),
);

test.runIf(runsWith("Python's boto3", 'the boto3 example'))('the boto3 example publishes', async () => {
  await run(['python3', 'put.py'], withBoto3, { WEBHOOK_BUS: hookwright.busName });
  expect(await hookwright.admin.asTenant('acme').events.get('inv-78-paid')).toMatchObject({ data: { total: 1200 } });
});
