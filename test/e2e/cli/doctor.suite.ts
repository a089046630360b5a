import { GetQueueUrlCommand, PurgeQueueCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cliOf, eventually, runCli } from '../../support/cli.ts';
import { HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);

/** Runs doctor, checks that it failed and left no tenant, and gives its failed findings. */
async function failuresOf(running) {
  const { code, stdout } = await running;
  const { healthy, findings } = JSON.parse(stdout);
  expect([code, healthy]).toEqual([1, false]);
  expect(await product.admin.all('/tenants')).toEqual([]);
  return findings.filter(({ status }) => status === 'failed');
}

/** The same for a run that prints for people: its one failure, with the advice. */
async function printedFailure(run) {
  expect(await run.exit).toBe(1);
  expect(run.stdout).toMatch(/Deleted the temporary tenant\.\nFound 1 problem\.\n$/);
  expect(await product.admin.all('/tenants')).toEqual([]);
  return run.stdout.split('FAIL  ')[1];
}

// The clock that doctor waits by, which a test moves so that no verdict depends on the speed of the machine.
const realNow = performance.now.bind(performance);
let skippedMs = 0;
performance.now = () => realNow() + skippedMs;

async function timeOutAfter(run, printed) {
  await eventually(() => expect(run.stdout).toContain(printed));
  skippedMs += 60_000;
}

const failure = (check, message, advice) => ({
  check,
  message: expect.stringMatching(message),
  ...(advice && { advice: expect.stringMatching(advice) }),
});

function hold(name) {
  product.runtime.tunePollers({ held: true }, name);
  onTestFinished(async () => {
    product.runtime.tunePollers({});
    await product.settle();
  });
}

function stubEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe('on a healthy deployment', () => {
  test('it needs no URL under dev, verifies the signature, and leaves no tenant', async () => {
    const { healthy, findings } = await cli.json('doctor');
    expect(healthy).toBe(true);
    expect(findings.map(({ check, status }) => `${check} ${status}`).join(', ')).toBe(
      'api ok, key ok, tenant ok, webhook ok, publish ok, dispatch ok, delivery ok, signature ok, dead_letters ok, rejected_events ok, cleanup ok',
    );
    expect(await product.admin.all('/tenants')).toEqual([]);
  });

  test('with --stack it sends one event through the bus to the URL', async () => {
    stubEnv('AWS_ENDPOINT_URL', product.runtime.awsEndpoint);
    const { url, requests } = product.receiver.endpoint(204);
    const { code, stdout } = await runCli(['doctor', url, '--stack', 'Hookwright']);
    expect(code).toBe(0);
    expect(stdout).toContain(`ok    Put an event on the bus ${product.runtime.busName}.`);
    expect(stdout).toMatch(/answered 204.*\nThe deployment works\.\n$/s);
    expect(requests.map(({ json }) => json.type)).toEqual(['doctor.check']);
  });

  test('with only a URL and a key it says that the bus was not tested', async () => {
    const { apiUrl, adminKey } = product.runtime;
    const { code, stdout } = await runCli([
      'doctor',
      product.receiver.endpoint().url,
      '--api-url',
      apiUrl,
      '--key',
      adminKey,
    ]);
    expect([code, stdout]).toEqual([0, expect.stringContaining('note  Published an event over HTTP')]);
  });
});

