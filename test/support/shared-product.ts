import { afterEach, describe } from 'vitest';
import { bootDirect } from './direct/runtime.ts';
import { useProduct } from './use-product.ts';

/** The product of the test file that loaded the suite. */
export let product;

/**
 * Runs suites in order on one product, since loading and warming a runtime costs more than most suites do.
 * `suites` maps each title to a function that imports the suite.
 */
export function shareProduct(suites, options, boot) {
  product = useProduct(options, boot);
  // Otherwise a test that moves the clock pays for the retries and clean-ups of all those before it.
  afterEach(() => product.runtime.dropDelayed());
  for (const [title, load] of Object.entries(suites)) describe(title, load);
}

/** The same for suites about what the handlers do, which need neither the bundles nor the SDK. */
export const shareDirectProduct = (suites, options) => shareProduct(suites, options, bootDirect);
