import type { Ahead, Initiator } from '../../core/backlog/pass.ts';
import type { Effect, Trigger } from '../../core/delivery/machine.ts';
import type { Verdict } from '../../core/delivery/verdict.ts';
import type { BacklogEntry } from '../../core/records/backlog.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import type { EventRecord } from '../../core/records/event.ts';
import { type ApplyNeeds, apply, type WebhookContext } from '../deliveries/apply.ts';
import type { BuiltRequest, Transport } from './attempt.ts';

/** One delivery of a request. `delivery` and `effects` are those of its latest transition. */
export interface Member {
  delivery: DeliveryRecord;
  event: EventRecord;
  /** The generation that it was chosen in. */
  generation: string;
  effects: Effect[];
  /** Its entry, if it was chosen from the backlog. */
  entry?: BacklogEntry;
  isLate?: boolean;
}

/** Deliveries that were chosen to go together. The path fills in what became of them. */
export interface Request {
  members: Member[];
  by: Initiator;
  /** When the reading of its records began. */
  readAt: number;
  ahead?: Ahead;
  /** It never was in the backlog, so it may not pass those that wait there for the rate limit. */
  isNewcomer?: boolean;
  built?: BuiltRequest | undefined;
  verdict?: Verdict;
}

/** How requests leave. */
export interface Via {
  transport: Transport;
  /** Is called between the verdict and its record. */
  onVerdict?: ((request: Request, verdict: Verdict) => Promise<void>) | undefined;
}

export const callsFor = (kind: Effect['kind']) => (member: Member) => member.effects.some((one) => one.kind === kind);

export async function advance(services: ApplyNeeds, context: WebhookContext, member: Member, trigger: Trigger) {
  Object.assign(member, { effects: [] }, await apply(services, context, member.delivery, trigger));
}
