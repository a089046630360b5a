import { shareProduct } from '../../support/shared-product.ts';

shareProduct({
  publishers: () => import('./publishers.suite.ts'),
  calls: () => import('./calls.suite.ts'),
});
