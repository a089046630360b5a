import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  // First, since its jobs go through every webhook there is.
  incidents: () => import('./incidents.suite.ts'),
  mail: () => import('./mail.suite.ts'),
  search: () => import('./search.suite.ts'),
  'what was sent, and what waits': () => import('./requests.suite.ts'),
  'putting right': () => import('./putting-right.suite.ts'),
  'the audit log': () => import('./audit.suite.ts'),
  'the fleet': () => import('./fleet.suite.ts'),
});
