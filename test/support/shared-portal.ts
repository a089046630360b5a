import { describe } from 'vitest';
import { usePortal } from './browser.ts';
import { product, shareProduct } from './shared-product.ts';

/** The portal of the test file that loaded the suite. */
export let portal;

/** Like `shareProduct`, with one browser too. */
export function sharePortal(suites, options, boot) {
  shareProduct({}, options, boot);
  portal = usePortal(product);
  for (const [title, load] of Object.entries(suites)) describe(title, load);
}
