import pMap from 'p-map';
import { CONCURRENCY } from '../../aws/clients.ts';
import { newDelivery } from '../../core/delivery/state.ts';
import type { Profile } from '../../core/profile/types.ts';
import type { DeliveryRecord } from '../../core/records/delivery.ts';
import type { EventRecord } from '../../core/records/event.ts';
import type { AttemptMessage } from '../../core/records/messages.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import { holdsDeliveries, isSlow } from '../../core/webhook/status.ts';
import { contextOf, type WebhookContext } from '../deliveries/apply.ts';
import { attemptMessage } from '../deliveries/messages.ts';
import { deliveriesBetween } from '../search/event-deliveries.ts';
import type { Needs } from '../services.ts';
import { writeTally } from '../webhooks/write-tally.ts';

export interface Pair {
  event: EventRecord;
  webhook: WebhookRecord;
}

export type Match = Pair & { profile: Profile };

export type FanOutNeeds = Needs<'deliveries' | 'queues' | 'health' | 'webhooks'>;

export const FIRST_GENERATION = '0';

/** Creates deliveries and their first messages. Running it again resets nothing. */
export class FanOut {
  readonly #services: FanOutNeeds;
  readonly #replay: string | undefined;
  readonly #counted = new Map<string, WebhookContext>();
  #made = 0;

  /** A replay gives its id as the generation, and keeps off the delivery queue. */
  constructor(services: FanOutNeeds, replay?: string) {
    this.#services = services;
    this.#replay = replay;
  }

  /** Answers with the messages still to be sent. */
  async create(matches: Match[], concurrency = CONCURRENCY.concurrency): Promise<AttemptMessage[]> {
    const created = await pMap(matches, (match) => this.#createOne(match), { concurrency, stopOnError: false });
    return created.flat();
  }

  async #createOne({ event, webhook, profile }: Match): Promise<AttemptMessage[]> {
    const { deliveries } = this.#services;
    const draft = newDelivery(event, webhook, profile, this.#replay ?? FIRST_GENERATION);
    const now = Date.now();
    const first = !isSlow(webhook, now) && !this.#replay;
    const counted = this.#counted.get(webhook.uid) ?? contextOf(webhook, profile);
    this.#counted.set(webhook.uid, counted);
    const goesAtOnce = first && !holdsDeliveries(webhook) && counted.mode.initiator === 'message';
    const uncounted = (goesAtOnce && webhook.rate_limit === null) || undefined;
    const created = await deliveries.create({ ...draft, uncounted });
    if (created && !uncounted) counted.tally.created++;
    const delivery = created ?? (await deliveries.get(webhook.uid, draft.uid));
    if (delivery?.generation !== draft.generation) return [];
    this.#made++;
    // One that has moved on has had its message.
    if (delivery.status !== 'pending') return [];
    return [{ ...attemptMessage(webhook, delivery), first }];
  }

  /** Sends each webhook's messages together: a batch that `deliver` receives then writes few counters. */
  send(messages: AttemptMessage[]): Map<AttemptMessage, Promise<void>> {
    const byWebhook = messages.toSorted((a, b) => a.webhook.localeCompare(b.webhook));
    return new Map(byWebhook.map((message) => [message, this.#services.queues.deliver(message)]));
  }

  async count(): Promise<void> {
    await pMap(this.#counted.values(), (counted) => writeTally(this.#services, counted), CONCURRENCY);
  }

  /** The messages of deliveries that a run which died had made, for pairs that have stopped matching since. */
  async #leftBehind(passedOver: Pair[]): Promise<AttemptMessage[]> {
    const isOwn = ({ generation, status }: DeliveryRecord) =>
      generation === (this.#replay ?? FIRST_GENERATION) && status === 'pending';
    const found = await deliveriesBetween(this.#services, passedOver);
    return found.flatMap(({ webhook, delivery }) => (isOwn(delivery) ? attemptMessage(webhook, delivery) : []));
  }

  /**
   * All three steps, for a job's matches, which succeed or fail together. `passedOver` are the pairs that it judged and
   * that do not match. Counts what it made, now or in a run that died.
   */
  async run(matches: Match[], passedOver: Pair[] = []): Promise<number> {
    try {
      await Promise.all(this.send([...(await this.#leftBehind(passedOver)), ...(await this.create(matches))]).values());
      return this.#made;
    } finally {
      await this.count();
    }
  }
}
