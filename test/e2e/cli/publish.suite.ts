import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cliOf, eventually, rowsOf, spawnCli } from '../../support/cli.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);

const DATA = ['{"name":"Zoë 😀","wei":9007199254740993123}', '{"price":5.0}'];
const eventLine = (data, id) => `{"id":"${id}","type":"order.paid","data":${data}}`;
const lines = DATA.map((data, place) => eventLine(data, `e${place}`));
const numbered = (count) => Array.from({ length: count }, (_, n) => `${eventLine(n, `e${n}`)}\n`).join('');

function saved(content) {
  const file = join(product.runtime.dataDir, 'events to publish');
  writeFileSync(file, content);
  return file;
}

async function storedIds(tenant) {
  await product.settle();
  return (await tenant.api.all('/events')).map(({ id }) => id).sort();
}

test.each([
  ['JSON Lines', lines.join('\n')],
  ['an array', `[\n  ${lines.join(',\n  ')}\n]\n`],
  ['the body of a batch', `{"events": [${lines.join()}]}`],
  ['UTF-8 with a byte-order mark and CRLF', `\ufeff${lines.join('\r\n')}\r\n`],
  ['UTF-16 as PowerShell writes it', Buffer.from(`\ufeff${lines.join('\r\n')}\r\n`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff[${lines.join(',\r\n')}]`, 'utf16le').swap16()],
])('a file of %s is delivered with its data as written', async (_, content) => {
  const tenant = await product.newTenant();
  const { requests } = await tenant.newWebhook();
  expect(await cli.text(['publish', saved(content), '-t', tenant.id])).toBe('Published 2 events.\n');
  await product.settle();
  expect(requests.map(({ body }) => /"data":(.*)}$/.exec(body)[1]).sort()).toEqual(DATA);
});

test.each(['http', 'eventbridge'])('standard input goes by %s in batches, and twice makes no repeat', async (via) => {
  const tenant = await product.newTenant();
  const count = via === 'http' ? 105 : 15;
  for (const _run of [1, 2]) {
    const printed = await cli.text(`publish -t ${tenant.id} --via ${via}`, { stdin: numbered(count) });
    expect(printed).toBe(`Published ${count} events.\n`);
  }
  expect(await storedIds(tenant)).toHaveLength(count);
});

describe('bad lines', () => {
  const input = (tenant) =>
    [
      JSON.stringify({ tenant_id: tenant.id, id: 'first', type: 'order.paid', data: 1 }),
      '',
      '{"tenant_id": "acme", "type": ',
      JSON.stringify({ tenant_id: tenant.id, type: 'order.paid' }),
      JSON.stringify({ tenant_id: 'nobody', type: 'order.paid', data: 1 }),
      JSON.stringify({ tenant_id: tenant.id, id: 'last', type: 'order.paid', data: 1 }),
    ].join('\r\n');

  test('are named by their number, whether it or the API finds them, and the others are sent', async () => {
    const tenant = await product.newTenant();
    const { code, stdout, stderr } = await cli(['publish', saved(Buffer.from(`\ufeff${input(tenant)}`, 'utf16le'))]);
    expect([code, stdout]).toEqual([1, 'Published 2 events.\n']);
    expect(stderr).toMatch(
      /^line 3: Not valid JSON.*\nline 4: data: .*\nline 5: .*nobody.*\nLeft out 3 bad events\.\n$/,
    );
    expect(await storedIds(tenant)).toEqual(['first', 'last']);
  });

  test('have their own line of --json', async () => {
    const { jsonLines } = await cli('publish - --json', { stdin: input(await product.newTenant()) });
    const verdicts = jsonLines().map(({ line, id, error }) => [line, error ? 'bad' : id]);
    expect(Object.fromEntries(verdicts)).toEqual({ 1: 'first', 3: 'bad', 4: 'bad', 5: 'bad', 6: 'last' });
  });
});

test('a publisher key may publish, and a tenant key is told that it may not', async () => {
  const tenant = await product.newTenant();
  const { key } = await product.admin.post('/publisher-keys');
  const line = `publish -t ${tenant.id} --type order.paid --payload {} --id`;
  expect(await cli.text(`${line} allowed --key ${key}`)).toBe('Published 1 event: allowed\n');
  expect(await cli(`${line} refused --key ${tenant.key}`)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: /),
  });
  expect(await storedIds(tenant)).toEqual(['allowed']);
});

test('an event made of flags fails with its cause, and no line number', async () => {
  const line = 'publish -t nobody --type order.paid --id one --payload {}';
  expect(await cli(line)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: 'error: Event one was not published: There is no tenant nobody.\n',
  });
  expect(JSON.parse((await cli(`${line} --json`)).stderr)).toMatchObject({ error: { code: 'unknown_tenant' } });
  expect(await cli(`${line} --dry-run`)).toMatchObject({ code: 0 });
});

test('a pipe that stays open is published as it comes, and Ctrl-C says where it stopped', async () => {
  const tenant = await product.newTenant();
  const stdin = new PassThrough();
  const run = cli.start(`publish -t ${tenant.id}`, { stdin });
  stdin.write(`${numbered(2)}{"id":"half`);
  await eventually(async () => expect(await storedIds(tenant)).toEqual(['e0', 'e1']));
  expect(await run.interrupt()).toBe(1);
  expect(run).toMatchObject({ stdout: 'Published 2 events.\n', stderr: 'Stopped: nothing from line 3 on was sent.\n' });
});

test('when the reader of its output goes away, it does not exit as if all had been sent', async () => {
  const tenant = await product.newTenant();
  const run = spawnCli(['publish', '--json', '-t', tenant.id, '--data', product.runtime.dataDir]);
  onTestFinished(() => run.child.kill('SIGKILL'));
  run.child.stdout.destroy();
  run.child.stdin.write(numbered(1));
  expect(await run.exit).toBe(1);
  expect(run.stderr).toBe('Stopped: nothing from line 2 on was sent.\n');
});

test('the event log shows what was published, with its exact numbers', async () => {
  const tenant = await product.newTenant();
  const webhook = await tenant.newWebhook();
  expect((await cli(`publish -t ${tenant.id}`, { stdin: lines[0] })).stderr).toContain(
    'accepted too, and then dropped',
  );
  await tenant.publish({ id: 'other', type: 'order.sent' });

  const listed = rowsOf(await cli.text(`events list -t ${tenant.id} --type order.paid --since 1h`));
  expect(listed).toEqual([[expect.any(String), 'e0', 'order.paid', '1 delivered', DATA[0]]]);
  expect(await cli.text(`events list -t ${tenant.id} --json`)).toContain(`"data":${DATA[0]}`);
  expect(await cli.json(`events list -t ${tenant.id} --until 1h`)).toEqual([]);
  const shown = await cli.text(`events get e0 -t ${tenant.id}`);
  expect(shown).toContain(DATA[0]);
  expect(shown).toMatch(new RegExp(`${webhook.id} +delivered +1`));
});
