import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  // First, since it expects no tenant but its own.
  doctor: () => import('./doctor.suite.ts'),
  'finding the stack': () => import('./connection.suite.ts'),
  webhooks: () => import('./webhooks.suite.ts'),
  publish: () => import('./publish.suite.ts'),
  pull: () => import('./pull.suite.ts'),
  recovering: () => import('./recover.suite.ts'),
  // Last, since it replaces the admin key.
  managing: () => import('./manage.suite.ts'),
});
