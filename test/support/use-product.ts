import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startProduct } from './product.ts';

/** One product for a file or a `describe`. The object is filled in before the first test, and no test may leave a dead letter. */
export function useProduct(options, boot) {
  const product = {};
  beforeAll(async () => {
    Object.assign(product, await startProduct(options, boot));
  });
  afterAll(async () => {
    const deadLetters = await product.deadLetters?.();
    await product.stop?.();
    expect(deadLetters).toEqual([]);
  });
  return product;
}

/** A product for the running test alone. */
export async function ownProduct(options, boot) {
  const product = await startProduct(options, boot);
  onTestFinished(() => product.stop());
  return product;
}