describe('it says what is wrong, and cleans up, when', () => {
  const byUrl = (apiUrl, key) =>
    runCli(['doctor', product.receiver.origin, '--api-url', apiUrl, '--key', key, '--json']);

  test('the API does not answer', async () => {
    const { url } = product.receiver.endpoint((_, response) => void response.destroy());
    expect(await failuresOf(byUrl(url, 'k'))).toMatchObject([failure('api', /^No answer from/, /Check the URL/)]);
  });

  test('the URL is of something else', async () => {
    const { url } = product.receiver.endpoint(404);
    expect(await failuresOf(byUrl(url, 'k'))).toMatchObject([failure('api', /not as Hookwright does/, /ApiUrl/)]);
  });

  test('the key is unknown, or is not the admin key', async () => {
    const { key } = await product.admin.post('/publisher-keys');
    expect(await failuresOf(cli('doctor --json --key wrong'))).toMatchObject([failure('key', /does not know/)]);
    expect(await failuresOf(cli(`doctor --json --key ${key}`))).toMatchObject([failure('key', /publisher key/)]);
  });

  test('the api function fails after it has stored the tenant', async () => {
    const match = { function: 'api', action: 'dynamodb:PutItem', input: 'hookwright doctor', when: 'after' };
    product.runtime.intercept(match, 'fail');
    expect(await failuresOf(cli('doctor --json'))).toMatchObject([failure('tenant', /500/, /api function's log/)]);
  });

  test('the deployment refuses the URL', async () => {
    expect(await failuresOf(cli('doctor ftp://127.0.0.1/ --json'))).toMatchObject([
      failure('webhook', /will not deliver/),
    ]);
  });

  test('the credentials may not publish', async () => {
    const { apiUrl, adminKey, awsEndpoint, busName } = product.runtime;
    stubEnv('AWS_ENDPOINT_URL', awsEndpoint);
    stubEnv('AWS_ACCESS_KEY_ID', product.runtime.credentialsOf(/PortalRole/).accessKeyId);
    const running = runCli([
      'doctor',
      product.receiver.origin,
      '--api-url',
      apiUrl,
      '--key',
      adminKey,
      '--bus',
      busName,
      '--json',
    ]);
    expect(await failuresOf(running)).toMatchObject([failure('publish', /did not take/, /events:PutEvents/)]);
  });

  test('the endpoint answers with an error, or not at all', async () => {
    const refusing = product.receiver.endpoint(401);
    expect(await failuresOf(cli(`doctor ${refusing.url} --json`))).toMatchObject([
      failure('delivery', /401/, /reached the endpoint/),
    ]);
    const silent = product.receiver.endpoint((_, response) => void response.destroy());
    expect(await failuresOf(cli(`doctor ${silent.url} --json`))).toMatchObject([
      failure('delivery', /it failed/, /endpoint is up/),
    ]);
    await product.advance(HOUR);
    expect(refusing.requests).toHaveLength(1);
  });

  test('the deliver function is not running', async () => {
    hold('deliver');
    const run = cli.start('doctor');
    await timeOutAfter(run, 'The event was stored.');
    expect(await printedFailure(run)).toMatch(/^No attempt was recorded within 60 s: the deliver function/);
  });

  test('the bus has another name', async () => {
    const run = cli.start('doctor --bus Misspelt');
    await timeOutAfter(run, 'Put an event');
    expect(await printedFailure(run)).toMatch(/^The event never came from the bus Misspelt.*\n.*Check the name/);
  });

  test('the dispatch function is behind', async () => {
    hold('dispatch');
    const run = cli.start('doctor');
    await timeOutAfter(run, 'Put an event');
    await eventually(() =>
      expect(product.runtime.queues().find(({ name }) => /IntakeQueue/.test(name)).visible).toBe(2),
    );
    product.runtime.tunePollers({ batchSize: 1, maxConcurrency: 1 }, 'dispatch');
    expect(await printedFailure(run)).toMatch(/^The event arrived, but only after the timeout/);
  });

  test('the dispatch function is not running', async () => {
    hold('dispatch');
    expect(await failuresOf(cli('doctor --timeout 0 --json'))).toMatchObject([
      failure('dispatch', /the dispatch function is failing, not running/, /intake queue/),
    ]);
  });

  test('Ctrl-C ends its wait', async () => {
    hold('deliver');
    const run = cli.start('doctor');
    await eventually(() => expect(run.stdout).toContain('The event was stored.'));
    run.interrupt();
    expect(await printedFailure(run)).toMatch(/^Interrupted/);
  });

  test('dead letters are waiting', async () => {
    const { queues } = product.runtime;
    const sqs = product.aws(SQSClient);
    const { name } = queues().find((queue) => /NotifyDeadLetters/.test(queue.name));
    const { QueueUrl } = await sqs.send(new GetQueueUrlCommand({ QueueName: name }));
    await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: '{}' }));
    onTestFinished(() => sqs.send(new PurgeQueueCommand({ QueueUrl })));
    expect(await failuresOf(cli('doctor --json'))).toMatchObject([
      failure('dead_letters', /1 message of notify/, /dead-letters redrive notify/),
    ]);
  });
});

test("a producer's rejected event is a note, and the stranded event of an earlier run is not", async () => {
  product.runtime.tunePollers({ held: true }, 'dispatch');
  await cli('doctor --timeout 0');
  product.runtime.tunePollers({});
  await product.settle();
  expect(await product.admin.all('/rejected-events')).toEqual([]);
  expect(await cli.text('doctor')).not.toContain('note');

  await product.putEvents(['order.paid', { tenant_id: 'nobody', data: {} }]);
  await product.settle();
  expect(await cli.text('doctor')).toMatch(/note {2}Producers sent events that were rejected.*nobody/);
  // The suites that follow expect no rejected event.
  await product.newTenant({ id: 'nobody' });
  await cli.text('rejected retry --all');
  await product.admin.delete('/tenants/nobody');
});

test('if it cannot delete its tenant, it gives the command that does', async () => {
  const { url } = product.receiver.endpoint(() => {
    product.runtime.intercept({ function: 'api', action: /^sqs:Send/, input: 'erase-tenant' }, 'fail');
    return 200;
  });
  const { code, stdout } = await cli(`doctor ${url}`);
  expect(code).toBe(1);
  await cli.text(/Run `hookwright (tenants delete .*)`/.exec(stdout)[1]);
  expect(await product.admin.all('/tenants')).toEqual([]);
});
