/**
 * The audit log's name for what a route does, by the route's name. A route that is not here is recorded if it writes a
 * webhook or a tenant, as `webhook.updated` and the like.
 */

/** Recorded when they change something. */
export const NAMED_CHANGES: Record<string, string> = {
  pauseWebhook: 'webhook.paused',
  resumeWebhook: 'webhook.resumed',
  rotateSecret: 'webhook.secret_rotated',
  updateSettings: 'settings.updated',
};

/** Recorded whenever they succeed. An erasure writes its own entry, which its job repeats. */
export const OPERATIONS: Record<string, string> = {
  retryDelivery: 'delivery.retried',
  cancelDelivery: 'delivery.cancelled',
  startReplay: 'webhook.replayed',
  deleteTenant: 'tenant.deleted',
  createTenantKey: 'key.created',
  revokeTenantKey: 'key.revoked',
  revokePortalLinks: 'portal_links.revoked',
  createPublisherKey: 'publisher_key.created',
  revokePublisherKey: 'publisher_key.revoked',
  retryRejectedEvent: 'rejected_event.retried',
  redriveDeadLetters: 'dead_letters.redriven',
  migrateVault: 'vault.migrated',
  rotateVaultKey: 'vault.key_rotated',
  pauseFleet: 'fleet.paused',
  resumeFleet: 'fleet.resumed',
  cancelFleet: 'fleet.cancelled',
  replayFleet: 'fleet.replayed',
};

/** The fields of an operation's body that are kept. A search's text is not: it can be a person's data. */
export const KEPT_FIELDS = ['name', 'reason', 'which', 'status', 'since', 'until', 'event_type', 'tenant_id'];
