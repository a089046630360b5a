import { join } from 'node:path';
import AXE from 'axe-core/axe.min.js?raw';
import { expect } from 'vitest';

const PHONE = { width: 360, height: 740 };
const TABLET = { width: 768, height: 1024 };
/** The rules whose findings a change of width or of colours can alter. The others judge the same markup again. */
const VISUAL_RULES = [
  'color-contrast',
  'link-in-text-block',
  'target-size',
  'scrollable-region-focusable',
  'button-name',
  'link-name',
];

/** Text that would run a script, and add an element, if a page took it for markup. */
export const MARKUP = '<img src=x onerror=console.error(1)><b>bold</b>';

export const click = (within, name, role = 'button') => within.getByRole(role, { name, exact: true }).click();

export const follow = (within, name) => click(within, name, 'link');

export const see = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();

export const seeHeading = (within, name) => within.getByRole('heading', { name, exact: true }).waitFor();

export const field = (within, label) => within.getByLabel(label, { exact: true });

export async function fill(within, values) {
  for (const [label, value] of Object.entries(values)) await field(within, label).fill(value);
}

export const choose = (within, label, option) =>
  within.getByRole('combobox', { name: label, exact: true }).selectOption({ label: option });

export const expand = (page, title) => page.locator('summary', { hasText: title }).click();

export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 25 });

/** The text of one column of the page's table. */
export const column = (page, title) => page.locator(`td[data-title="${title}"]`).allInnerTexts();

/** The value beside a name in a list of facts or figures. */
export const fact = (within, name) => within.locator(`dt:text-is("${name}") + dd`).innerText();

export const codeIn = (within, title) =>
  within.getByRole('figure', { name: title, exact: true }).locator('pre').innerText();

/** Waits until a field, or a group of them, has an error, and returns it as a screen reader finds it. */
export async function errorAt(page, label) {
  const control = field(page, label).or(page.getByRole('group', { name: label, exact: true }));
  const notes = await control.getAttribute('aria-describedby');
  return page.locator(`[id="${notes}"] .field-error`).filter({ visible: true }).innerText();
}

export async function copy(page, what) {
  await click(page, `Copy ${what}`);
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Copies the secret that a dialog shows once, and closes the dialog. */
export async function copySecret(page, what) {
  const secret = await copy(page, what);
  await click(page, 'Done');
  return secret;
}

/** Runs in the page. `getRules` does not give a rule's impact, so it is read from axe's own list. */
async function seriousFindings(only) {
  const isWanted = ({ id, impact }) => ['serious', 'critical'].includes(impact) && (only?.includes(id) ?? true);
  const rules = window.axe._audit.rules.filter((rule) => !isWanted(rule));
  const others = Object.fromEntries(rules.map(({ id }) => [id, { enabled: false }]));
  const { violations } = await window.axe.run({ resultTypes: ['violations'], rules: others, selectors: false });
  return violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
}

const sidewaysOverflow = () =>
  [document.documentElement, ...document.querySelectorAll('dialog, .table, .tabs')]
    .filter((box) => box.scrollWidth > box.clientWidth)
    .map((box) => `${box.tagName} is ${box.scrollWidth} px wide in ${box.clientWidth}`);

/**
 * Checks what is on screen with axe, dark on a phone and light on a desktop, and that it does not scroll sideways.
 * With SCREENSHOTS set to a folder, it saves both schemes at both widths there.
 */
export async function audit(page, name) {
  await page.getByRole('progressbar', { name: 'Loading' }).first().waitFor({ state: 'detached' });
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(AXE);
  const desktop = page.viewportSize();
  await page.setViewportSize(TABLET);
  expect.soft(await page.evaluate(sidewaysOverflow), `${name} on a tablet`).toEqual([]);
  for (const [device, viewport, schemes, rules] of [
    ['phone', PHONE, ['light', 'dark'], VISUAL_RULES],
    ['desktop', desktop, ['dark', 'light']],
  ]) {
    await page.setViewportSize(viewport);
    for (const colorScheme of process.env.SCREENSHOTS ? schemes : schemes.slice(1)) {
      await page.emulateMedia({ colorScheme });
      if (!process.env.SCREENSHOTS) continue;
      const fullPage = (await page.getByRole('dialog').count()) === 0;
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${device}-${colorScheme}.png`), fullPage });
    }
    expect.soft(await page.evaluate(seriousFindings, rules), `${name} on a ${device}`).toEqual([]);
    expect.soft(await page.evaluate(sidewaysOverflow), `${name} on a ${device}`).toEqual([]);
  }
}
