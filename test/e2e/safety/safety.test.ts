import { shareProduct } from '../../support/shared-product.ts';

shareProduct({
  // First, since it reads the whole table.
  erasure: () => import('./erasure.suite.ts'),
  'dead letters': () => import('./dead-letters.suite.ts'),
  recovery: () => import('./recovery.suite.ts'),
});
