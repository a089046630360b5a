import { shareDirectProduct } from '../../support/shared-product.ts';

shareDirectProduct({
  filters: () => import('./filters.suite.ts'),
  formats: () => import('./formats.suite.ts'),
  refusals: () => import('./refusals.suite.ts'),
  templates: () => import('./templates.suite.ts'),
  'mutual TLS': () => import('./mutual-tls.suite.ts'),
  'OAuth 2': () => import('./oauth2.suite.ts'),
});
