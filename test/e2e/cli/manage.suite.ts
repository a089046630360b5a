import { describe, expect, test } from 'vitest';
import { cliOf, rowsOf } from '../../support/cli.ts';
import { HOUR } from '../../support/product.ts';
import { product } from '../../support/shared-product.ts';

const cli = cliOf(product);
const statusWith = async (key) => (await product.as(key).send('GET', '/me')).status;

describe('tenants', () => {
  test('one is created, listed, changed, and deleted only with --yes', async () => {
    await cli.text([
      'tenants',
      'create',
      'acme',
      '--name',
      'Acme Ltd',
      '--alert-emails',
      'a@example.com, b@example.com',
    ]);
    expect(rowsOf(await cli.text('tenants list'))).toContainEqual(['acme', 'standard', expect.any(String), 'Acme Ltd']);

    await cli.text('tenants update acme --max-webhooks 0');
    const stored = await product.admin.get('/tenants/acme');
    expect(stored).toMatchObject({
      name: 'Acme Ltd',
      max_webhooks: 0,
      alert_emails: ['a@example.com', 'b@example.com'],
    });
    expect(await cli.json('tenants get acme')).toEqual(stored);

    expect(await cli('tenants delete acme')).toMatchObject({ code: 1, stderr: expect.stringContaining('--yes') });
    expect(await cli.json('tenants list')).toContainEqual(stored);
    await cli.text('tenants delete acme --yes');
    expect(await cli.json('tenants list')).not.toContainEqual(stored);
  });

  test("a refusal exits with 1 and goes to standard error, with --json as the API's code", async () => {
    const { id } = await product.newTenant();
    expect(await cli(`tenants create ${id}`)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .+\n$/),
    });
    const { code, stdout, stderr } = await cli('tenants get nobody --json');
    expect([code, stdout]).toEqual([1, '']);
    expect(JSON.parse(stderr)).toMatchObject({ error: { status: 404, code: 'not_found' } });
  });

  test("a name's control codes do not reach the terminal", async () => {
    const { id } = await product.newTenant({ name: 'Ac\u202eme' });
    expect(await cli.text(`tenants get ${id}`)).toContain('Ac\\u202eme');
  });

  test('the profiles of the deployment are listed, with the default marked', async () => {
    expect(rowsOf(await cli.text('profile list'))).toEqual(
      expect.arrayContaining([
        ['standard', 'yes'],
        ['floe', 'no'],
      ]),
    );
  });
});

describe('keys and links', () => {
  test.each([
    ['tenant', async () => `--tenant ${(await product.newTenant()).id}`],
    ['publisher', () => '--publisher'],
  ])('a %s key is shown once, listed without its value, and stops at its revocation', async (role, flagsOf) => {
    const whose = await flagsOf();
    const { id, key } = await cli.json(`keys create ${whose} --name deploy`);
    expect(await product.as(key).get('/me')).toMatchObject({ role });
    const listed = await cli.text(`keys list ${whose}`);
    expect(rowsOf(listed)).toContainEqual([id, expect.any(String), 'deploy']);
    expect(listed).not.toContain(key);
    await cli.text(`keys revoke ${id} ${whose}`);
    expect(await statusWith(key)).toBe(401);
  });

  test('a portal link is alone on standard output, and works until it is revoked', async () => {
    const tenant = await product.newTenant();
    const [, token] = /^http:\S+\/portal#token=(\S+)\n$/.exec(await cli.text(`portal-link ${tenant.id}`));
    expect(await product.as(token).get('/me')).toMatchObject({ tenant: { id: tenant.id } });
    await cli.text(`portal-link --tenant ${tenant.id} --revoke`);
    expect(await statusWith(token)).toBe(401);
  });

  test('--expires-in sets the life of a link', async () => {
    const { url } = await cli.json(`portal-link ${(await product.newTenant()).id} --expires-in 3h`);
    const [, token] = url.split('#token=');
    await product.advance(2 * HOUR);
    expect(await statusWith(token)).toBe(200);
    await product.advance(HOUR + 1);
    expect(await statusWith(token)).toBe(401);
  });

  test('after a new admin key is stored, commands go on working with it', async () => {
    const old = (await cli.text('admin key')).trim();
    expect(old).toBe(product.runtime.adminKey);
    const { key } = await cli.json('admin rotate-key --show');
    expect(key).not.toBe(old);
    expect(await cli.json('admin key')).toEqual({ key });
    expect(await statusWith(old)).toBe(200);
    product.admin = product.as(key);
  });
});
