import type { Profile } from '../profile/types.ts';
import type { BacklogEntry, DrainState } from '../records/backlog.ts';
import type { WebhookRecord } from '../records/webhook.ts';

/** The most entries that a pass reads of one lane. */
export const PAGE = 500;

/** What starts a delivery's request: its own message in a queue, its backlog's drain, or a consumer's pull. */
export type Initiator = 'message' | 'drain' | 'pull';

/** Why a request goes ahead of the retry schedule. Neither uses up an attempt, and a failed probe is not logged. */
export type Ahead = 'early' | 'probe' | undefined;

/** Which deliveries go together, and when. modes/ has one for each way to deliver. */
export interface DeliveryMode {
  initiator: Initiator;
  /** One request at a time, and none passes an earlier one that must wait. */
  keepsOrder: boolean;
  /** Each delivery waits for its retry by itself, in the later lane. Only such a mode has a circuit breaker. */
  retriesApart: boolean;
  /** How many entries of the ready lane a pass could send. */
  mostToSend(pass: DrainPass): number;
  /** `line` has the entries that wait for the webhook, in order. `hasMore` says that there are unread ones behind. */
  choose(pass: DrainPass, line: BacklogEntry[], hasMore: boolean): Choice;
  /** When an entry that has just joined the ready lane can go. A mode lacks this if that depends on the others in line. */
  nextChance?(pass: DrainPass): number;
}

/** One reading of all that decides what happens to a webhook's deliveries. */
export interface Situation {
  webhook: WebhookRecord;
  profile: Profile;
  mode: DeliveryMode;
  batch: WebhookRecord['batch'];
  /** The operator has stopped all sending. */
  isStopped: boolean;
  now: number;
}

/** A drain works in passes. Each reads the front of the backlog, and sends what may go. */
export interface DrainPass extends Situation {
  state: DrainState;
  /** The slots that are taken in the rate limit's present window, and in the next. */
  slotsUsed: readonly [number, number];
  /** The end of the longest wait that the endpoint has stated. It is read only if a probe may be due. */
  quietUntil: number;
}

export interface Choice {
  /** Each goes by a message of its own, delayed until `due`. */
  messages?: { entry: BacklogEntry; due: number }[];
  /** The drain makes these itself. */
  requests?: { entries: BacklogEntry[]; ahead?: Ahead }[];
  /** The first moment at which one of those that stay could go. */
  nextAt?: number;
  remember?: Partial<DrainState>;
}
