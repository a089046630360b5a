import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, describe, expect, test } from 'vitest';
import { browserAvailable } from '../support/browser.ts';
import { audit, click, eventually, follow, see, seeHeading } from '../support/page.ts';
import { resourcesOf } from '../support/runtime.ts';
import { portal, sharePortal } from '../support/shared-portal.ts';
import { product } from '../support/shared-product.ts';

const NAME = 'Example <b>Pay</b> & Co';
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#fc0"/></svg>';
const LISTED_ORIGIN = 'https://app.example.com';

/** An operator's own site, whose page frames the URL in its query. */
async function startSite() {
  const server = createServer((request, response) => {
    const link = new URL(request.url, 'http://127.0.0.1').searchParams.get('link');
    response.writeHead(200, { 'content-type': 'text/html' });
    response.end(`<iframe src="${link}" title="Webhooks" width="1000" height="700"></iframe>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, framing: (link) => `${origin}/?${new URLSearchParams({ link })}` };
}

describe.runIf(browserAvailable())('a branded portal', async () => {
  const [listed, unlisted] = [await startSite(), await startSite()];
  const options = {
    context: {
      portalName: NAME,
      portalLogoUrl: `data:image/svg+xml,${encodeURIComponent(SVG)}`,
      // Unreadable as text on white, and under white text.
      portalAccentColor: '#fc0',
      portalEmbedOrigins: LISTED_ORIGIN,
    },
    // The site's port changes with each run, and synthesizing for it would too.
    editTemplate(template) {
      const { Variables } = resourcesOf(template, 'AWS::Lambda::Function', /Portal/)[0].Properties.Environment;
      Variables.PORTAL_CONFIG = Variables.PORTAL_CONFIG.replace(LISTED_ORIGIN, listed.origin);
    },
  };
  // The other browser tests do without the bundles, so one whole story is told here.
  sharePortal({ 'with a keyboard alone': () => import('./keyboard.suite.ts') }, options);

  test("has the operator's name, logo and colour, stays readable, and loads nothing from elsewhere", async () => {
    const tenant = await product.newTenant();
    await tenant.newWebhook({ name: 'Billing' });
    const page = await portal.byLink(tenant);
    await see(page, 'Billing');
    await see(page.getByRole('banner'), NAME);
    expect(await page.title()).toBe(`Webhooks · ${NAME}`);
    await eventually(() => page.locator('header img').evaluate((logo) => logo.naturalWidth)).toBeGreaterThan(0);
    const button = page.getByRole('link', { name: 'Add webhook' });
    expect(await button.evaluate((link) => getComputedStyle(link).backgroundColor)).toBe('rgb(255, 204, 0)');
    await audit(page, 'branded');

    const origins = new Set();
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    await page.reload();
    await follow(page, 'Catalog');
    await see(page, 'Your events');
    await audit(page, 'branded-catalog');
    expect([...origins]).toEqual([product.runtime.apiUrl]);
  });

  test('its policy stops the page from turning text into markup', async () => {
    const page = await portal.visit('/portal', { refusals: ['TrustedHTML'] });
    const write = page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>bold</b>'));
    await expect(write).rejects.toThrow('TrustedHTML');
  });

  test('a listed origin embeds it, without its own brand, and renews the link', async () => {
    const tenant = await product.newTenant();
    const link = await portal.linkFor(tenant, { expires_in_seconds: 600 });
    const page = await portal.visit(listed.framing(link), { refusals: [401] });
    const frame = page.frameLocator('iframe');
    await see(frame, 'No webhooks yet');
    expect(await frame.getByRole('banner').innerText()).not.toMatch(/Example|Sign out/);

    await product.advance(601);
    await follow(frame, 'Events');
    await seeHeading(frame, 'This link has expired');
    await see(frame, 'Reload this page');
    await page
      .locator('iframe')
      .evaluate((iframe, src) => iframe.setAttribute('src', src), await portal.linkFor(tenant));
    await see(frame, 'No webhooks yet');
  });

  test('copying works in a frame that was not allowed the clipboard', async () => {
    const page = await portal.visit(listed.framing(await portal.linkFor(await product.newTenant())));
    const frame = page.frameLocator('iframe');
    await follow(frame, 'Verification');
    await click(frame, 'Copy verification code');
    await see(frame, 'Copied');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toContain('webhook-signature');
  });

  test('any other origin is refused', async () => {
    const link = await portal.linkFor(await product.newTenant());
    const page = await portal.visit(unlisted.framing(link), { refusals: ['frame-ancestors'] });
    await eventually(async () => (await page.consoleMessages()).map((line) => line.text()).join()).toContain(
      'frame-ancestors',
    );
    expect(await page.frameLocator('iframe').locator('#app').count()).toBe(0);
  });
});
