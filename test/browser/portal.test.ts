import { describe } from 'vitest';
import { browserAvailable } from '../support/browser.ts';
import { bootDirect } from '../support/direct/runtime.ts';
import { exampleFiles } from '../support/profiles.ts';
import { sharePortal } from '../support/shared-portal.ts';

describe.runIf(browserAvailable())('the portal', () => {
  sharePortal(
    {
      // First, since their verifiers read the real clock, and later tests move the product's.
      "a tenant on a vendor's profile": () => import('./profiles.suite.ts'),
      "a webhook's form": () => import('./webhook-form.suite.ts'),
      'the operator': () => import('./operator.suite.ts'),
      'a session in the portal': () => import('./session.suite.ts'),
      'ways to deliver': () => import('./ways.suite.ts'),
      "a tenant's webhooks": () => import('./webhooks.suite.ts'),
      "a tenant's logs": () => import('./deliveries.suite.ts'),
    },
    { profiles: exampleFiles.filter((file) => /(standard-challenge|twilio)\.json$/.test(file)) },
    bootDirect,
  );
});
