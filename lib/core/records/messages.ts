import * as z from 'zod/mini';
import { auditRecord } from './audit.ts';
import { drainState } from './backlog.ts';
import { eventRef, nullableString, strings, tenantRef, versioned } from './common.ts';
import { eventContent } from './event.ts';
import { DELIVERY_STATUSES, QUEUE_NAMES, REPLAY_KINDS } from './vocabulary.ts';
import { statusChange } from './webhook.ts';

/** An event that the API accepted. Those from EventBridge arrive in its own envelope instead. */
export const intakeMessage = z.object({
  ...versioned,
  kind: z.literal('event'),
  token: z.string(),
  /** Null for a broadcast. */
  tenant: z.nullable(tenantRef),
  event: z.object(eventContent),
  /** The event's data is deflated, in base64. */
  deflated: z.optional(z.boolean()),
  sequence: z.optional(z.number()),
});
export type IntakeMessage = z.infer<typeof intakeMessage>;

const aboutWebhook = { ...versioned, tenant: tenantRef, webhook: z.string() };

/** Asks to replace generation `from` by the message's own. Only version 1 sent `release` and `recheck`. */
const changeRequest = z.object({
  kind: z.enum(['retry', 'replay', 'cancel', 'release', 'recheck']),
  from: z.string(),
  reason: z.optional(z.string()),
});
export type ChangeRequest = z.infer<typeof changeRequest>;

const attemptMessage = z.object({
  ...aboutWebhook,
  kind: z.literal('attempt'),
  delivery: z.string(),
  event: eventRef,
  generation: z.string(),
  due: z.number(),
  takeover: z.optional(changeRequest),
  /** It travels by the delivery queue, which is kept free of slow webhooks. */
  first: z.optional(z.boolean()),
  /** The drain sent it, as the next in line. `probe` is only in messages that an earlier release queued. */
  from: z.optional(z.enum(['backlog', 'probe'])),
});
export type AttemptMessage = z.infer<typeof attemptMessage>;

/** Wakes a backlog's drain, if `token` is the one that counts or `from` still is. */
const drainMessage = z.object({
  ...aboutWebhook,
  kind: z.literal('drain'),
  token: z.string(),
  from: z.string(),
  due: z.number(),
  state: drainState,
  /** Its webhook is slow, so it keeps off the delivery queue. */
  slow: z.boolean(),
});
export type DrainMessage = z.infer<typeof drainMessage>;

/** Only version 1 sent these. */
const probeMessage = z.object({ ...aboutWebhook, kind: z.literal('probe'), token: z.string() });
export type ProbeMessage = z.infer<typeof probeMessage>;

export const deliverMessage = z.discriminatedUnion('kind', [attemptMessage, drainMessage, probeMessage]);

/** Where a paged job stands: in which of its lists, and after which key. */
const paged = { part: z.optional(z.number()), cursor: z.optional(z.string()) };
const tracked = { id: z.string(), processed: z.number() };

/** The deliveries that a replay or a cancellation is about. */
const selection = z.object({
  since: z.number(),
  until: z.number(),
  event_type: z.optional(z.string()),
  status: z.optional(z.enum(DELIVERY_STATUSES)),
  q: z.optional(z.string()),
  dry_run: z.optional(z.boolean()),
});
export type Selection = z.infer<typeof selection>;

export const jobMessage = z.discriminatedUnion('kind', [
  z.object({ ...aboutWebhook, ...paged, kind: z.literal('settle'), change: statusChange, backstop: z.boolean() }),
  z.object({
    ...aboutWebhook,
    ...paged,
    ...tracked,
    kind: z.literal('replay'),
    which: z.enum(REPLAY_KINDS),
    ...selection.shape,
  }),
  z.object({
    ...versioned,
    ...paged,
    ...tracked,
    ...selection.shape,
    kind: z.literal('fleet'),
    action: z.enum(['cancel', ...REPLAY_KINDS]),
    only: z.optional(tenantRef),
    /** The tenant's id and the webhook's uid to go on from, with a space between them. */
    at: z.optional(z.string()),
  }),
  z.object({ ...aboutWebhook, kind: z.literal('wake') }),
  z.object({
    ...versioned,
    kind: z.literal('erase-payload'),
    tenant: tenantRef,
    event: z.string(),
    audit: auditRecord,
  }),
  z.object({ ...versioned, kind: z.literal('signal-stop'), token: z.string() }),
  z.object({ ...versioned, ...paged, kind: z.literal('end-stop') }),
  z.object({ ...versioned, kind: z.literal('index-tenants'), cursor: z.string() }),
  z.object({
    ...versioned,
    kind: z.literal('broadcast'),
    event: z.string(),
    topic: z.optional(z.string()),
    cursor: paged.cursor,
  }),
  z.object({ ...versioned, kind: z.literal('match'), tenant: tenantRef, event: eventRef, webhooks: strings }),
  z.object({ ...versioned, ...paged, kind: z.literal('resubscribe'), tenant: tenantRef, previous: z.string() }),
  z.object({
    ...aboutWebhook,
    ...paged,
    kind: z.literal('erase-webhook'),
    subscriptions: strings,
    /** `unsaved` erases only what a create left behind, if it never stored the webhook. */
    pass: z.enum(['unsaved', 'first', 'last']),
  }),
  z.object({
    ...versioned,
    ...paged,
    kind: z.literal('erase-tenant'),
    tenant: tenantRef,
    profile: z.string(),
    pass: z.enum(['first', 'last']),
  }),
  z.object({ ...versioned, ...tracked, kind: z.literal('redrive'), queue: z.enum(QUEUE_NAMES), most: z.number() }),
  z.object({
    ...versioned,
    ...tracked,
    kind: z.literal('reseal'),
    /** The version of the vault key that a rotation made. */
    key_version: z.optional(z.string()),
    /** A rotation's second pass, which reports no progress. */
    backstop: z.optional(z.boolean()),
    /** The tenant to go on with, and its last finished webhook. */
    from_tenant: z.optional(z.string()),
    cursor: z.optional(z.string()),
  }),
]);
export type JobMessage = z.infer<typeof jobMessage>;
export type JobOf<Kind extends JobMessage['kind']> = Extract<JobMessage, { kind: Kind }>;

export const jobRecord = z.object({ ...versioned, ...tracked, tenant: nullableString, done: z.boolean() });
export type JobRecord = z.infer<typeof jobRecord>;
