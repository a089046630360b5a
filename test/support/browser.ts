import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { click, fill } from './page.ts';
import { tabsOf } from './tabs.ts';

// The shell draws no window of its own for each context, and so takes far less processor time.
const NAMES = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];
/** With these the browser makes no request of its own, and can find no host but this one. */
const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];
/** No page lives long enough to repay the optimizing compiler, and nothing needs a process for graphics. */
const FRUGAL = ['--js-flags=--no-turbofan --no-maglev', '--disable-gpu', '--in-process-gpu'];

function findBrowser() {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return [...onPath, chromium.executablePath()].find((path) => existsSync(path));
}

const executablePath = findBrowser();

/** Whether browser tests can run. Without a browser it says that they are skipped, and in CI it throws. */
export function browserAvailable() {
  if (executablePath) return true;
  const advice = 'no Chromium was found. Install it, or set CHROMIUM_PATH.';
  if (process.env.CI) throw new Error(`The portal's browser tests must run when CI is set, but ${advice}`);
  process.stderr.write(`The portal's browser tests were skipped: ${advice}\n`);
  return false;
}

/** One browser for a `describe`, and the ways into the portal of `product`. A page's clock starts at the product's. */
export function usePortal(product) {
  let browser;
  let openPage;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: [...OFFLINE, ...FRUGAL] });
    openPage = tabsOf(browser);
  });
  afterAll(() => browser?.close());

  const portal = {
    /** `url` is whole, or a path on the product. */
    visit: (url, options) => openPage(new URL(url, product.runtime.apiUrl).href, product.runtime.now(), options),

    linkFor: async (tenant, settings) => (await product.admin.post(`/tenants/${tenant.id}/portal-links`, settings)).url,

    async byLink(tenant, path = '', options = {}) {
      const { hash } = new URL(await portal.linkFor(tenant));
      return portal.visit(`/portal${path}${hash}`, options);
    },

    async byKey(key, path = '', options = {}) {
      const page = await portal.visit(`/portal${path}`, options);
      await fill(page, { 'API key': key });
      await click(page, 'Sign in');
      return page;
    },

    asOperator: (path, options) => portal.byKey(product.runtime.adminKey, path, options),

    /** Lets the product finish what is due, and moves the page's clock to its next refresh. */
    async catchUp(page) {
      await product.settle();
      await page.clock.fastForward(10_000);
    },
  };
  return portal;
}
