import { expect, onTestFinished } from 'vitest';

const DESKTOP = { width: 1280, height: 800 };

async function newTab(browser) {
  const context = await browser.newContext({
    viewport: DESKTOP,
    locale: 'en-US',
    // Not a whole number of hours from UTC, so that a time read in the wrong zone shows.
    timezoneId: 'Asia/Kolkata',
    reducedMotion: 'reduce',
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  context.setDefaultTimeout(20_000);
  await context.clock.install();
  return context.newPage();
}

/** Ends the page's script, and has it forget who was signed in and what was copied. */
async function wipe(page) {
  await page.evaluate(() => {
    sessionStorage.clear();
    return navigator.clipboard.writeText('');
  });
  await page.goto('about:blank');
}

/**
 * Gives a function that opens a page at a time. The page fails its test on any console error or uncaught exception.
 * Chromium logs every failed request as an error, so a test that provokes one lists part of that line, such as the
 * status, in `refusals`.
 *
 * A new tab is a new process that compiles every script again, so a test that passes leaves its tabs to the next.
 */
export function tabsOf(browser) {
  const free = [];
  return async (url, now, { refusals = [] } = {}) => {
    const page = free.pop() ?? (await newTab(browser));
    await page.clock.setSystemTime(now);
    const errors = [];
    const provoked = (text) => refusals.some((part) => text.includes(typeof part === 'number' ? `of ${part}` : part));
    const onError = (error) => errors.push(String(error));
    const onLine = (line) => line.type() === 'error' && !provoked(line.text()) && errors.push(line.text());
    page.on('pageerror', onError).on('console', onLine);
    onTestFinished(async ({ task }) => {
      if (task.result.state === 'pass') free.push(await wipe(page).then(() => page));
      else await page.context().close();
      page.off('pageerror', onError).off('console', onLine);
      expect(errors).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
