import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  // First, because those that run in a process of their own read the real clock, and later tests move the product's.
  verifiers: () => import('./verifiers.suite.ts'),
  requests: () => import('./requests.suite.ts'),
  answers: () => import('./answers.suite.ts'),
  'firewalls and pasted values': () => import('./firewalls.suite.ts'),
  TLS: () => import('./tls.suite.ts'),
});
