import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  publishers: () => import('./publishers.suite.ts'),
  calls: () => import('./calls.suite.ts'),
});
