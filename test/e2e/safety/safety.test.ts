import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  // First, since it reads the whole table.
  erasure: () => import('./erasure.suite.ts'),
  recovery: () => import('./recovery.suite.ts'),
});
