import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  webhooks: () => import('./webhooks.suite.ts'),
  access: () => import('./access.suite.ts'),
  tenants: () => import('./tenants.suite.ts'),
  // Last, since their large events would slow every scan of the table.
  publishing: () => import('./publishing.suite.ts'),
  logs: () => import('./logs.suite.ts'),
});
