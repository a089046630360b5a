import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  // First, since it goes through all tenants, one to a page.
  'ids and types': () => import('./names.suite.ts'),
  budgets: () => import('./budgets.suite.ts'),
  mistakes: () => import('./mistakes.suite.ts'),
  changes: () => import('./changes.suite.ts'),
});
