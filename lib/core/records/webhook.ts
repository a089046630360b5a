import * as z from 'zod/mini';
import { plainStored } from '../webhook/plain-fields.ts';
import { nullableNumber, nullableString, revised, strings, tenantRef, versioned } from './common.ts';
import { tlsCredentials, tlsSummary } from './tls.ts';
import { FORMATS, WEBHOOK_STATUSES } from './vocabulary.ts';

const vaultPointer = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('secrets-manager'), version: z.string() }),
  z.object({ kind: z.literal('table'), version: z.string(), key_version: z.string(), sealed: z.string() }),
]);
export type VaultPointer = z.infer<typeof vaultPointer>;

export const statusChange = z.object({
  id: z.string(),
  at: z.number(),
  status: z.enum(WEBHOOK_STATUSES),
  cause: z.enum(['manual', 'exhausted', 'gone', 'circuit', 'recovered', 'profile']),
  reason: nullableString,
  /** It ended a pause or an open circuit. Version 1 did not say. */
  ended_hold: z.optional(z.boolean()),
  /** Its job has run once, so its backstop has nothing to do. */
  announced: z.boolean(),
  mailed: z.boolean(),
  /** One invocation has claimed the mail, and the others wait to see whether it was sent. */
  mailing: z.optional(z.object({ token: z.string(), until: z.number() })),
});
export type StatusChange = z.infer<typeof statusChange>;

export const webhookRecord = z.object({
  ...revised,
  id: z.string(),
  uid: z.string(),
  tenant: tenantRef,
  /** Without credentials: those are in the vault. */
  url: z.string(),
  has_url_credentials: z.boolean(),
  /** When the URL last changed, or 0. What an earlier one answered no longer counts. */
  url_since: z._default(z.number(), 0),
  /** It had a `batch` before its latest edit, so its log may hold answers that several deliveries share. */
  had_batch: z._default(z.boolean(), false),
  /** Goes up when a delivery needs its backlog's later lane rescanned, having joined it under an older reading. */
  rescans: z._default(z.number(), 0),
  events: strings,
  ...plainStored,
  scope: z.string(),
  scope_value: nullableString,
  /** JSON text: a DynamoDB map cannot hold every key and number that JSON can. */
  filter: nullableString,
  format: z.enum(FORMATS),
  /** JSON text. */
  template: z._default(nullableString, null),
  tls: z._default(z.nullable(tlsSummary), null),
  oauth2: z.nullable(
    z.object({
      token_url: z.string(),
      client_id: z.string(),
      scope: nullableString,
      params: z.optional(z.record(z.string(), z.string())),
    }),
  ),
  header_names: strings,
  format_option_names: strings,
  has_auth_token: z.boolean(),
  vault: vaultPointer,
  /** The end of the latest rotation's overlap, kept here so that showing it reads no secret. */
  overlap_until: z._default(nullableNumber, null),
  /** Its URL was saved while it was turned off, and has yet to answer the profile's challenge. */
  unverified: z._default(z.boolean(), false),
  status: z.enum(WEBHOOK_STATUSES),
  /** The latest change of status. */
  change: z.nullable(statusChange),
  /** Set while the circuit is open: the id of the change that opened it. */
  probe: nullableString,
  /** A delivery that was opened under a lower count is cancelled, even if the webhook has been enabled again. */
  times_disabled: z._default(z.number(), 0),
  /** Until then its first attempts go by the retry queue. */
  slow_until: z._default(z.number(), 0),
  created_at: z.number(),
  updated_at: z.number(),
});
export type WebhookRecord = z.infer<typeof webhookRecord>;

const textMap = z.record(z.string(), z.string());

const previousSecret = z.object({ secret: z.string(), until: z.number() });

const storedSecrets = z.object({
  ...versioned,
  signing_secret: z.string(),
  /** Newest first. */
  previous_secrets: z._default(z.array(previousSecret), []),
  /** Version 1 had room for one. */
  previous_secret: z.nullish(previousSecret),
  headers: textMap,
  auth_token: nullableString,
  url_credentials: z.nullable(z.object({ username: z.string(), password: z.string() })),
  format_options: textMap,
  client_secret: nullableString,
  tls: z._default(z.nullable(tlsCredentials), null),
});

/** What the vault holds for one webhook. */
export const webhookSecrets = z.pipe(
  storedSecrets,
  z.transform(({ previous_secret, ...secrets }) =>
    previous_secret ? { ...secrets, previous_secrets: [previous_secret] } : secrets,
  ),
);
export type WebhookSecrets = z.infer<typeof webhookSecrets>;
