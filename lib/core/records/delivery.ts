import * as z from 'zod/mini';
import { eventRef, nullableNumber, nullableString, revised, versioned } from './common.ts';
import { DELIVERY_STATUSES, FORMATS } from './vocabulary.ts';

const attemptRecord = z.object({
  number: z.number(),
  at: z.number(),
  status_code: nullableNumber,
  ms: z.number(),
  error: nullableString,
  error_code: nullableString,
  excerpt: nullableString,
  /** A consumer reported this failure, and may have worded its `error`. */
  reported: z.optional(z.boolean()),
  /** For an answer to a batch: the first and the last uid of the deliveries whose data it may quote. */
  span: z.optional(z.tuple([z.string(), z.string()])),
});
export type AttemptRecord = z.infer<typeof attemptRecord>;

export const deliveryRecord = z.object({
  ...revised,
  id: z.string(),
  uid: z.string(),
  webhook: z.string(),
  event: eventRef,
  type: z.string(),
  test: z.boolean(),
  /** Only version 1 stored `held`. */
  status: z.enum(DELIVERY_STATUSES),
  reason: nullableString,
  /** Only messages of this generation drive the delivery. */
  generation: z.string(),
  /** How many attempts of the schedule are used up. */
  step: z.number(),
  /** When the schedule's first attempt was made. */
  started_at: nullableNumber,
  /** The next attempt was asked for by hand: one beside the schedule, or the only one. */
  manual: z.nullable(z.enum(['extra', 'only'])),
  due: nullableNumber,
  /** The present wait has had its one early attempt. */
  went_early: z.optional(z.boolean()),
  /** The end of a wait that the endpoint stated, or of a consumer's lease. */
  not_before: z.optional(z.number()),
  /** The webhook's `url_since` when the delivery last failed, unless that was 0. */
  url_since: z.optional(z.number()),
  /** The webhook's count when the delivery was opened, unless that was 0. */
  times_disabled: z.optional(z.number()),
  /** For an ordered webhook: its event's sequence, written so that it sorts among uids. */
  order: z.optional(z.string()),
  /** It reached an ordered webhook's line after a later event had been sent. */
  late: z.optional(z.boolean()),
  /** About what it adds to a batch. Kept if its webhook has batches, or if it is large, since that can change. */
  bytes: z.optional(z.number()),
  /** The id of the batch that it is part of. */
  batch: z.optional(z.string()),
  /** The ending has yet to be reported, and this is what it can do to the webhook. */
  owed: z.nullable(z.enum(['exhausted', 'gone', 'announce'])),
  /** It is not yet in the webhook's count of deliveries. Counting it with its first attempt saves a write. */
  uncounted: z.optional(z.boolean()),
  /** The ending that the webhook's counters hold for it. */
  counted: z.nullable(z.enum(['delivered', 'failed', 'cancelled'])),
  attempts: z.array(attemptRecord),
  /** How the latest attempt's body was made, so that the log can make it again; and its headers, packed. */
  sent_as: z.nullable(
    z.object({
      profile: z.string(),
      format: z.enum(FORMATS),
      template: z.optional(z.string()),
      headers: z.optional(z.string()),
    }),
  ),
  created_at: z.number(),
  expires_at: z.number(),
});
export type DeliveryRecord = z.infer<typeof deliveryRecord>;

export const heldMarker = z.object({ ...versioned, delivery: z.string(), event: eventRef, generation: z.string() });
export type HeldMarker = z.infer<typeof heldMarker>;
