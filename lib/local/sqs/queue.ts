import { randomUUID } from 'node:crypto';
import type { Clock } from '../clock.ts';
import type { Statement } from '../iam/policy.ts';
import type { Journal } from '../journal.ts';
import { DueHeap } from './due-heap.ts';
import { FairLine } from './fair-line.ts';
import type { Content, Message } from './message.ts';

const REORDER_DELAY_MS = 1000;

export interface QueueSettings {
  name: string;
  arn: string;
  url: string;
  delaySeconds: number;
  visibilitySeconds: number;
  retentionSeconds: number;
  maxMessageBytes: number;
  /** EventBridge cannot use the key that AWS manages for SQS. */
  usesAwsManagedKey: boolean;
  policy: Statement[];
}

/** A standard queue. A message is delayed, visible or in flight, and is on disk in all three states. */
export class Queue {
  redrive: { queue: Queue; maxReceiveCount: number } | undefined;
  isDeadLetterQueue = false;
  private readonly messages = new Map<string, Message>();
  private readonly hidden = new DueHeap<Message>();
  private readonly expiries = new DueHeap<Message>();
  private readonly line: FairLine;
  private readonly listeners = new Set<() => void>();

  constructor(
    readonly settings: QueueSettings,
    private readonly saved: Journal<Message>,
    private readonly clock: Clock,
  ) {
    this.line = new FairLine(clock);
    for (const message of saved.values()) if (message.queue === settings.name) this.admit(message);
  }

  /** Returns a function that stops listening. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  send(content: Content, delaySeconds = this.settings.delaySeconds): Message {
    const sentAt = this.clock.now();
    const dueAt = sentAt + delaySeconds * 1000;
    return this.store({ ...content, id: randomUUID(), queue: this.settings.name, sentAt, dueAt, receives: 0 });
  }

  /** The message that a receive would get. On the way, those received too often go to the dead-letter queue. */
  peek(): Message | undefined {
    this.catchUp();
    for (let message = this.line.next(); message; message = this.line.next()) {
      if (!this.redrive || this.hasReceivesLeft(message)) return message;
      this.forget(message);
      const { queue } = this.redrive;
      queue.store({ ...message, queue: queue.settings.name });
    }
    return undefined;
  }

  hasReceivesLeft(message: Message): boolean {
    return message.receives < (this.redrive?.maxReceiveCount ?? Number.POSITIVE_INFINITY);
  }

  /** Puts a message in flight until `hideUntil` or `remove` is called, however far the clock moves. */
  lease(message: Message): Message {
    message.receives++;
    message.firstReceivedAt ??= this.clock.now();
    this.saved.set(message.id, message);
    this.line.take(message);
    return message;
  }

  hideUntil(message: Message, time: number): void {
    if (this.messages.get(message.id) !== message) return;
    this.hidden.set(message, time);
    this.changed();
  }

  remove(message: Message): void {
    if (this.messages.get(message.id) !== message) return;
    this.forget(message);
    this.saved.delete(message.id);
  }

  find(id: string): Message | undefined {
    this.catchUp();
    return this.messages.get(id);
  }

  isInFlight(message: Message): boolean {
    return this.line.isInFlight(message);
  }

  purge(): void {
    for (const message of this.messages.values()) this.remove(message);
  }

  /** Removes the messages that wait for their first turn. One that has failed stays, to become a dead letter. */
  dropDelayed(): void {
    const now = this.clock.now();
    for (const message of this.messages.values())
      if (message.receives === 0 && message.dueAt > now) this.remove(message);
  }

  /** Lets later messages overtake this one. */
  holdBack(message: Message): void {
    message.disturbed = true;
    this.line.forget(message);
    this.hideUntil(message, this.clock.now() + REORDER_DELAY_MS);
  }

  duplicate(message: Message): void {
    message.disturbed = true;
    this.store({ ...message, id: randomUUID() });
  }

  nextDue(): number {
    return this.hidden.earliest()?.at ?? Number.POSITIVE_INFINITY;
  }

  counts(): { visible: number; delayed: number; inFlight: number } {
    this.catchUp();
    const [visible, inFlight] = [this.line.visibleCount, this.line.inFlightCount];
    return { visible, inFlight, delayed: this.messages.size - visible - inFlight };
  }

  private store(message: Message): Message {
    this.saved.set(message.id, message);
    this.admit(message);
    return message;
  }

  private admit(message: Message): void {
    this.messages.set(message.id, message);
    // Retention counts from the first send, also after a move to a dead-letter queue.
    this.expiries.set(message, message.sentAt + this.settings.retentionSeconds * 1000);
    this.hideUntil(message, message.dueAt);
  }

  private forget(message: Message): void {
    this.messages.delete(message.id);
    this.hidden.delete(message);
    this.expiries.delete(message);
    this.line.forget(message);
  }

  private catchUp(): void {
    const now = this.clock.now();
    for (let next = this.expiries.earliest(); next && next.at <= now; next = this.expiries.earliest()) {
      this.remove(next.value);
    }
    for (let next = this.hidden.earliest(); next && next.at <= now; next = this.hidden.earliest()) {
      this.hidden.delete(next.value);
      this.line.show(next.value);
      this.changed();
    }
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }
}
