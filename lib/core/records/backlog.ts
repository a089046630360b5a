import * as z from 'zod/mini';
import { eventRef, nullableNumber, nullableString, revised, strings, versioned } from './common.ts';
import { MODES } from './vocabulary.ts';

/** A delivery's entry in its webhook's backlog, with as much of the record as the drain needs to decide. */
export const backlogEntry = z.object({
  ...revised,
  /** `ready` goes as soon as the webhook allows, oldest event first. `later` waits for its own time. */
  lane: z.enum(['ready', 'later']),
  delivery: z.string(),
  generation: z.string(),
  event: eventRef,
  type: z.string(),
  due: z.number(),
  expires_at: z.number(),
  manual: z.boolean(),
  not_before: z.number(),
  /** When its latest attempt began, or 0 if it has had none. Null if its present wait has had its early attempt. */
  early_after: nullableNumber,
  times_disabled: z.number(),
  /** When it joined, if no request has been made for it; otherwise 0. */
  joined_at: z.number(),
  order: z.optional(z.string()),
  bytes: z.optional(z.number()),
  batch: z.optional(z.string()),
  url_since: z.optional(z.number()),
});
export type BacklogEntry = z.infer<typeof backlogEntry>;

/** What a drain remembers from one pass to the next. */
export const drainState = z.object({
  /** Deliveries were left in the ready lane, so new ones queue behind them. */
  queued: z.boolean(),
  /** The last window of the rate limit that was given deliveries, and how many. */
  fed: z.nullable(z.object({ rate: z.number(), window: z.number(), count: z.number() })),
  /** The last change for which the later lane was rescanned, and the key reached if that is unfinished. */
  sweep: z.object({
    released_at: z.number(),
    times_disabled: z.number(),
    mode: z.enum(MODES),
    rescans: z._default(z.number(), 0),
    after: nullableString,
  }),
  /** An open circuit's next probe. */
  probe: z.nullable(z.object({ circuit: z.string(), round: z.number(), at: z.number() })),
  /** Where the probes of each recent type have got to, the latest last. */
  probed: strings,
  /** The furthest position in the order of events that was sent. A delivery from before it has come late. */
  sent_through: z.string(),
  /** The ends of the uids in the request that got that far. */
  furthest_request: z._default(z.string(), ''),
  /** An ordered line's latest failed request: its first delivery, its size, and the URL that it went to. */
  blocker: z._default(z.string(), ''),
  line_probed_at: z._default(z.number(), 0),
  /** When the last delivery that was handed out as a message is due. */
  handed_out_until: z._default(z.number(), 0),
});
export type DrainState = z.infer<typeof drainState>;

export const NEW_DRAIN = drainState.parse({
  queued: false,
  fed: null,
  sweep: { released_at: 0, times_disabled: 0, mode: 'push', after: null },
  probe: null,
  probed: [],
  sent_through: '',
});

export const drainRecord = z.object({
  ...versioned,
  /** Names the one wake-up that counts, or the invocation that has the lease. */
  token: z.string(),
  /** Null while there is nothing to wake for. */
  due: nullableNumber,
  state: drainState,
  /** Set while a wake-up is being handled. `of` is its token. */
  lease: z.optional(z.object({ of: z.string(), until: z.number() })),
  /** The earliest pass that was asked for during the lease. */
  wanted: z.optional(z.number()),
});
export type DrainRecord = z.infer<typeof drainRecord>;
